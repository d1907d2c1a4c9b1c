"""Figures as they read on a page."""

import re
from collections.abc import Sequence

NONE = "–"
ARROW = " → "


def count(number: int, noun: str) -> str:
    ending = "es" if noun.endswith("cargo") else "s"
    return f"{number:,} {noun}{'' if number == 1 else ending}"


def figure(value: float | None, decimals: int = 0, unit: str = "") -> str:
    return NONE if value is None else f"{value:z,.{decimals}f} {unit}".rstrip()


def tonnes(value: float) -> str:
    return figure(value, 1 if abs(value) < 1000 else 0)


def percent(share: float | None, decimals: int = 1) -> str:
    return NONE if share is None else f"{share:z,.{decimals}%}"


def signed(text: str) -> str:
    """A formatted difference, with its sign unless it reads as nothing."""
    if not any(digit in text for digit in "123456789"):
        return text.lstrip("-")
    return f"−{text[1:]}" if text.startswith("-") else f"+{text}"


def titled(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def some(names: Sequence[str], most: int = 4) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def precise(value: float | None) -> str:
    """A rate, which may be small."""
    return f"{value:#.3g}" if value and abs(value) < 1 else figure(value, 2)


def chance(share: float) -> str:
    """Never rounded to a certainty that it is not."""
    if 1e-9 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 - 1e-9 else percent(share).replace(".0%", "%")


def in_order(name: str) -> list[str]:
    """A sort key by which Aframax-2 comes before Aframax-10."""
    return [part.zfill(20) if part.isdigit() else part.casefold() for part in re.split(r"(\d+)", name)]
