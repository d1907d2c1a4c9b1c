"""Connecting to a Dask cluster, or saying in a line why it cannot be used."""

import asyncio
import logging
import ssl
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib.metadata import version
from typing import Any

from fgsp._model.errors import InputError
from fgsp._solvers.common.signals import abandonable

CONNECT_S = 4
WORKERS_S = 10  # how long a cluster may be without workers
_TLS_SETTINGS = (
    "Set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY to the cluster's files, and use a tls:// address."
)


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install fgsp with its 'cluster' extra.") from None

    class OurClient(Client):
        def __del__(self) -> None:
            """Dask's would hang, and then print a traceback, for a client that never connected."""

    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786.")
    with _quiet(), ExitStack() as closing:
        with abandonable(grace_s=0):
            differences = _differences(_scheduler_versions(address))
            try:
                client = OurClient(address, timeout=CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
                closing.callback(_close, client)
                _check_workers(client, address)
                if differences:  # near versions often work together, so try
                    client.submit(partial(abs, 1), pure=False).result(timeout=WORKERS_S)
            except InputError:
                raise
            except Exception as error:
                cause = (
                    f"It has {differences}. Install the same versions on every machine."
                    if differences
                    else f"{type(error).__name__}: {error}"
                )
                raise InputError(
                    f"The Dask scheduler at '{address}' answers, but cannot be used. {cause}"
                ) from error
        yield client


def _close(client: Any) -> None:
    with suppress(OSError):
        client.close(timeout=CONNECT_S)


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks, and warns with a table, for what is reported here in a line."""
    levels = {
        logger: logger.level for logger in map(logging.getLogger, ("distributed", "distributed.client"))
    }
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mismatched versions")
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _scheduler_versions(address: str) -> dict[str, str]:
    """Dask's client would wait for ever on a port that accepts the connection and then says nothing."""
    security = _security(address)
    thread = ThreadPoolExecutor(1)  # the caller's may be running an event loop
    try:
        return thread.submit(asyncio.run, _greet(address, security)).result()
    except Exception as error:  # what answers may be any other service
        if refusal := _tls_refusal(error):
            raise InputError(
                f"The TLS handshake with '{address}' failed ({refusal}). {_TLS_SETTINGS}"
            ) from error
        raise InputError(
            f"No Dask scheduler answers at '{address}'. Check that it is running and that the address reads "
            "like tcp://HOST:8786, or leave out --scheduler to run on this machine. A scheduler that uses "
            "TLS answers only at tls://HOST:8786, and only to a certificate that it trusts."
        ) from error
    finally:
        thread.shutdown(wait=False)


def _security(address: str) -> dict[str, Any]:
    from distributed import Security

    try:
        security: dict[str, Any] = Security().get_connection_args("client")
    except (OSError, ValueError) as error:
        raise InputError(f"The TLS certificate for Dask cannot be read ({error}). {_TLS_SETTINGS}") from error
    if address.startswith("tls://") and security["ssl_context"] is None:
        raise InputError(f"'{address}' needs a TLS certificate. {_TLS_SETTINGS}")
    if address.startswith("tcp://") and security["require_encryption"]:
        raise InputError(f"Dask is set to require TLS here, which '{address}' does not use. {_TLS_SETTINGS}")
    return security


async def _greet(address: str, security: dict[str, Any]) -> dict[str, str]:
    from distributed.comm.core import connect

    async with asyncio.timeout(CONNECT_S):
        comm = await connect(address, **security)
        try:
            await comm.write({"op": "versions", "reply": True})
            return dict((await comm.read())["packages"])
        finally:
            comm.abort()


def _tls_refusal(error: BaseException | None) -> str | None:
    if error is None:
        return None
    if isinstance(error, ssl.SSLError):
        return str(getattr(error, "verify_message", None) or getattr(error, "reason", None) or error)
    return _tls_refusal(getattr(error, "real_error", None) or error.__cause__ or error.__context__)


def _differences(theirs: dict[str, str]) -> str:
    from distributed.versions import get_versions

    ours = get_versions()["packages"]
    return ", and ".join(
        f"{name} {theirs.get(name)} where this machine has {ours[name]}"
        for name in ("distributed", "python")
        if theirs.get(name) != ours[name]
    )


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKERS_S)
    except TimeoutError:
        raise InputError(
            f"The Dask scheduler at '{address}' has no workers. Start one with: dask worker {address}"
        ) from None
    ours = version("fgsp")
    for worker, theirs in client.run(version, "fgsp", on_error="return").items():
        # A worker that has just been lost answers with a connection error, and gets no tasks.
        if theirs != ours and not isinstance(theirs, OSError):
            has = f"fgsp {theirs}" if isinstance(theirs, str) else "no fgsp"
            raise InputError(f"The Dask worker at {worker} has {has}; install fgsp {ours} there.")
