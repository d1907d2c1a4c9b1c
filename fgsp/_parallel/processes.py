"""Tasks in local worker processes.

The standard library's pools would not do: they run a user's script again unless it has a
`__main__` guard, lose every task when one worker dies, and cannot ask a running solve to stop.
loky cures only the first.
"""

import _thread
import contextlib
import functools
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

from fgsp._solvers.common.signals import STOP_SIGNALS
from fgsp._solvers.common.spawn import spawn

_POLL_S = 0.1
# For interrupted tasks to hand in their results: once there is one, and while there is none.
_GRACE_S, _LONGEST_GRACE_S = 2.5, 15
_LENGTH_BYTES = 8
_INTERRUPT = b"interrupt"  # every other message is a pickle: the function, then its items
_Answers = queue.SimpleQueue[tuple["_Worker", Any]]


def run(
    function: Callable[[Any], Any], items: Sequence[Any], count: int, is_stopped: Callable[[], bool]
) -> Iterator[tuple[int, Any]]:
    answers: _Answers = queue.SimpleQueue()
    waiting = list(range(len(items)))[::-1]
    busy: dict[_Worker, int] = {}
    workers: list[_Worker] = []
    calm_at, grace_s = time.monotonic(), float(_LONGEST_GRACE_S)
    try:
        while busy or (waiting and not is_stopped()):
            if is_stopped():
                if time.monotonic() - calm_at > grace_s:
                    return
                # Keep asking: a worker that has not begun its solve does not hear.
                for worker in busy:
                    worker.send(_INTERRUPT)
            else:
                calm_at = time.monotonic()
                while waiting and len(busy) < count:
                    idle = [worker for worker in workers if worker.alive and worker not in busy]
                    if not idle:
                        workers.append(_Worker(function, answers))
                    worker = idle[0] if idle else workers[-1]
                    busy[worker] = waiting.pop()
                    worker.send(pickle.dumps(items[busy[worker]]))
            try:
                worker, result = answers.get(timeout=_POLL_S)
            except queue.Empty:
                continue
            if worker in busy:
                grace_s = _GRACE_S
                yield busy.pop(worker), result
    finally:
        for worker in workers:
            worker.end()


class _Worker:
    """A process that reads pickled messages on its standard input and answers on its output."""

    def __init__(self, function: Callable[[Any], Any], answers: _Answers) -> None:
        self.alive = True
        self._process = spawn(__name__, "serve", stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, args=(answers,), daemon=True).start()
        self.send(pickle.dumps(function))

    def send(self, message: bytes) -> None:
        self._outbox.put(message)

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._outbox.put(b"")

    def _write(self) -> None:
        # A thread, because a full pipe would hold up the other workers while this one starts.
        assert self._process.stdin is not None
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while message := self._outbox.get():
                pipe.write(len(message).to_bytes(_LENGTH_BYTES) + message)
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
    # A service manager signals every process, but only the parent knows what is worth waiting for.
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: None)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a task prints must not get among the answers
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    function = inbox.get()
    with contextlib.suppress(OSError):  # the parent has gone
        while True:
            answers.write(_answer(function, inbox.get()))
            answers.flush()


def _answer(function: bytes, item: bytes) -> bytes:
    try:
        return pickle.dumps(_unpickled(function)(pickle.loads(item)))
    except BaseException as error:  # a worker has nobody to show a traceback to
        return pickle.dumps(RuntimeError(f"its worker process failed ({type(error).__name__}: {error})"))


_unpickled = functools.cache(pickle.loads)


def _listen(inbox: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            _await_input()
            message = _received(int.from_bytes(_received(_LENGTH_BYTES)))
            if message == _INTERRUPT:
                _thread.interrupt_main()
            else:
                inbox.put(message)
    finally:
        os._exit(1)


def _await_input() -> None:
    """On Windows a read that waits on standard input hangs the import of numpy, so look before reading."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))[0]:
            time.sleep(0.01)


def _received(size: int) -> bytes:
    message = bytearray()
    while len(message) < size:
        if not (part := os.read(0, min(size - len(message), 1 << 20))):
            raise EOFError
        message += part
    return bytes(message)
