"""Dates as people type them, and the hours that they stand for."""

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from fgsp._io.parsing.locale import Locale, decimal_point
from fgsp._io.parsing.notices import quoted
from fgsp._io.parsing.numbers import number_readings, parse_number
from fgsp._io.parsing.units import parse_unit, words_of
from fgsp._model.display import date_of, zone_of
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario
from fgsp._model.zones import is_unclear, localised, zone_named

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
_ZONE_IN_HEADING = re.compile(
    r"[ _(\[]+((?:UTC|GMT)(?: ?[+-]\d\d?(?::?\d\d)?)?|local"
    r"|(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/ -]+"
    r"|(?-i:[A-Z][a-z]+|US)/(?-i:[A-Z])[\w/+-]{2,})[)\]]?$",
    re.IGNORECASE,
)
_NAME_IN_BRACKETS = re.compile(r" *[(\[]([A-Z][\w/+-]+|localtime|posixrules)[)\]]$", re.ASCII)  # CET, Japan


def _fixed_zone(text: str) -> tzinfo:
    shift = re.search(r"([+-])(\d\d?):?(\d\d)?$", text)
    if not shift:
        return UTC
    return timezone(int(f"{shift[1]}1") * timedelta(hours=int(shift[2]), minutes=int(shift[3] or 0)))


def zone_in_heading(heading: str) -> tuple[str, tzinfo | None]:
    """'Start (Europe/Oslo)' as 'Start' and the zone."""
    try:
        if found := _ZONE_IN_HEADING.search(heading):
            bare, name = heading[: found.start()], found[1]
            if name.lower() == "local":
                return bare, None
            return bare, zone_named(name) if "/" in name else _fixed_zone(name)
        if found := _NAME_IN_BRACKETS.search(heading):
            return heading[: found.start()], ZoneInfo(found[1])
    except (ValueError, KeyError, OSError):
        pass
    return heading, None


def date_readings(text: str) -> dict[str, datetime]:
    """The moment under each order that the text fits: "day" first, "month" first, or "plain"."""
    found = _STAMP.fullmatch(" ".join(unicodedata.normalize("NFKC", text[:80]).split()))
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
    readings = {order: _assembled(found, *parts) for order, parts in orders.items()}
    return {order: moment for order, moment in readings.items() if moment}


def _assembled(found: re.Match[str], year: str, month: str, day: str) -> datetime | None:
    named = [number for number, name in enumerate(_MONTHS.split(), 1) if name.startswith(month.lower())]
    hour, minute = int(found["hour"] or 0), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute >= 60 or second >= 60 or clock > timedelta(days=1) or (found["half"] and hour > 12):
        return None
    if found["half"]:
        clock += timedelta(hours=hour % 12 - hour + (12 if found["half"].lower() == "pm" else 0))
    try:
        zone = _fixed_zone(found["offset"]) if found["offset"] else None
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
        return next(iter(readings.values()))
    if readings:
        if order := locale.choose(set(readings)):
            return readings[order]
        day, month = (f"{readings[order]:%Y-%m-%d}" for order in ("day", "month"))
        raise ValueError(f"the date {quoted(text)} is ambiguous. Write {day} or {month}.")
    if re.fullmatch(r"\d{8}(T\d{4,6}(Z|[+-]\d+)?)?", text):
        return datetime.fromisoformat(text)
    serial = (
        " If it is a spreadsheet's day number, format the cell as a date." if number_readings(text) else ""
    )
    raise ValueError(f"{quoted(text)} is not a date such as 2027-01-04 or 2027-01-04 06:30.{serial}")


def looks_like_date(value: object) -> bool:
    return isinstance(value, date) or (isinstance(value, str) and bool(_STAMP.match(value)))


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
    assert moment is not None and moment.tzinfo is not None
    clock = moment.replace(tzinfo=None)
    return moment.isoformat(" ", "seconds") if is_unclear(clock, moment.tzinfo) else clock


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
