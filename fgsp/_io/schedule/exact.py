"""The cell in which a row keeps what was written, unrounded, so that an edit can be told from a rounding.

It reads `[DEPART START VOLUME key=value ...]`; older schedules have only the three numbers. It holds no
comma, quote or accent, so that it survives any way of saving CSV.
"""

import json
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import quote, unquote

from fgsp._io.schedule.edits import Written
from fgsp._model.display import M3_PER_BBL
from fgsp._model.plan import Call

_LISTS = ("contents", "diversions")
_ROUNDING_S = 0.51  # a time may have been cut to the second, or rounded up to it


def exact_cell(written: Written, start: datetime | None) -> str:
    call = written.call.model_dump(exclude_none=True)
    words = {"ship": written.ship or "", "call": written.number, "place": call["place"]}
    words |= {"knots": call["knots"], "cargo": call.get("cargo", "")}
    words |= {key: json.dumps(call[key], separators=(",", ":")) for key in _LISTS if call[key]}
    words |= {"hour0": start.isoformat()} if start else {}
    keyed = (f"{key}={quote(str(value), safe=':+')}" for key, value in words.items())
    return f"[{call['depart_h']!r} {call['start_h']!r} {call['volume_m3']!r} {' '.join(keyed)}]"


def written_in(cell: str, row: dict[str, Any], start: datetime | None) -> Written | None:
    """With its hours counted from `start`. What an older cell lacks is as `row` has it; none if damaged."""
    try:
        depart_h, start_h, volume_m3, *rest = cell.strip("[]").split()
        words = {key: unquote(value) for key, _, value in (word.partition("=") for word in rest)}
        found: dict[str, Any] = {"knots": 0, "call": 0} | row | words
        shift_h = hours_between(start, words.get("hour0"))
        contents, diversions = (json.loads(words.get(key, "[]")) for key in _LISTS)
        call = Call(
            place=found["place"],
            depart_h=float(depart_h) + shift_h,
            knots=float(found["knots"]),
            start_h=float(start_h) + shift_h,
            volume_m3=float(volume_m3),
            cargo=found.get("cargo") or None,
            contents=contents,
            diversions=[leg | {"depart_h": leg["depart_h"] + shift_h} for leg in diversions],
        )
        return Written(found["ship"] or None, int(found["call"]), call)
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        return None


def hours_between(start: datetime | None, hour_0: str | None) -> float:
    """What to add to hours that count from `hour_0`, so that they count from `start`."""
    return (datetime.fromisoformat(hour_0) - start) / timedelta(hours=1) if start and hour_0 else 0.0


def exact_volume(shown_m3: float, exact_m3: float) -> float:
    roundings = (round(exact_m3 / unit, digits) * unit for unit in (1, M3_PER_BBL) for digits in (2, 0))
    return exact_m3 if any(abs(shown_m3 - rounded) < 1e-6 for rounded in roundings) else shown_m3


def exact_hour(shown_h: float, exact_h: float) -> float:
    """Plans run to the second, and a spreadsheet that saves CSV drops the seconds."""
    lost_s = (exact_h - shown_h) * 3600 + _ROUNDING_S
    on_the_minute = abs(shown_h * 60 - round(shown_h * 60)) < 1e-6
    if on_the_minute and 0 < lost_s < 60.5:  # a whole minute earlier is an edit
        return exact_h
    if abs(round(exact_h, 2) - shown_h) < 1e-9:
        return exact_h
    # As it was, or moved by whole minutes: keep the fraction of a second, so that calls moved together fit.
    if not on_the_minute and lost_s % 60 < 1 + _ROUNDING_S:
        return exact_h - lost_s // 60 / 60
    return shown_h
