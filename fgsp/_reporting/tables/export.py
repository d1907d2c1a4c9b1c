"""A table for spreadsheets and for pandas."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from fgsp._io.formats.csv_out import csv_text
from fgsp._reporting.tables.table import Table


def columns_of(table: Table) -> dict[str, list[Any]]:
    keys = [key for row in table.rows for key in row] or [key for c in table.columns for key in c.keys]
    return {key: [_scalar(row.get(key)) for row in table.rows] for key in dict.fromkeys(keys)}


def to_csv(table: Table, semicolons: bool | None = None) -> str:
    columns = columns_of(table)
    return csv_text(list(columns), zip(*columns.values(), strict=True), semicolons)


def to_frame(table: Table) -> Any:
    try:
        pandas = import_module("pandas")
    except ImportError:
        raise ImportError("to_frame() needs pandas. Install it with: pip install pandas") from None
    return pandas.DataFrame(columns_of(table))


def flattened(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Nested figures get a key each, such as `costs.fuel` and `fleet.Suezmax`."""
    keys = rows[0] if rows else ()
    columns = dict(column for key in keys for column in _columns(key, [row[key] for row in rows]))
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def _columns(title: str, cells: list[Any]) -> Iterator[tuple[str, list[Any]]]:
    nested = [cell for cell in cells if isinstance(cell, dict)]
    if not nested:
        yield title, cells
    for key in dict.fromkeys(key for cell in nested for key in cell):
        yield from _columns(f"{title}.{key}", [None if cell is None else cell.get(key, 0) for cell in cells])


def _scalar(value: Any) -> Any:
    if isinstance(value, tuple):
        return ", ".join("" if part is None else str(part) for part in value)
    return float(value) if isinstance(value, float) else value
