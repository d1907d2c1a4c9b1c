"""Dates as people type them, and the hours that they stand for."""

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo

from fgsp._io.parsing.locale import Locale, decimal_point
from fgsp._io.parsing.notices import quoted
from fgsp._io.parsing.numbers import number_readings, parse_number
from fgsp._io.parsing.units import parse_unit, words_of
from fgsp._io.parsing.zones import is_like_a_zone, zone_in_cell
from fgsp._model.display import date_of, zone_of
from fgsp._model.errors import InputError
from fgsp._model.rounding import to_the_minute
from fgsp._model.scenario import Scenario
from fgsp._model.zones import is_unclear, localised

_MONTHS = "january february march april may june july august september october november december"
_OFFSET = r"(?:UTC|GMT) ?[+-]\d\d?(?::?\d\d)?|Z|UTC|GMT|[+-]\d\d:?\d\d"
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?P<a>\d{4}|\d\d?|[a-z]{3,9})[-/. ]+(?P<b>\d\d?|[a-z]{3,9})[-/., ]+(?P<c>\d{4}|\d\d?)"
    r"(?:[T, ]+(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)? ?(?P<half>[ap]m)?"
    # A bare -03 counts as an offset only after seconds; elsewhere it may be the end of a range.
    rf" ?(?P<offset>{_OFFSET}|(?(second)[+-]\d\d|\+\d\d))?)?",
    re.IGNORECASE | re.ASCII,
)
# How shipping writes dates, each with the common form that it is put into.
_RESPELLINGS = (
    (r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", ""),
    (r"^(\d\d)/?(\d{4})(Z|UTC|LT)? ?([a-z]{3}) ?(\d{4})$", r"\1 \4 \5 \2 \3"),  # 061200Z JAN 2027
    (r"^(\d\d:?\d\d)( ?(?:Z|UTC|LT|hrs))?,? (\d\d?[- ]?[a-z]{3,9}[- ]?\d{4})$", r"\3 \1\2"),  # the time first
    (r"^(\d{4})([a-z]{3})(\d\d)\b", r"\1 \2 \3"),  # 2027JAN06
    (r"\b(\d\d?)(st|nd|rd|th)\b( of\b)?", r"\1"),
    (r"^(\d\d?)([a-z]{3,9})(\d\d(?:\d\d)?)(?:[:/T]|\b)", r"\1 \2 \3 "),  # 06JAN2027
    (r"^(\w+[-/. ]+\w+[-/., ]+\d{2,4})(?:[T, ]+|/| / )([0-2]\d)([0-5]\d)(?!\d)", r"\1 \2:\3"),  # 1200
    (r"(:\d\d) ?(hours|hrs?|h)\b", r"\1"),
)
_LONGEST = 80


def _respelt(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text[:_LONGEST]).split())
    for written, common in () if _STAMP.fullmatch(text) else _RESPELLINGS:
        text = " ".join(re.sub(written, common, text, flags=re.IGNORECASE | re.ASCII).split())
    return text


def _stamp_and_zone(text: str) -> tuple[re.Match[str] | None, str]:
    """The date and time that the text begins with, and any zone that is named after them."""
    text = _respelt(text)
    if found := _STAMP.fullmatch(text):
        return found, found["offset"] or ""
    for space in re.finditer(r" |(?<=\d)(?=[A-Z(])", text):
        found, rest = _STAMP.fullmatch(text[: space.start()]), text[space.end() :].strip("()[]")
        if found and not found["offset"] and re.match(r"(?i)(?![ap]m\b|T\d)[a-z]", rest):
            return found, rest
    return None, ""


def date_readings(text: str) -> dict[str, datetime]:
    """The moment under each order that the text fits: "day" first, "month" first, or "plain"."""
    found, zone_name = _stamp_and_zone(text)
    if not found:
        return {}
    a, b, c = found["a"], found["b"], found["c"]
    if a.isdigit() and len(a) == 4:
        orders = {"plain": (a, b, c)}
    elif len(c) != 4:
        return {}
    elif a.isalpha() or b.isalpha():
        orders = {"plain": (c, a, b) if a.isalpha() else (c, b, a)}
    else:
        orders = {"day": (c, b, a), "month": (c, a, b)}
    readings = {order: _assembled(found, zone_name, *parts) for order, parts in orders.items()}
    return {order: moment for order, moment in readings.items() if moment}


def _assembled(found: re.Match[str], zone_name: str, year: str, month: str, day: str) -> datetime | None:
    named = [number for number, name in enumerate(_MONTHS.split(), 1) if name.startswith(month.lower())]
    hour, minute = int(found["hour"] or 0), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute >= 60 or second >= 60 or clock > timedelta(days=1) or (found["half"] and hour > 12):
        return None
    if found["half"]:
        clock += timedelta(hours=hour % 12 - hour + (12 if found["half"].lower() == "pm" else 0))
    try:
        zone = zone_in_cell(zone_name) if zone_name else None
        return datetime(int(year), named[0] if named else int(month), int(day), tzinfo=zone) + clock
    except (ValueError, OverflowError):
        return None


