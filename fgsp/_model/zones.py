"""Time zones, and the clock times that they skip or repeat."""

from datetime import UTC, datetime, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from fgsp._model.errors import suggest


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = sorted(available_timezones())
    wanted = name.casefold().replace(" ", "_")
    if same := [zone for zone in known if zone.casefold() == wanted]:
        return ZoneInfo(same[0])
    hint = suggest(name, known) if "/" in name else "Give a name such as UTC or America/Sao_Paulo."
    raise ValueError(f"'{name}' is not a time zone. {hint}")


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
