"""Tasks on a Dask cluster, which runs those of a lost worker again."""

import queue
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from fgsp._parallel.connection import CONNECT_S, WORKERS_S, connected

_POLL_S = 0.2


def run(
    function: Callable[[Any], Any], items: Sequence[Any], address: str, is_stopped: Callable[[], bool]
) -> Iterator[tuple[int, Any]]:
    with connected(address) as client:
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        # Bound in a partial, or Dask would look for tasks inside the item.
        pending = {client.submit(partial(function, item), pure=False): i for i, item in enumerate(items)}
        for future in pending:
            future.add_done_callback(done.put)
        staffed_at = time.monotonic()
        while pending and not is_stopped():
            try:
                future = done.get(timeout=_POLL_S)
            except queue.Empty:
                if _threads(client):
                    staffed_at = time.monotonic()
                elif time.monotonic() - staffed_at > WORKERS_S:
                    lost = ConnectionError(f"the Dask cluster at {address} is gone, or has no workers left")
                    yield from ((index, lost) for index in pending.values())
                    return
            else:
                yield pending.pop(future), _result(future)


def threads(address: str) -> int:
    with connected(address) as client:
        return max(_threads(client), 1)


def _threads(client: Any) -> int:
    try:
        return sum(client.nthreads(callback_timeout=CONNECT_S).values()) if client.status == "running" else 0
    except (OSError, RuntimeError):
        return 0


def _result(future: Any) -> Any:
    try:
        return future.result()
    except Exception as error:
        return error
