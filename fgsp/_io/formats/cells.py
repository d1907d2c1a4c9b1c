"""The cells of a workbook that mean more, or other, than their value."""

import re
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple, Self

Position = tuple[int, int]  # the row's number, from 1, and the column's index, from 0

_DRIFT_US = 5_000  # a time is stored as a fraction of a day, and sums of those drift
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*]|([$€£³/])|[_*].|\[[^]]*]')  # of a number format


class Style(NamedTuple):
    number_format: str = ""
    struck_out: bool = False
    bold: bool = False
    fill: str = ""  # as RRGGBB
    indented: bool = False

    @property
    def is_percentage(self) -> bool:
        return "%" in self.number_format and "%" in _LITERAL.sub("", self.number_format)

    @property
    def caption(self) -> str:
        """The text that the format shows beside a positive number, such as its unit."""
        return "".join(map("".join, _LITERAL.findall(self.number_format.partition(";")[0]))).strip()

    @property
    def scale(self) -> int:
        """What the number is divided by to be shown: a thousand for each comma after the last digit."""
        commas = re.search(r"[0#?](,+)[^0#?]*$", _LITERAL.sub("", self.number_format.partition(";")[0]))
        return int(1000 ** len(commas[1])) if commas else 1


@dataclass
class Markup:
    """What a sheet holds besides values. A CSV file has none of it."""

    styles: dict[Position, Style] = field(default_factory=dict)
    formulas: dict[Position, str] = field(default_factory=dict)  # without the equals sign
    hidden_rows: set[int] = field(default_factory=set)
    struck_by_rule: list[str] = field(default_factory=list)  # ranges that a conditional format may strike out

    def style(self, row: int, column: int) -> Style:
        return self.styles.get((row, column), _PLAIN)


_PLAIN = Style()


class CellError(str):
    """What a spreadsheet shows where it has no value, such as #DIV/0!."""

    @property
    def advice(self) -> str:
        fix = "Recalculate (Ctrl+Shift+F9) or type the value" if self == UNCALCULATED else "Fix it"
        return f"the cell holds {self}. {fix} in the spreadsheet, and save again."


UNCALCULATED = CellError("a formula with no saved result")


class Percentage(float):
    """A number in a cell that shows it times a hundred."""


class Covered(str):
    """Empty, but under a merged cell that begins in `column` and shows `value`."""

    value: Any
    column: int

    def __new__(cls, value: Any, column: int) -> Self:
        cell = super().__new__(cls)
        cell.value, cell.column = value, column
        return cell


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def to_the_second(cell: Any) -> Any:
    """A time that is a millisecond or so off a whole second, as that second. Other cells are unchanged."""
    if isinstance(cell, time):
        moment = to_the_second(datetime.combine(date.min, cell))
        return moment.time() if moment.day == 1 else timedelta(days=1)
    if isinstance(cell, datetime | timedelta):
        part = cell.microsecond if isinstance(cell, datetime) else cell.microseconds
        off = part if part < 500_000 else part - 1_000_000
        if abs(off) <= _DRIFT_US and not (isinstance(cell, datetime) and cell.year == 9999):
            return cell - timedelta(microseconds=off)
    return cell
