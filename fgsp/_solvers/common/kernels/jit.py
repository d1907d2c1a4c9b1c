"""Handing kernels to numba."""

import inspect
import os
from collections.abc import Callable
from functools import cache as cache_result
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

from fgsp._solvers.common.kernels.cache import Cache, replace_file
from fgsp._solvers.common.kernels.key import source_key

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

LINKING_TESTED_ON = ("0.68.",)  # versions of numba
_unregistered: list[tuple[Callable[..., Any], bool]] = []  # with whether to inline it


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


def by_reference(tables: T) -> T:
    """A named tuple of tables, made cheap to pass between kernels. For an entry point's arguments."""
    return tables


def _may_use_internals() -> bool:
    import numba

    return numba.__version__.startswith(LINKING_TESTED_ON) and not os.environ.get("FGSP_PLAIN_NUMBA")


@cache_result
def _choose_register() -> Callable[[Callable[..., Any], bool], None]:
    from numba.extending import register_jitable

    if not _may_use_internals():
        # It hands arrays back to an entry point, so unlike a kernel it must count references.
        register_jitable(by_reference)
        return _register_plainly
    from fgsp._solvers.common.kernels import linking, references

    references.register(by_reference)
    return linking.register


def jit(entry: Callable[..., Any], cache: Cache) -> Any:
    """numba's dispatcher, which on its first call loads `entry` from the cache or compiles it."""
    import numba

    if numba.config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    register = _choose_register()
    while _unregistered:
        register(*_unregistered.pop())
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, ""
    try:
        dispatcher = numba.njit(_moved(entry, cache.folder), cache=True, nogil=True, error_model="numpy")
    finally:
        numba.config.CACHE_DIR = theirs
    _seal_additions(dispatcher, cache)
    if _may_use_internals():
        _load_without_compiler(dispatcher._cache)
    return dispatcher


def _load_without_compiler(numba_cache: Any) -> None:
    """Before it reads cached code, numba imports all that compiling needs, which takes longer."""
    from numba.core.runtime import rtsys

    def load_overload(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with numba_cache._guard_against_spurious_io_errors():
            return numba_cache._load_overload(signature, context)

    numba_cache.load_overload = load_overload


def _register_plainly(function: Callable[..., Any], inline: bool) -> None:
    from numba.extending import register_jitable

    options = {"error_model": "numpy", "forceinline": inline}
    try:
        from numba.core.options import DefaultOptions
    except ImportError:
        pass
    else:
        if hasattr(DefaultOptions, "_nrt"):  # no reference counting; only speed depends on it
            options["_nrt"] = False
    register_jitable(**options)(function)


def _moved(entry: Callable[..., Any], folder: Path) -> Callable[..., Any]:
    """`entry` as if from a copy of its module in `folder`: numba keeps its code beside the source."""
    copy = folder / f"{entry.__module__.rpartition('.')[2]}-{source_key(entry.__module__)}.py"
    source = Path(inspect.getfile(entry)).read_text(encoding="utf-8")
    if not copy.exists() or copy.read_bytes() != source.encode():
        folder.mkdir(parents=True, exist_ok=True)
        replace_file(copy, source)
    code = entry.__code__.replace(co_filename=str(copy))
    return FunctionType(code, entry.__globals__, entry.__name__, entry.__defaults__, entry.__closure__)


def _seal_additions(dispatcher: Any, cache: Cache) -> None:
    """Argument types that the warm-up left out add to the cache, which must not then look damaged."""
    compile_for = dispatcher.compile

    def compile_and_seal(signature: Any) -> Any:
        was_whole = cache.is_whole()
        compiled = compile_for(signature)
        if was_whole and dispatcher.stats.cache_misses:
            cache.seal()
        return compiled

    dispatcher.compile = compile_and_seal
