"""What `by_reference` means in compiled code.

numba passes a tuple of arrays by value, seven words an array, at every call. Here the tuple stays on the
entry point's stack, and its tables are a pointer and a length. They take no negative index.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.types.abstract import Type
from numba.core.types.containers import BaseNamedTuple
from numba.core.types.misc import CPointer, VarArg
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import lower_builtin, models, register_model


class _Reference(Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    def member(self, name: str) -> Any:
        member = self.target[self.target.fields.index(name)]
        if isinstance(member, BaseNamedTuple):
            return _Reference(member)
        if isinstance(member, types.Array) and (member.ndim == 1 or isinstance(member.dtype, types.Record)):
            assert member.layout == "C"
            return _Table(member.dtype, member.ndim)
        return member


class _Table(Type):
    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"Table({dtype}, {ndim})")

    @property
    def item(self) -> Any:
        return self.dtype if self.ndim == 1 else _Table(self.dtype, 1)


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@register_model(_Table)
class _TableModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Table) -> None:
        sizes = [("rows", types.intp), ("columns", types.intp)][: kind.ndim]
        super().__init__(manager, kind, [("data", CPointer(kind.dtype)), *sizes])


@infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.member(name)


def _table(context: Any, builder: Any, kind: _Table, *values: Any) -> Any:
    result = context.get_value_type(kind)(ir.Undefined)
    for index, value in enumerate(values):
        result = builder.insert_value(result, value, index)
    return result


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _member(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index, kind = reference.target.fields.index(name), reference.member(name)
    for argument in builder.function.args:
        # A tuple never changes, so it need not be read again after every write to a table.
        if getattr(argument.type, "pointee", None) == pointer.type.pointee:
            argument.attributes.add("noalias")
    pointer = cgutils.gep_inbounds(builder, pointer, 0, index)
    if not isinstance(kind, _Table):
        return pointer if isinstance(kind, _Reference) else builder.load(pointer)
    position = context.data_model_manager.lookup(reference.target[index]).get_field_position
    paths = [(position("data"),), *((position("shape"), axis) for axis in range(kind.ndim))]
    values = [builder.load(cgutils.gep_inbounds(builder, pointer, 0, *path)) for path in paths]
    return _table(context, builder, kind, *values)


def _define(function: Any, owner: Any, result: Callable[[Any], Any], code: Callable[..., Any]) -> None:
    class Template(AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            if not isinstance(arguments[0], owner):
                return None
            first = arguments[0]
            return result(first)(first, *[types.intp, getattr(first, "dtype", None)][: len(arguments) - 1])

    infer_global(function)(Template)
    lower_builtin(function, owner, VarArg(types.Any))(code)


def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, data = signature.args[0], builder.extract_value(values[0], 0)
    if kind.ndim == 1:
        return context.unpack_value(builder, kind.dtype, builder.gep(data, [values[1]], inbounds=True))
    columns = builder.extract_value(values[0], 2)
    return _table(context, builder, kind.item, builder.gep(data, [builder.mul(values[1], columns)]), columns)


def _set(context: Any, builder: Any, signature: Any, values: Any) -> None:
    pointer, dtype = builder.gep(builder.extract_value(values[0], 0), [values[1]]), signature.args[0].dtype
    if isinstance(dtype, types.Record):
        cgutils.raw_memmove(builder, pointer, values[2], context.get_constant(types.intp, 1), dtype.size, 8)
    else:
        context.pack_value(builder, dtype, values[2], pointer)


def register(by_reference: Callable[..., Any]) -> None:
    _define(by_reference, BaseNamedTuple, _Reference, lambda c, b, s, v: cgutils.alloca_once_value(b, v[0]))
    _define(len, _Table, lambda _: types.intp, lambda c, b, s, v: b.extract_value(v[0], 1))
    _define(operator.getitem, _Table, lambda table: table.item, _get)
    _define(operator.setitem, _Table, lambda _: types.none, _set)
