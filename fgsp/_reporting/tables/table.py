"""The record that a table is, wherever it is shown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rich.cells import cell_len

from fgsp._reporting import words
from fgsp._reporting.tables.units import TEXT, Unit

Row = Mapping[str, Any]
GAP = 2  # between columns
_LEAST_WORDS = 12


class Change(float):
    """A difference, which is shown with its sign."""


@dataclass(frozen=True)
class Column:
    key: str | tuple[str, str]  # of the rows; of two, the unit shows the pair
    title: str
    unit: Unit = TEXT
    optional: bool = False  # left out if no row has anything in it
    detail: bool = False  # left out of the terminal

    @property
    def heading(self) -> str:
        return words.titled(self.title, self.unit.label)

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,) if isinstance(self.key, str) else self.key

    def value(self, row: Row) -> Any:
        values = tuple(map(row.get, self.keys))
        return values[0] if len(values) == 1 or values[0] is None else values

    def text(self, row: Row) -> str:
        """Blank if the row lacks the key, and a dash if its value is none."""
        if self.keys[0] not in row:
            return ""
        value = self.value(row)
        if value is None:
            return self.unit.none
        if isinstance(value, Change):
            return words.signed(self.unit.show(round(value, 6) or 0.0))
        return self.unit.show(value)


@dataclass(frozen=True)
class Grid:
    """A table as text."""

    headings: Sequence[str]
    figures: Sequence[bool]  # for each column, whether it holds figures rather than words
    rows: Sequence[Sequence[str]]
    total: Sequence[str] = ()

    def longest(self, column: int) -> int:
        """In characters, of which a Chinese one counts two."""
        return max((cell_len(row[column]) for row in (*self.rows, self.total) if row), default=0)

    def least(self, column: int) -> int:
        """The narrowest that a column can be: words and headings wrap, and figures do not."""
        heading = self.headings[column]
        top = cell_len(heading) if len(heading) <= 9 else max(map(cell_len, heading.split()), default=0)
        cells = self.longest(column) if self.figures[column] else min(self.longest(column), _LEAST_WORDS)
        return max(cells, min(top, 22))

    @property
    def sizes(self) -> list[int]:
        return [self.longest(column) for column in range(len(self.headings))]

    @property
    def least_width(self) -> int:
        return sum(self.least(column) + GAP for column in range(len(self.headings))) - GAP


@dataclass(frozen=True)
class Table:
    """Rows hold plain values in m³ and hours, as JSON does.

    People are shown the columns. A CSV file or a DataFrame gets every key of the rows.
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    total: Row | None = None
    note: str = ""
    across: bool = False  # each row is shown as a column, headed by its first cell
    grouped: bool = False  # in the terminal, the first cell heads each run of rows that share it

    def first(self, rows: int | None) -> "Table":
        return replace(self, rows=self.rows[:rows])

    def grid(self, details: bool = True) -> Grid:
        columns = [
            column
            for column in self.columns
            if (details or not column.detail)
            and (not column.optional or any(_is_something(column.value(row)) for row in self.rows))
        ]
        if self.across:
            head, *lines = ([column.heading, *map(column.text, self.rows)] for column in columns)
            return Grid(head, [False] + [True] * len(self.rows), lines)
        return Grid(
            [column.heading for column in columns],
            [column.unit.figure for column in columns],
            [[column.text(row) for column in columns] for row in self.rows],
            [column.text(self.total) for column in columns] if self.total else (),
        )


def _is_something(value: Any) -> bool:
    return abs(value) > 1e-6 if isinstance(value, float) else bool(value)
