"""Requests to stop.

As a library, fgsp takes only Ctrl-C. To a command, SIGTERM, SIGHUP and Ctrl-Break mean the same.
"""

import _thread
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]
_GRACE_S = 2.0  # from the request, which leaves time to save the plan within 3 s
_SHORT_WORK_S = 0.4  # may finish, however old the request
_BUSIEST = 10  # seconds on the clock for one of work


@dataclass(frozen=True)
class _Grace:
    seconds: float
    began_at: float = field(default_factory=time.monotonic)
    began_cpu_s: float = field(default_factory=time.process_time)

    def is_over(self, requested_at: float) -> bool:
        # Counted in CPU time, or a busy machine would cost a small plan its audit.
        worked_s = max(time.process_time() - self.began_cpu_s, (time.monotonic() - self.began_at) / _BUSIEST)
        return time.monotonic() >= requested_at + self.seconds and worked_s >= min(
            self.seconds, _SHORT_WORK_S
        )


@dataclass
class _Request:
    """What the open `interruptible` blocks of the main thread share."""

    event: threading.Event = field(default_factory=threading.Event)
    made_at: float | None = None
    grace: _Grace | None = None  # inside `abandonable`

    def overdue(self) -> bool:
        grace = self.grace
        return self.made_at is not None and grace is not None and grace.is_over(self.made_at)

    def handle(self, *_: Any) -> None:
        if self.made_at is None:
            self.made_at = time.monotonic()
            self.event.set()
        if self.overdue():
            self.grace = None
            raise KeyboardInterrupt


_open: _Request | None = None
_taken: list[int] = [signal.SIGINT]  # the signals that count as a request


@contextmanager
def interruptible() -> Iterator[threading.Event]:
    """Turn a request to stop into an event that long work polls. Nested blocks share one event."""
    global _open
    if not _on_main_thread():
        yield threading.Event()
    elif _open:
        yield _open.event
    else:
        request = _Request()
        with _handled_by(request.handle):
            try:
                _open = request
                yield request.event
            finally:
                _open = None


@contextmanager
def abandonable(grace_s: float = _GRACE_S) -> Iterator[None]:
    """For work that cannot poll, such as an audit: raise KeyboardInterrupt `grace_s` after a request."""
    with interruptible():
        request = _open
        if request is None or not _on_main_thread():
            yield
            return
        left = threading.Event()
        watcher = threading.Thread(target=_watch, args=(request, left), daemon=True)
        outer = request.grace
        watcher.start()
        try:
            request.grace = _Grace(grace_s)
            yield
        finally:
            request.grace = None
            left.set()
            watcher.join()
            request.grace = outer


def _watch(request: _Request, left: threading.Event) -> None:
    while not left.wait(0.05):
        if request.overdue():
            _thread.interrupt_main()


@contextmanager
def stopped_like_ctrl_c() -> Iterator[None]:
    """For a command: take the other signals too. Outside `interruptible`, each raises KeyboardInterrupt."""
    global _taken
    before = _taken
    # Leave a signal that is ignored, as under nohup, or that the program around us handles.
    _taken = [n for n in STOP_SIGNALS if n in before or signal.getsignal(n) == signal.SIG_DFL]
    try:
        with _handled_by(signal.default_int_handler):
            yield
    finally:
        _taken = before


@contextmanager
def _handled_by(handler: Callable[..., Any]) -> Iterator[None]:
    previous = {number: signal.signal(number, handler) for number in _taken if _on_main_thread()}
    try:
        yield
    finally:
        for number, theirs in previous.items():
            signal.signal(number, signal.SIG_DFL if theirs is None else theirs)


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
