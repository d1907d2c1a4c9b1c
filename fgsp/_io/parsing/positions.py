"""Latitudes and longitudes as navigators write them: 25°12'S, S 25 12.5, 042-30-15W, 6049N, -25:12:30."""

import re

from fgsp._io.parsing.notices import quoted
from fgsp._io.parsing.numbers import number_readings

_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[-+])? ?(?P<degrees>{_PART})"
    rf"(?:(?: ?° ?|[-: ])(?P<minutes>{_PART})(?:(?: ?' ?|[-: ])(?P<seconds>{_PART}) ?\"?| ?')?| ?°)?"
    r" ?(?P<after>[NSEW])?",
    re.ASCII,
)
# Degrees, minutes and seconds with nothing between them. Only its letter tells it from a number.
_PACKED = re.compile(
    r"(?=.*[NSEW])([NSEW])? ?(\d{2,3})(\d\d(?=\d\d))?(\d\d(?:[.,]\d+)?) ?([NSEW])?", re.ASCII
)
_MARKS = str.maketrans("º˚′’‘´`″”“−–", "°°'''''\"\"\"--")
_HEMISPHERES = {"lat": ("N", "S"), "lon": ("E", "W")}


def parse_angle(value: object, axis: str) -> float | None:
    """Decimal degrees; none if the value is a plain number, or no angle at all."""
    if not isinstance(value, str) or number_readings(value):
        return None
    text = " ".join(value[:80].translate(_MARKS).upper().replace("''", '"').replace("DEG", "°").split())
    if packed := _PACKED.fullmatch(text):
        text = " ".join(filter(None, packed.groups()))
    if not (found := _ANGLE.fullmatch(text)):
        return None
    parts = [float(part.replace(",", ".")) for part in found.group("degrees", "minutes", "seconds") if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError(f"{quoted(value)} is not in whole degrees, with minutes and seconds under 60.")
    positive, negative = _HEMISPHERES[axis]
    letters = {found["before"], found["after"]} - {None}
    if not letters <= {positive} and not letters <= {negative}:
        raise ValueError(f"{quoted(value)} must be {positive} or {negative}. Are the columns swapped?")
    if (found["sign"], *letters) in (("-", positive), ("+", negative)):
        raise ValueError(f"{quoted(value)} has a sign that contradicts its letter. Keep one.")
    degrees = round(sum(part / 60**place for place, part in enumerate(parts)), 12)
    return -degrees if found["sign"] == "-" or negative in letters else degrees
