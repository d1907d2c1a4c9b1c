"""All that a solver must know about compiling.

It happens in a process of its own, which outlives a short solve, so it holds up no time limit.
"""

import gc
import os
import re
import threading
import time
from collections.abc import Callable
from functools import cached_property
from importlib import import_module
from subprocess import DEVNULL, Popen
from typing import Any, cast

from fgsp._solvers.common.kernels.cache import Cache, cache_root, prune
from fgsp._solvers.common.kernels.jit import F, jit
from fgsp._solvers.common.kernels.key import cache_key
from fgsp._solvers.common.spawn import spawn

_POLL_S = 0.1
_lock = threading.RLock()


class Kernels:
    """The compiled entry points of one solver.

    `package` holds this object as `compiled.KERNELS`. Its `warm_up.warm_up()` calls each entry point through
    `KERNELS.get` with arguments of the types used in earnest. Whoever compiles these goes on to the
    package `then`, whose kernels the solver can start without.
    """

    def __init__(self, package: str, then: str | None = None) -> None:
        self._package, self._then = package, then
        self._compiled: dict[Callable[..., Any], Any] = {}
        self._ready = self._asked = self._given_up = False
        self._reason: str | None = None
        self._compiler: Popen[bytes] | None = None

    def ready(self) -> bool:
        """Whether compiled code is to be had. If not, it is being made, or `failure` says why not."""
        with _lock:
            self._asked = True
            if not (self._ready or self._given_up):
                try:
                    self._look()
                except (OSError, ImportError) as error:
                    self._give_up(_reason(error))
            return self._ready

    @property
    def failure(self) -> str | None:
        """A sentence for the user, if compiled code was asked for and is not to be waited for.

        An earlier solve's failure counts, though every process tries once more.
        """
        if not self._asked or self.ready() or self._reason is None:
            return None
        return f"The fast search could not be compiled, so a far slower one was used: {self._reason}."

    def wait(self, over: Callable[[], bool]) -> bool:
        """Wait until the code is ready, compiling has failed, or `over()`. Return whether it is ready."""
        while not (self.ready() or self.failure or over()):
            time.sleep(_POLL_S)
        return self._ready

    def get(self, entry: F) -> F:
        """`entry` compiled (it then releases the GIL) if that is ready, else as it is."""
        with _lock:
            if not self.ready():
                return entry
            if entry not in self._compiled:
                self._compiled[entry] = jit(entry, self._cache)
            return cast(F, self._compiled[entry])

    def compile(self) -> None:
        """Have every entry point loaded in this process, compiling it here unless another process is."""
        while not (whole := self._cache.is_whole()) and not self._cache.claim():
            time.sleep(_POLL_S)
        if whole:
            self._cache.note_use()
            self._warm_up()
        else:
            self._build()
        if self.later and self.later.wait(lambda: False):
            self.later.compile()

    @property
    def later(self) -> "Kernels | None":
        return _kernels_of(self._then) if self._then else None

    def _look(self) -> None:
        # First, since a compiler seals the cache just before it ends.
        status = self._compiler.poll() if self._compiler else None
        if self._cache.is_whole():
            self._ready = True
            self._cache.note_use()
        elif status is not None:
            if status:
                self._cache.release()
            self._give_up(self._cache.last_failure() or _ended(status))
            if status:
                self._cache.note_failure(str(self._reason))
        else:
            if self._compiler is None and self._cache.claim():
                self._start_compiler()
            self._reason = self._cache.last_failure()

    def _start_compiler(self) -> None:
        folder = self._cache.folder
        try:
            self._compiler = spawn(
                __name__,
                "build",
                self._package,
                folder.name,
                cwd=folder,
                env=os.environ | {"FGSP_CACHE_DIR": str(folder.parent)},
                stdin=DEVNULL,
                stdout=DEVNULL,
                stderr=DEVNULL,
            )
        except OSError:
            self._cache.release()
            raise

    def _build(self) -> None:
        """With the claim in hand."""
        if self._cache.is_whole():  # its last holder had just finished
            self._cache.release()
            self._warm_up()
            return
        with self._cache.rebuilding():
            try:
                self._compiled.clear()
                self._warm_up()
                if self._cache.entry_points() < sum(bool(d.signatures) for d in self._compiled.values()):
                    raise RuntimeError(f"numba did not save its code in {self._cache.folder}")
                self._cache.seal()
            except Exception as error:
                self._give_up(_reason(error))
                self._cache.note_failure(_reason(error))
                raise
        prune(self._cache.folder.parent)

    def _warm_up(self) -> None:
        self._ready = True
        gc.disable()  # collecting the compiler's many small objects would take an eighth of its time
        try:
            import_module(f"{self._package}.warm_up").warm_up()
        except BaseException:
            self._ready = False
            raise
        finally:
            gc.enable()

    def _give_up(self, reason: str) -> None:
        self._ready, self._asked, self._given_up, self._reason = False, True, True, reason

    @cached_property
    def _cache(self) -> Cache:
        return Cache(cache_root() / cache_key(self._package))


def build(package: str, key: str) -> None:
    """The life of the compiler's process, to which the claim on `key` has been handed."""
    kernels = _kernels_of(package)
    if kernels._cache.folder.name == key:
        kernels._build()
        if kernels.later:
            kernels.later.compile()
    else:
        Cache(cache_root() / key).release()


def _kernels_of(package: str) -> Kernels:
    return cast(Kernels, import_module(f"{package}.compiled").KERNELS)


def _ended(status: int) -> str:
    return f"the compiler ended with status {status}" if status else "fgsp's files changed while it ran"


def _reason(error: Exception) -> str:
    """One line: numba's messages run to pages, in colour."""
    lines = [line.strip() for line in re.sub(r"\x1b\[[\d;]*m", "", str(error)).splitlines()]
    told = [line for line in lines if line and not line.startswith("Failed in nopython mode")]
    return f"{type(error).__name__}: {told[0][:200].rstrip('.:')}" if told else type(error).__name__
