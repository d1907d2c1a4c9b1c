"""Tasks on a Dask cluster, which runs those of a lost worker again."""

import asyncio
import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import version
from typing import Any

from fgsp._model.errors import InputError

_CONNECT_S = 4
_WORKERS_S = 10  # how long a cluster may be without workers
_POLL_S = 0.2


def run(
    function: Callable[[Any], Any], items: Sequence[Any], address: str, interrupt: threading.Event
) -> Iterator[tuple[int, Any]]:
    with _connected(address) as client:
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        # Bound in a partial, or Dask would look for tasks inside the item.
        pending = {client.submit(partial(function, item), pure=False): i for i, item in enumerate(items)}
        for future in pending:
            future.add_done_callback(done.put)
        staffed_at = time.monotonic()
        while pending and not interrupt.is_set():
            try:
                future = done.get(timeout=_POLL_S)
            except queue.Empty:
                if _threads(client):
                    staffed_at = time.monotonic()
                elif time.monotonic() - staffed_at > _WORKERS_S:
                    lost = ConnectionError(f"the Dask cluster at {address} is gone, or has no workers left")
                    yield from ((index, lost) for index in pending.values())
                    return
            else:
                yield pending.pop(future), _result(future)


def threads(address: str) -> int:
    with _connected(address) as client:
        return max(_threads(client), 1)


def _threads(client: Any) -> int:
    try:
        return sum(client.nthreads(callback_timeout=_CONNECT_S).values()) if client.status == "running" else 0
    except (OSError, RuntimeError):
        return 0


def _result(future: Any) -> Any:
    try:
        return future.result()
    except Exception as error:
        return error


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install fgsp with its 'cluster' extra.") from None
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786.")
    with _quiet():
        try:
            with ThreadPoolExecutor(1) as thread:  # the caller's may be running an event loop
                thread.submit(asyncio.run, _greet(address)).result()
            client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except Exception as error:  # what answers may be any other service
            raise InputError(
                f"No Dask scheduler answers at '{address}'. Check that it is running and that the address "
                "reads like tcp://HOST:8786, or leave out --scheduler to run on this machine."
            ) from error
        try:
            _check_workers(client, address)
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=_CONNECT_S)


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for what is reported here in a line."""
    levels = {
        logger: logger.level for logger in map(logging.getLogger, ("distributed", "distributed.client"))
    }
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


async def _greet(address: str) -> None:
    """Dask's client waits for ever on a port that accepts the connection and then says nothing."""
    from distributed import Security
    from distributed.comm.core import connect

    security = Security().get_connection_args("client")
    async with asyncio.timeout(_CONNECT_S):
        (await connect(address, **security)).abort()


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKERS_S)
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
