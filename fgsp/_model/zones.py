"""Time zones, and the clock times that they skip or repeat."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from importlib.resources import files
from typing import Any
from zoneinfo import ZoneInfo

from fgsp._model.errors import suggest

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+\-−])(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE | re.ASCII)
_WIDEST_OFFSET = timedelta(hours=14)


class _PackagedZone(ZoneInfo):
    """With the rules of the tzdata package. The system's differ by machine, and so would verdicts."""

    def __reduce__(self) -> tuple[Any, ...]:
        return zone_named, (self.key,)


@cache
def zone_names() -> dict[str, str]:
    """By their names in lower case."""
    return {name.casefold(): name for name in files("tzdata").joinpath("zones").read_text().split()}


@cache
def _packaged(name: str) -> ZoneInfo:
    with files("tzdata").joinpath(f"zoneinfo/{name}").open("rb") as file:
        return _PackagedZone.from_file(file, key=name)


def zone_named(name: str) -> tzinfo:
    """A zone by its name, or a fixed offset such as UTC-3. `str` of it gives the name back."""
    if found := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        if offset <= _WIDEST_OFFSET:
            return timezone(offset if found[1] == "+" else -offset)
    known = zone_names()
    if spelt := known.get("utc" if name == "Z" else name.casefold().replace(" ", "_")):
        return _packaged(spelt)
    hint = suggest(name, known.values()) if "/" in name else "Give one such as America/Sao_Paulo or UTC-3."
    raise ValueError(f"'{name}' is not a time zone. {hint}")


def reversed_sign(name: str) -> str:
    """A warning about a name such as Etc/GMT-3, whose sign is the opposite of the usual; else nothing."""
    found = re.fullmatch(r"Etc/GMT([+-])([1-9]\d?)", name, re.IGNORECASE)
    if not found:
        return ""
    usual = f"UTC{'+' if found[1] == '-' else '-'}{found[2]}"
    return (
        f"the time zone '{name}' means {usual}. Write {usual}, or UTC{found[1]}{found[2]} if that is meant."
    )


def is_unclear(clock: datetime, zone: tzinfo) -> bool:
    """Whether this clock time comes twice or never, as the clocks change."""
    return clock.replace(tzinfo=zone, fold=0).utcoffset() != clock.replace(tzinfo=zone, fold=1).utcoffset()


def localised(moment: datetime, zone: tzinfo) -> datetime:
    """The moment with a fixed offset, so that differences are true hours. With none, it is `zone`'s."""
    if not 1900 <= moment.year <= 2999:
        raise ValueError(f"the year {moment.year} is not between 1900 and 2999.")
    if moment.tzinfo is None:
        if is_unclear(moment, zone):
            raise ValueError(
                f"{moment:%Y-%m-%d %H:%M} is ambiguous in {zone}, where the clocks change then. "
                f"Add the offset, as in {moment.replace(tzinfo=zone).isoformat(' ', 'minutes')}."
            )
        moment = moment.replace(tzinfo=zone)
    offset = moment.utcoffset()
    return moment.replace(tzinfo=timezone(offset) if offset else UTC)
