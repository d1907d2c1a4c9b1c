"""Tasks in local worker processes.

The standard library's pools would not do: they run a user's script again unless it has a
`__main__` guard, lose every task when one worker dies, and cannot ask a running solve to stop.
"""

import _thread
import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

_POLL_S = 0.1
_GRACE_S = 5  # for an interrupted task to hand in its result
_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_Answers = queue.SimpleQueue[tuple["_Worker", Any]]


def run(
    function: Callable[[Any], Any], items: Sequence[Any], count: int, interrupt: threading.Event
) -> Iterator[tuple[int, Any]]:
    answers: _Answers = queue.SimpleQueue()
    waiting = list(range(len(items)))[::-1]
    busy: dict[_Worker, int] = {}
    workers: list[_Worker] = []
    calm_at = time.monotonic()
    try:
        while busy or (waiting and not interrupt.is_set()):
            if interrupt.is_set():
                if time.monotonic() - calm_at > _GRACE_S:
                    return
                # Keep asking: a worker that has not begun its solve does not hear.
                for worker in busy:
                    worker.send("interrupt")
            else:
                calm_at = time.monotonic()
                while waiting and len(busy) < count:
                    idle = [worker for worker in workers if worker.alive and worker not in busy]
                    if not idle:
                        workers.append(_Worker(function, answers))
                    worker = idle[0] if idle else workers[-1]
                    busy[worker] = waiting.pop()
                    worker.send("item", items[busy[worker]])
            try:
                worker, result = answers.get(timeout=_POLL_S)
            except queue.Empty:
                continue
            if worker in busy:
                yield busy.pop(worker), result
    finally:
        for worker in workers:
            worker.end()


class _Worker:
    """A process that reads pickled messages on its standard input and answers on its output."""

    def __init__(self, function: Callable[[Any], Any], answers: _Answers) -> None:
        self.alive = True
        # In a session of its own, so that the terminal's Ctrl-C reaches the parent alone.
        self._process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, args=(answers,), daemon=True).start()
        self.send("function", function)

    def send(self, kind: str, content: Any = None) -> None:
        self._outbox.put(pickle.dumps((kind, content)))

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._outbox.put(b"")

    def _write(self) -> None:
        # A thread, because a full pipe would hold up the other workers while this one starts.
        assert self._process.stdin is not None
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while message := self._outbox.get():
                pipe.write(message)
                pipe.flush()

    def _read(self, answers: _Answers) -> None:
        assert self._process.stdout is not None
        with contextlib.suppress(Exception), self._process.stdout as pipe:
            while True:
                answers.put((self, pickle.load(pipe)))
        self.alive = False
        self.end()
        status = self._process.returncode
        answers.put((self, RuntimeError(f"its worker process ended with status {status}")))


def serve() -> None:
    """A worker's life: it ends when its input does, so it cannot outlive the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a task prints must not get among the answers
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    function = inbox.get()
    while True:
        answers.write(pickle.dumps(function(inbox.get())))
        answers.flush()


def _listen(inbox: queue.SimpleQueue[Any]) -> None:
    try:
        with open(0, "rb", closefd=False) as pipe:
            while True:
                kind, content = pickle.load(pipe)
                if kind == "interrupt":
                    _thread.interrupt_main()
                else:
                    inbox.put(content)
    finally:
        os._exit(1)
