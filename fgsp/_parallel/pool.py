"""The one seam for scaling out: tasks run here, in local processes or on a Dask cluster."""

import threading
from collections.abc import Callable, Generator, Iterable
from functools import partial
from typing import TypeVar

from fgsp._model.errors import InputError
from fgsp._parallel import cluster, processes
from fgsp._solvers.driver import default_workers

Item = TypeVar("Item")
Result = TypeVar("Result")


def run_tasks(
    function: Callable[..., Result],
    items: Iterable[Item],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    interrupt: threading.Event | None = None,
    cancel: threading.Event | None = None,
) -> Generator[tuple[int, Result | Exception], None, None]:
    """(index, result) for each item, in order of completion. A task that fails gives its exception.

    `function` is one that a module defines, or a `partial` of one. Closing the generator, as Ctrl-C
    does, ends the local processes at once. Setting `interrupt` is gentler: no more tasks start, and
    local solves hand in the best that they have. Setting `cancel` does the same; a task that runs in
    this process is given it as a keyword argument.
    """
    items = list(items)
    attempt = partial(_attempt, function)

    def is_stopped() -> bool:
        return any(event.is_set() for event in (interrupt, cancel) if event)

    if scheduler is not None:
        yield from cluster.run(attempt, items, scheduler, is_stopped)
    elif (count := min(slots(workers), len(items))) > 1:
        yield from processes.run(attempt, items, count, is_stopped)
    else:
        here = partial(function, cancel=cancel) if cancel else function
        for index, item in enumerate(items):
            if not is_stopped():
                yield index, _attempt(here, item)


def slots(workers: int | None, scheduler: str | None = None) -> int:
    """How many tasks run at once."""
    if scheduler is not None:
        return cluster.threads(scheduler)
    if workers is not None and not 1 <= workers <= 256:
        raise InputError("the number of workers must be from 1 to 256")
    return workers or default_workers()


def cores_each(solves: int, workers: int | None, scheduler: str | None, work_limit: float | None) -> int:
    """Spare local cores go to the solves, unless the result is meant to repeat."""
    return 1 if scheduler or work_limit else max(slots(workers) // solves, 1)


def _attempt(function: Callable[[Item], Result], item: Item) -> Result | Exception:
    try:
        return function(item)
    except Exception as error:
        return error
