"""Runs a kernel that is not compiled yet on plain objects: Python reads them far faster than records."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np


class _Records(list[Any]):
    """Assignment copies, as it does in an array."""

    def __setitem__(self, index: Any, source: Any) -> None:
        target = self[index]
        for name in target.__slots__:
            value = getattr(source, name)
            if type(value) is _Records:
                inner = getattr(target, name)
                for k, item in enumerate(value):
                    inner[k] = item
            else:
                setattr(target, name, value)


@cache
def _record_class(names: tuple[str, ...]) -> type:
    return type("Record", (), {"__slots__": names})


def _unpack(value: Any) -> Any:
    if isinstance(value, tuple):
        return type(value)(*map(_unpack, value))
    if not isinstance(value, np.ndarray) or (value.dtype.names is None and value.ndim > 1):
        return value
    if value.dtype.names is None:
        return value.tolist()
    if value.ndim > 1:
        return [_unpack(row) for row in value]
    records = _Records(_record_class(value.dtype.names)() for _ in range(len(value)))
    for name in value.dtype.names:
        for record, item in zip(records, _unpack(value[name]), strict=True):
            setattr(record, name, item)
    return records


def _pack(copy: Any, value: Any) -> None:
    if copy is value:
        return
    if isinstance(value, tuple) or (value.dtype.names and value.ndim > 1):
        for part, target in zip(copy, value, strict=True):
            _pack(part, target)
    elif value.dtype.names is None:
        value[:] = copy
    else:
        for name in value.dtype.names:
            _pack([getattr(record, name) for record in copy], value[name])


def interpret(entry: Callable[..., Any], *arguments: Any) -> Any:
    copies = [_unpack(argument) for argument in arguments]
    result = entry(*copies)
    for copy, argument in zip(copies, arguments, strict=True):
        _pack(copy, argument)
    return result
