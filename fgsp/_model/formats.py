"""Which fields came with format 2. A table gives them only if its scenario says `format` 2."""

from functools import cache

from fgsp._model.base import Record

NEWEST_FORMAT = 2


class _Format2:
    """Marks a field, as in `Annotated[Money, FORMAT_2]`."""


FORMAT_2 = _Format2()


@cache
def format_2_fields(model: type[Record]) -> frozenset[str]:
    """The marked fields. A marked list, such as `owners`, is format 2 with all that it holds."""
    return frozenset(name for name, info in model.model_fields.items() if FORMAT_2 in info.metadata)


def needs_format_2(record: Record) -> bool:
    """Whether a format 2 field is given, here or in a record within."""
    marked = format_2_fields(type(record))
    for name in record.model_fields_set:
        value = getattr(record, name)
        if name in marked and value not in (None, ()):
            return True
        if isinstance(value, tuple) and any(isinstance(v, Record) and needs_format_2(v) for v in value):
            return True
    return False
