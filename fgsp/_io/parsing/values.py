"""One cell or JSON value, as what its field holds."""

import json
import math
import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from fgsp._io.formats.cells import Percentage
from fgsp._io.formats.text import clean
from fgsp._io.parsing.fields import Field
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import quoted
from fgsp._io.parsing.numbers import number_readings, parse_number
from fgsp._io.parsing.positions import parse_angle
from fgsp._io.parsing.times import Clock, as_duration, looks_like_date, parse_date
from fgsp._io.parsing.units import converted, parse_unit, words_of
from fgsp._io.tabular.columns import Column, unit_advice
from fgsp._model import limits
from fgsp._model.errors import suggest

_YES = {"true", "yes", "y", "x", "1", "1.0", "pinned", "sim", "verdadeiro", "ja", "sann", "wahr", "vrai"}
_NO = {"false", "no", "n", "-", "0", "0.0", "não", "falso", "nei", "usann", "falsch", "faux"}
_WITH_UNIT = re.compile(r"(?P<before>[A-Z]{0,2}[$€£]|[A-Z]{3} )?(?P<number>[-+−]?[\d.,'’ ]*\d)(?P<after>.*)")
_ALREADY_SO = {"available_h", "earliest_h"}  # a date before the start means at once
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII)
_TIME_OF_DAY = re.compile(
    r"(\d\d?)(?:(?:[:h]|(?<=\d\d))([0-5]\d)(?::00)?)? ?([ap]m)?(?: ?(?:hrs|LT))?", re.ASCII | re.IGNORECASE
)
_PARCEL_M3 = (1_000, 999_999)
_SAME_AS = {"time charter": "time", "tc": "time", "voyage charter": "voyage", "spot": "voyage"}


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "a list" if isinstance(value, list) else "an object" if isinstance(value, dict) else quoted(value)


def read_text(value: Any) -> str:
    if isinstance(value, str):
        return clean(value)
    if isinstance(value, int | float) and not isinstance(value, bool):  # an FPSO called 101
        return str(value).removesuffix(".0")
    hint = " Format the cell as text, and type it again." if isinstance(value, date) else ""
    raise ValueError(f"must be text, but is {_shown(value)}.{hint}")


def read_texts(value: Any) -> list[str]:
    """A list, or one cell with semicolons between the names."""
    if isinstance(value, str) and re.fullmatch(r'\[".*"\]', value, re.DOTALL):
        with suppress(ValueError, RecursionError):
            value = json.loads(value)
    items = value if isinstance(value, list) else re.split("[;\n]", read_text(value))
    return [text for text in map(read_text, items) if text]


def texts_cell(names: list[str]) -> str:
    joined = "; ".join(names)
    is_plain = not joined.startswith('["') and read_texts(joined) == names
    return joined if is_plain else json.dumps(names, ensure_ascii=False)


def read_choice(value: Any, field: Field) -> Any:
    text = read_text(value)
    words = words_of(_SAME_AS.get(" ".join(words_of(text)), text))
    for choice in field.choices:
        if words_of(str(choice)) == words or choice in number_readings(text).values():
            return choice
    raise ValueError(f"{quoted(text)} is not known. {suggest(text, map(str, field.choices))}")


def read_flag(value: Any) -> bool:
    word = str(value).strip().casefold()
    if word not in _YES | _NO:
        raise ValueError(f"must be yes or no, but is {_shown(value)}.")
    return word in _YES


def read_quantity(value: Any, column: Column, locale: Locale, clock: Clock) -> tuple[float, str | None]:
    """The number in its field's unit, and the currency that it is said to be in."""
    field = column.field
    if field.is_moment and looks_like_date(value):
        return _hour(parse_date(value, locale), column, clock), None
    if field.unit and field.unit.dimension == "time" and (hours := _clock_hours(value, field)) is not None:
        return hours, None
    if isinstance(value, Percentage):
        return _shown_as_percentage(value, column), None
    if field.key in ("lat", "lon") and (degrees := parse_angle(value, field.key)) is not None:
        return degrees, None
    if field.is_moment and re.fullmatch(r"[\d.,]+ \d\d?:\d\d.*", str(value)):
        raise ValueError(
            f"{quoted(value)} is not a date. If it begins with a day number, format that as a date."
        )
    if field.is_moment and column.factor is None and isinstance(value, str) and not _has_a_figure(value):
        return _hour(parse_date(value, locale), column, clock), None  # or is refused as a date
    if isinstance(value, str):
        value, column = _number_and_unit(clean(value), column, locale)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"must be a number, but is {_shown(value)}.")
    if not -math.inf < value < math.inf or abs(value) > 1e300:
        raise ValueError(f"must be a finite number, but is {_shown(value)}.")
    if column.factor is None and value != 0:
        if field.is_moment:
            raise ValueError(
                f"{value:.10g} is not a date. Format the cell as one or, for hours, name it {field.key}."
            )
        raise ValueError(f"{value:.10g} has no unit. {unit_advice(field)}")
    return converted(float(value), column.factor or 1), column.currency


