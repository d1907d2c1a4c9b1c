"""How much room a cell takes in Arial, in the unit of a column's width: one digit."""

import re
import unicodedata
from datetime import date
from typing import Any

_WRAPS_AT = 9.5  # a longer text goes on to another line,
_LONGEST_WORD = 20  # and a longer word is broken


def least_width(cell: Any, number_format: str) -> float:
    """Words wrap. Figures and dates cannot, and show as ### where they do not fit."""
    if cell is None:
        return 0
    if isinstance(cell, str):
        longest_word = max(map(width, cell.split()), default=0)
        return min(max(longest_word, min(width(cell), _WRAPS_AT)), _LONGEST_WORD)
    if isinstance(cell, date):
        return width(re.sub("[ymdh]", "0", number_format.replace("mmm", "Nov")).replace('"', ""))
    if not number_format:
        return width(f"{cell:g}")
    shown = f"{cell:.2%}" if "%" in number_format else f"{cell:,.{2 if '.' in number_format else 0}f}"
    return width(shown) + number_format.startswith("+")


def width(text: str) -> float:
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "MWmw@%" or unicodedata.east_asian_width(letter) in "WF":
        return 1.7
    if letter in " .,:;'’-()/fijlrtI":
        return 0.55
    return 1.3 if letter.isupper() else 1.0


def lines(text: str, room: float) -> int:
    """How many it takes, wrapped between words."""
    count, used = 1, 0.0
    for word in text.split():
        if used and used + width(f" {word}") > room:
            count, used = count + 1, 0.0
        used += width(f" {word}" if used else word)
        while used > room:
            count, used = count + 1, used - room
    return count
