"""Runs a kernel that is not compiled yet on plain objects: Python reads them far faster than records."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np


class _Records(list[Any]):
    """Assignment copies, as it does in an array."""

    def __setitem__(self, index: Any, source: Any) -> None:
        self[index].copy(source)


@cache
def _record_class(names: tuple[str, ...]) -> type:
    """Its methods are generated, as a dataclass's are, since a loop over the names is five times slower."""
    own, theirs = (", ".join(f"{whose}.{name}" for name in names) + "," for whose in ("self", "other"))
    methods: dict[str, Any] = {}
    exec(
        f"def __init__(self, values): {own} = values\n"
        f"def copy(self, other): {own} = {theirs}\n"
        f"def values(self): return {own}",
        {},
        methods,
    )
    return type("Record", (), {"__slots__": names, **methods})


class _Rows(dict[int, Any]):
    """A table of tables. Most rows are never read, so each is unpacked when it first is."""

    def __init__(self, table: Any, unpack: Callable[[Any], Any]) -> None:
        self._table = table
        self._unpack = unpack

    def __missing__(self, index: int) -> Any:
        self[index] = self._unpack(self._table[index])
        return self[index]

    def __len__(self) -> int:
        return len(self._table)


def interpret(entry: Callable[..., Any], *arguments: Any) -> Any:
    copies: dict[Any, tuple[Any, Any]] = {}  # by address, so that two views of one table share a copy

    def unpack(value: Any) -> Any:
        if isinstance(value, tuple):
            return type(value)(*map(unpack, value))
        if not isinstance(value, np.ndarray) or (value.dtype.names is None and value.ndim > 1):
            return value
        if value.ndim > 1:
            return _Rows(value, unpack)
        key = (value.ctypes.data, len(value), value.dtype)
        names = value.dtype.names
        if key not in copies:
            copies[key] = (
                value,
                _Records(map(_record_class(names), value.tolist())) if names else value.tolist(),
            )
        return copies[key][1]

    result = entry(*map(unpack, arguments))
    for table, copy in copies.values():
        table[:] = [record.values() for record in copy] if table.dtype.names else copy
    return result
