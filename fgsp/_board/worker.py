"""The process that solves. The kernels have no bounds checks, so a crash must not be the board's.

The two ends send each other pickles. The board sends a task, or None to cancel the one in hand. The worker
answers with any number of `Progress` records, then one `_Done`.
"""

import os
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from queue import SimpleQueue
from subprocess import PIPE, Popen
from typing import IO, Any

from fgsp._io.examples import load_example
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._operations.editing import WorkingPlan
from fgsp._solvers.common.run import Progress
from fgsp._solvers.common.spawn import spawn

# Called with `on_progress` and `cancel`, as every function that solves is.
Task = Callable[..., Any]
_WARM_UP_S = 0.2
_NICENESS = 5  # the page must answer while every core solves


class SolverStopped(Exception):
    """The solver crashed, or was killed."""


@dataclass(frozen=True)
class _Done:
    result: Any = None
    error: Exception | None = None


class Worker:
    """Runs one task at a time, in a process that is started again whenever it ends."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._closed = False
        self._process: Popen[bytes] | None = None

    def warm(self) -> None:
        """Have a process waiting, with its libraries loaded."""
        with self._lock:
            if not self._closed and (self._process is None or self._process.poll() is not None):
                self._process = spawn(__name__, "serve", stdin=PIPE, stdout=PIPE)

    def run(self, task: Task, on_progress: Callable[[Progress], None], sent: Callable[[], None]) -> Any:
        """`sent` is called once the task can be cancelled. A `Progress` has a plan only if that is new."""
        self.warm()
        process = self._process
        assert process and process.stdin and process.stdout
        try:
            _write(process.stdin, task)
            sent()
            while isinstance(answer := pickle.load(process.stdout), Progress):
                on_progress(answer)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.kill()
            self.warm()
            raise SolverStopped("its process ended") from None
        if answer.error:
            raise answer.error
        return answer.result

    def cancel(self) -> None:
        if self._process and self._process.stdin:
            with suppress(OSError):
                _write(self._process.stdin, None)

    def kill(self) -> None:
        if process := self._process:
            process.kill()
            process.wait()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self.kill()


def _write(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def serve() -> None:
    """The worker's whole life, which ends when the board's does."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # The pipes get other numbers, so that nothing that a library prints or reads can touch them.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    tasks: SimpleQueue[tuple[Task, threading.Event]] = SimpleQueue()
    warming = threading.Event()
    threading.Thread(target=_listen, args=(requests, tasks, warming), daemon=True).start()
    with suppress(Exception):  # a real task will meet the same fault, and report it
        _warm_up(warming)
    while True:
        _write(answers, _done(*tasks.get(), answers))


def _listen(
    requests: IO[bytes], tasks: "SimpleQueue[tuple[Task, threading.Event]]", cancel: threading.Event
) -> None:
    try:
        while True:
            task = pickle.load(requests)
            cancel.set()
            if task is not None:
                cancel = threading.Event()
                tasks.put((task, cancel))
    finally:
        os._exit(0)


def _warm_up(cancel: threading.Event) -> None:
    working = WorkingPlan.of(load_example("tiny"), Plan(ships=()))
    working.fix(time_limit_s=_WARM_UP_S, workers=1, cancel=cancel)


def _done(task: Task, cancel: threading.Event, answers: IO[bytes]) -> _Done:
    sent: Plan | None = None

    def on_progress(progress: Progress) -> None:
        nonlocal sent
        _write(answers, replace(progress, plan=None) if progress.plan is sent else progress)
        sent = progress.plan

    try:
        return _Done(task(on_progress=on_progress, cancel=cancel))
    except InputError as error:
        return _Done(error=InputError(*error.problems))
    except Exception as error:
        return _Done(error=SolverStopped(f"{type(error).__name__}: {error}"))
