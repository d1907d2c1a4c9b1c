"""What compiled code depends on. numba alone would miss a change in a called function or a constant."""

import hashlib
import os
import re
import sys
import time
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec, resolve_name
from pathlib import Path

_STARTED_AT = time.time()
_KERNEL = re.compile(r"^@(?:\w+\.)*(?:inlined_)?kernel\b", re.M)
# Parsing every module would take ten times as long, at the start of every solve.
_FROM_IMPORT = re.compile(r"^ *from +([\w.]+) +import +(\([^)]*\)|.*)", re.M)
_IMPORT = re.compile(r"^ *import +(.*)", re.M)
_FOR_TYPES_ONLY = re.compile(r"^if TYPE_CHECKING:\n(?:(?: .*)?\n)*", re.M)


def cache_key(package: str) -> str:
    """The same for the same code on the same machine, wherever and whenever it was installed."""
    folder = _folder(package)
    apart = {path.parent for path in folder.glob("*/compiled.py")}  # these have keys of their own
    defining = [p for p in folder.rglob("*.py") if p.parent not in apart and _KERNEL.search(_text(p))]
    # Of the warm-up only its own text counts: it imports the whole solver.
    sources = _with_imports(package, defining) | {folder / "warm_up.py"}
    return _digest(_contents(package, sources), _toolchain())


def source_key(module: str) -> str:
    """For one module and all that it imports."""
    path = Path(str(sys.modules[module].__file__))
    return _digest(_contents(module, _with_imports(module, [path])))


def _toolchain() -> list[object]:
    import llvmlite
    import numpy
    from llvmlite import binding

    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    spec = find_spec("numba")  # importing it takes a third of a second
    numba = Path(spec.origin).parent.glob("_version.py") if spec and spec.origin else ()
    prefixes = ("NUMBA_", "FGSP_PLAIN_NUMBA")
    harmless = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_DEBUG_CACHE")
    settings = [
        item for item in os.environ.items() if item[0].startswith(prefixes) and item[0] not in harmless
    ]
    return [
        (sys.version, numpy.__version__, llvmlite.__version__, [_text(path) for path in numba]),
        (binding.get_process_triple(), binding.get_host_cpu_name(), features),
        sorted(settings),
    ]


def _contents(package: str, paths: Iterable[Path]) -> list[object]:
    base = _base(package)
    # A file edited since this process began may not be what it runs, so its code is shared with no other.
    return [
        (
            path.relative_to(base).as_posix(),
            _text(path),
            _STARTED_AT < path.stat().st_mtime <= time.time() and os.getpid(),
        )
        for path in sorted(paths)
    ]


def _with_imports(package: str, paths: Iterable[Path]) -> set[Path]:
    found, waiting = set(), list(paths)
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imported_by(path, _base(package))
    return found


@cache
def _imported_by(path: Path, base: Path) -> list[Path]:
    """The files of its own top-level package that a module imports."""
    parts = path.relative_to(base).parent.parts
    text = _FOR_TYPES_ONLY.sub("", re.sub(r" *#.*", "", _text(path)))
    names = [name for line in _IMPORT.findall(text) for name in re.findall(r"[\w.]+", line)]
    for origin, members in _FROM_IMPORT.findall(text):
        origin = resolve_name(origin, ".".join(parts))
        names += [origin, *(f"{origin}.{member}" for member in re.findall(r"\w+", members))]
    stems = [base.joinpath(*name.split(".")) for name in names if name.split(".")[0] == parts[0]]
    return [
        file for stem in stems for file in (stem.with_suffix(".py"), stem / "__init__.py") if file.is_file()
    ]


def _folder(package: str) -> Path:
    return Path(str(sys.modules[package].__file__)).parent


def _base(module: str) -> Path:
    return _folder(module.partition(".")[0]).parent


@cache
def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
