"""Finds our packages `sim` and `cpsat_models` when the program around us has a module of either name.

They are top-level packages, so a script's own `sim.py` hides ours. In that case ours is loaded as
`fgsp._sim`, and the import statements of our own modules, and of no others, are sent there. With no such
clash, Python's imports are left as they are.
"""

import builtins
import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

_PRIVATE_NAMES = {"sim": "fgsp._sim", "cpsat_models": "fgsp._cpsat_models"}
_hidden: set[str] = set()


def avoid_clashes() -> None:
    """Takes effect in the modules of fgsp that are loaded from now on."""
    _hidden.update(name for name in _PRIVATE_NAMES if _is_hidden(name))
    if _hidden and _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)


def _init_file(name: str) -> Path:
    return Path(__file__).parents[1] / name / "__init__.py"


def _is_hidden(name: str) -> bool:
    if name in sys.modules:
        found = getattr(sys.modules[name], "__file__", None)
    else:
        found = getattr(find_spec(name), "origin", None)
    ours = _init_file(name)
    return ours.is_file() and (found is None or Path(found).resolve() != ours.resolve())


def _import(
    name: str,
    globals: Mapping[str, Any] | None = None,
    locals: Mapping[str, Any] | None = None,
    fromlist: Sequence[str] = (),
    level: int = 0,
) -> ModuleType:
    package, dot, rest = name.partition(".")
    if level or package not in _hidden:
        return builtins.__import__(name, globals, locals, fromlist, level)
    module = builtins.__import__(_PRIVATE_NAMES[package] + dot + rest, globals, locals, fromlist)
    return module if fromlist else import_module(_PRIVATE_NAMES[package])  # `import a.b` binds `a`


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
        super().exec_module(module)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("fgsp."):
            return None
        if name in _PRIVATE_NAMES.values():
            spec = spec_from_file_location(name, _init_file(name.removeprefix("fgsp._")))
        else:
            spec = PathFinder.find_spec(name, path)
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.loader.path)
        return spec
