"""Hot loops that run as plain Python until numba has compiled them, once per install.

Compiling happens in a process of its own, which outlives a short solve. So a first solve
neither waits for it nor overruns its time limit.
"""

import gc
import hashlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, cast

from platformdirs import user_cache_path

F = TypeVar("F", bound=Callable[..., Any])

# A compiler that has left no result after this long was killed; start another.
_CLAIM_EXPIRES_S = 120
_unregistered: list[tuple[Callable[..., Any], bool]] = []  # with whether to inline it
_lock = threading.RLock()


def kernel(function: F) -> F:
    """Mark a function that compiled code may call. It must not allocate arrays.

    That lets numba leave out reference counting, which would otherwise dominate short functions.
    """
    _unregistered.append((function, False))
    return function


def inlined_kernel(function: F) -> F:
    """A kernel that is always merged into its caller, which spares passing it many arrays."""
    _unregistered.append((function, True))
    return function


def cache_root() -> Path:
    return Path(os.environ.get("FGSP_CACHE_DIR") or user_cache_path("fgsp"))


class Kernels:
    """The compiled entry points of one solver.

    `package` holds this object as `compiled.KERNELS`. Its `warm_up.warm_up()` calls each entry point through
    `KERNELS.get` with arguments of the types used in earnest.
    """

    def __init__(self, package: str) -> None:
        self._package = package
        self._compiled: dict[Callable[..., Any], Callable[..., Any]] = {}
        self._ready = False
        self._compiler: subprocess.Popen[bytes] | None = None

    def ready(self) -> bool:
        """Whether compiled code is to be had. If not, it is being made."""
        with _lock:
            self._ready = self._ready or (self._folder / "done").exists()
            if not self._ready:
                self._start_compiler()
            return self._ready

    def get(self, entry: F) -> F:
        """`entry` compiled (it then releases the GIL) if that is ready, else as it is."""
        with _lock:
            if not self.ready():
                return entry
            if entry not in self._compiled:
                self._compiled[entry] = self._jit(entry)
            return cast(F, self._compiled[entry])

    def compile(self) -> None:
        """Compile in this process, and return when it is done."""
        self._ready = True
        gc.disable()  # collecting the compiler's many small objects would take an eighth of its time
        try:
            import_module(f"{self._package}.warm_up").warm_up()
        finally:
            gc.enable()
        (self._folder / "done").touch()

    def _jit(self, entry: Callable[..., Any]) -> Callable[..., Any]:
        import numba

        from fgsp._solvers.common.linking import register

        while _unregistered:
            register(*_unregistered.pop())
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self._folder)
        try:
            return cast(Callable[..., Any], numba.njit(entry, cache=True, nogil=True, error_model="numpy"))
        finally:
            numba.config.CACHE_DIR = theirs

    def _start_compiler(self) -> None:
        if self._compiler is not None:
            self._compiler.poll()
            return
        claim = self._folder / "claimed"
        if claim.exists() and time.time() - claim.stat().st_mtime < _CLAIM_EXPIRES_S:
            return
        claim.touch()
        self._compiler = subprocess.Popen(
            [sys.executable, "-c", f"from {self._package}.compiled import KERNELS; KERNELS.compile()"],
            cwd=Path(__file__).parents[3],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    @cached_property
    def _folder(self) -> Path:
        """A cache folder for this very code: numba alone would miss a change in a called function."""
        package = Path(cast(str, sys.modules[self._package].__file__)).parent
        sources = [path for path in sorted(package.rglob("*.py")) if b"kernel" in path.read_bytes()]
        numba_spec = find_spec("numba")
        assert numba_spec is not None and numba_spec.origin is not None
        stamps = [(str(path), path.stat().st_mtime_ns) for path in (*sources, Path(numba_spec.origin))]
        key = hashlib.sha256(repr((sys.version, stamps)).encode())
        folder = cache_root() / key.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / "writable").touch()
        except OSError:
            return Path(tempfile.mkdtemp(prefix="fgsp-"))
        return folder