def _has_a_figure(text: str) -> bool:
    """Alone, or before a unit, as in '5 days'."""
    found = _WITH_UNIT.fullmatch(clean(text)[: limits.NAME_CHARACTERS])
    return bool(number_readings(text) or (found and parse_unit(words_of(found["after"]))))


def read_quantities(value: Any, column: Column, locale: Locale) -> list[float]:
    """A list, or one cell with semicolons between the numbers."""
    items = value if isinstance(value, list) else [value]
    if isinstance(value, str):
        items = [text for text in re.split(r"[;/\n]|, | or ", value) if clean(text)]
        if re.search(r"\d{4},\d+00\b", value):
            raise ValueError(f"{quoted(value)} is ambiguous. Put semicolons between the numbers.")
    return [read_quantity(_as_parcel(item, column), column, locale, Clock())[0] for item in items]


def _as_parcel(item: Any, column: Column) -> Any:
    """600,000 is not six hundred, where only the one could be a parcel."""
    readings = number_readings(item).values() if isinstance(item, str) else ()
    likely = {size for size in readings if _PARCEL_M3[0] <= size * (column.factor or 1) <= _PARCEL_M3[1]}
    return likely.pop() if len(likely) == 1 else item


def _shown_as_percentage(share: float, column: Column) -> float:
    """A cell that shows 50% holds 0.5, whatever its heading says."""
    unit = column.field.unit
    if unit and unit.dimension == "share":
        return converted(float(share), 1 / unit.factor)
    if 0 < abs(share) <= 1:
        raise ValueError(f"the cell shows {share:.0%}, and this is no share. Format it as a number.")
    return read_quantity(float(share), column, Locale(), Clock())[0]


def _hour(moment: datetime, column: Column, clock: Clock) -> float:
    hour = clock.hour(moment, column.zone)
    return max(hour, 0.0) if column.field.key in _ALREADY_SO else hour


def _clock_hours(value: Any, field: Field) -> float | None:
    """A length of time typed as 2:30, or an hour of the day as 06:00 or 6 pm."""
    if (length := as_duration(value)) is not None:
        return length / timedelta(hours=1)
    text = clean(str(value)) if isinstance(value, str | time) else ""
    if field.key.endswith("_hour") and (found := _TIME_OF_DAY.fullmatch(text)):
        hour, half = int(found[1]), (found[3] or "").lower()
        if half and hour > 12:
            raise ValueError(f"{quoted(value)} is not a time of day.")
        return (hour % 12 + 12 * (half == "pm") if half else hour) + int(found[2] or 0) / 60
    if not (found := _CLOCK.fullmatch(text)):
        return None
    if field.is_moment:
        raise ValueError(f"{quoted(value)} is a time of day; give the date too.")
    return (
        int(found[1]) * 3600 + int(found[2]) * 60 + round(float((found[3] or "0").replace(",", ".")))
    ) / 3600


def _number_and_unit(text: str, column: Column, locale: Locale) -> tuple[float, Column]:
    """'30 days' brings its own unit, and '$1,200' its currency."""
    field = column.field
    if field.key.endswith("tolerance"):
        text = re.sub(r"^(±|\+/?-) ?", "", text)
    found = (
        None if number_readings(text) or len(text) > limits.NAME_CHARACTERS else _WITH_UNIT.fullmatch(text)
    )
    unit = found and parse_unit(words_of(f"{found['before'] or ''} {found['after']}"))
    if found and unit and field.unit:
        if unit.dimension == field.unit.dimension:
            text, column = found["number"], Column(field, unit.factor / field.unit.factor, unit.currency)
        elif unit.currency and unit.dimension == field.unit.dimension.partition("/")[0]:
            text, column = found["number"], column._replace(currency=unit.currency)
    if not field.required and not re.search(r"\d", text):
        raise ValueError(f"{quoted(text)} is not a number. Leave it out if there is none.")
    return parse_number(text, locale, field.ceiling / (column.factor or 1)), column
