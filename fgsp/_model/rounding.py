"""How figures are rounded for people, so that a terminal, a page and a workbook agree."""

from datetime import UTC, datetime, timedelta

_HALF_A_SECOND = timedelta(seconds=0.5)


def to_the_minute(moment: datetime) -> datetime:
    """As a clock or a spreadsheet shows it: 16:08:45 is 16:08. A hair short of 16:09 is 16:09."""
    nudged = (moment.astimezone(UTC) + _HALF_A_SECOND).astimezone(moment.tzinfo)
    return nudged.replace(second=0, microsecond=0)


def money(amount: float, in_large_units: bool = False) -> str:
    """Whole from 1,000 up. Less has four digits, but none past the cents unless a unit is worth a lot."""
    shown = float(f"{amount if in_large_units else round(amount, 2):.4g}")
    return f"{amount:,.0f}" if abs(shown) >= 1000 else f"{shown:zg}"


def knots(speed: float) -> str:
    """In full up to two decimals, so that an order for 12.25 knots does not read 12.2."""
    return f"{round(speed, 2):g}"