def parse_date(value: object, locale: Locale) -> datetime:
    """The moment as written: it has a zone only if the value names one."""
    if isinstance(value, date):
        return value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
    text = str(value)
    readings = date_readings(text)
    if len(set(readings.values())) == 1:
        return _with_an_offset(next(iter(readings.values())))
    if readings:
        if order := locale.choose(set(readings)):
            return _with_an_offset(readings[order])
        day, month = (f"{readings[order]:%Y-%m-%d}" for order in ("day", "month"))
        raise ValueError(f"the date {quoted(text)} is ambiguous. Write {day} or {month}.")
    if re.fullmatch(r"\d{8}(T\d{4,6}(Z|[+-]\d+)?)?", text):
        return datetime.fromisoformat(text)
    stamp, zone_name = _stamp_and_zone(text)
    if is_like_a_zone(zone_name):
        zone_in_cell(zone_name)  # raises, if that is the trouble
    if stamp and all(len(stamp[part]) != len("2027") or stamp[part].isalpha() for part in "ac"):
        raise ValueError(f"{quoted(text)} is not a date with the year in full, such as 2027-01-04.")
    serial = (
        " If it is a spreadsheet's day number, format the cell as a date." if number_readings(text) else ""
    )
    raise ValueError(f"{quoted(text)} is not a date such as 2027-01-04 or 2027-01-04 06:30.{serial}")


def _with_an_offset(moment: datetime) -> datetime:
    return localised(moment.replace(tzinfo=None), moment.tzinfo) if moment.tzinfo else moment


def looks_like_date(value: object) -> bool:
    if not isinstance(value, str):
        return isinstance(value, date)
    return bool(_STAMP.match(value) or (re.match(r"(?i).*[a-z]{3}", value) and _STAMP.match(_respelt(value))))


def as_duration(cell: object) -> timedelta | None:
    """A spreadsheet holds 24:00 and more as a date just after its day 0, which is in 1899 or in 1904."""
    if isinstance(cell, date) and (cell.year <= 1900 or cell.year == 1904):
        day_zero = datetime(1904, 1, 1) if cell.year == 1904 else datetime(1899, 12, 31)
        return parse_date(cell, Locale()).replace(tzinfo=None) - day_zero
    return cell if isinstance(cell, timedelta) else None


@dataclass(frozen=True)
class Clock:
    """Hour 0, and the zone of dates that name none."""

    start: datetime | None = None
    zone: tzinfo = UTC

    @classmethod
    def of(cls, scenario: Scenario | None) -> "Clock":
        return cls(scenario.start, zone_of(scenario)) if scenario else cls()

    def hour(self, moment: datetime, zone: tzinfo | None = None) -> float:
        if self.start is None:
            raise ValueError("a date needs a scenario with a 'start'. Add one, or give hours.")
        return (localised(moment, zone or self.zone) - self.start) / timedelta(hours=1)


def date_cell(scenario: Scenario, hour: float) -> datetime | str:
    """The local time. A cell holds no offset, so in the hour that the clocks repeat it is text with one."""
    moment = date_of(scenario, hour)
    assert moment is not None
    if (minute := to_the_minute(moment)).minute != moment.minute:
        moment = minute  # a spreadsheet would show 16:08:59.9 as 16:08, and the report as 16:09
    clock = moment.replace(tzinfo=None)
    return moment.isoformat(" ", "seconds") if is_unclear(clock, zone_of(scenario)) else clock


def parse_duration(text: str) -> float:
    """Hours, from '36', '36h' or '1.5d'."""
    found = re.fullmatch(r"(.*[\d.]) ?([A-Za-z]+)", text.strip())
    unit = parse_unit(words_of(found[2])) if found else None
    number, factor = (found[1], unit.factor) if found and unit and unit.dimension == "time" else (text, 1)
    hours = parse_number(number, Locale() if "," in number else decimal_point()) * factor
    if not math.isfinite(hours):
        raise ValueError(f"{quoted(text)} is not a number.")
    return hours


def parse_hour(text: str, scenario: Scenario) -> float:
    """The hour that '120', '5d' or '2027-01-09 06:00' stands for."""
    text = text.strip()
    if not looks_like_date(text):
        try:
            return parse_duration(text)
        except ValueError:
            examples = "an hour, such as 120 or 5d, nor a date, such as 2027-01-09T06:00"
            raise InputError(f"{quoted(text)} is neither {examples}.") from None
    try:
        hour = Clock.of(scenario).hour(parse_date(text, Locale()))
    except ValueError as error:
        raise InputError(str(error)) from None
    if hour < 0:
        raise InputError(f"{quoted(text)} is before the scenario's start, {scenario.start:%Y-%m-%d %H:%M}.")
    return hour
