"""The cells of a workbook that mean more, or other, than their value."""

from datetime import date, datetime, time, timedelta
from typing import Any, Self

_DRIFT_US = 5_000  # a time is stored as a fraction of a day, and sums of those drift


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
