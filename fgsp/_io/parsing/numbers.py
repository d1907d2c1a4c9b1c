"""Numbers as people type them: 1,234.5 and 1.234,5 and 1 234,5 and (12)."""

import math
import re
import unicodedata

from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import quoted


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{other} '’])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:[{other}]\d\d)+,\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_LONGEST = 60


def number_readings(text: str, ceiling: float = math.inf) -> dict[str, float]:
    """The value under each decimal mark that the text fits."""
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text[: _LONGEST + 1])).strip()
    if negative := re.fullmatch(r"\((.*)\)|(.*\d)-", text):
        text = f"-{negative[1] or negative[2]}"
    readings = {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if len(text) <= _LONGEST and pattern.fullmatch(text)
    }
    return {mark: value for mark, value in readings.items() if abs(value) <= ceiling} or readings


def unambiguous(number: float, mark: str = ".") -> str:
    """Text that reads back exactly in any locale: 1.234 could be over a thousand, so it is 1.2340."""
    text = repr(float(number)).removesuffix(".0")
    return (f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text).replace(".", mark)


def parse_number(text: str, locale: Locale, ceiling: float = math.inf) -> float:
    readings = number_readings(text, ceiling)
    if not readings:
        raise ValueError(f"{quoted(text)} is not a number.")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if mark := locale.choose(set(readings)):
        return readings[mark]
    large = max(readings.values(), key=abs)
    raise ValueError(f"{quoted(text)} is ambiguous. Write {large:.0f}, or {text}0 for the decimal.")
