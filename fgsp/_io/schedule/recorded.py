"""What a plan holds besides its calls. It goes in rows of its own, which sorting and deleting leave alone."""

import json
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from fgsp._io.formats.grids import Grid
from fgsp._io.parsing.notices import notice
from fgsp._io.schedule.exact import hours_between
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan

_KEYS = {
    "# loss": "losses",
    "# disturbance": "disturbances",
    "# idle ship": "idle",
    "# margin": "margin_h",
    "# cause": "causes",
    "# present": "at_h",
    "# price": "prices",
}


def recorded_rows(plan: Plan, start: datetime | None, usual_margin_h: float) -> list[list[Any]]:
    hour_0 = {"hour_0": start.isoformat()} if start else {}
    items = [("# loss", loss.model_dump(exclude_none=True)) for loss in plan.losses]
    items += [("# disturbance", event.model_dump(exclude_none=True) | hour_0) for event in plan.disturbances]
    items += [("# idle ship", ship.model_dump()) for ship in plan.ships if not ship.calls]
    if plan.margin_h or (plan.margin_h is not None and usual_margin_h):
        items.append(("# margin", {"margin_h": plan.margin_h}))
    if prices := plan.model_dump(include={"margin_cost", "preferences_cost"}, exclude_none=True):
        rows = sum(len(ship.calls) for ship in plan.ships) + len(plan.outside_lifts)
        items.append(("# price", prices | {"rows": rows}))
    items += [("# cause", cause.model_dump(exclude_none=True)) for cause in plan.causes]
    if plan.at_h:
        items.append(("# present", {"at_h": plan.at_h} | hour_0))
    return [[tag, json.dumps(item, ensure_ascii=False, separators=(",", ":"))] for tag, item in items]


def tag_in(row: list[Any]) -> str | None:
    return next((cell.strip() for cell in row if isinstance(cell, str) and cell.strip() in _KEYS), None)


def read_recorded(grids: Iterable[Grid], start: datetime | None) -> tuple[dict[str, Any], list[float | None]]:
    """The plan's keys, and for each disturbance the hours by which `start` has moved, if it tells."""
    found: dict[str, Any] = {}
    shifts_h: list[float | None] = []
    for grid in grids:
        for number, row in enumerate(grid.rows(), 1):
            if not (tag := tag_in(row)):
                continue
            try:
                [item] = [json.loads(cell) for cell in row if str(cell).lstrip().startswith("{")]
                if tag == "# disturbance":
                    shifts_h.append(hours_between(start, item.pop("hour_0")) if "hour_0" in item else None)
                elif tag == "# present":
                    item["at_h"] = max(item["at_h"] + hours_between(start, item.get("hour_0")), 0.0)
            except (ValueError, TypeError, KeyError, RecursionError):
                where = f"{grid.where}, row {number}"
                raise InputError(f"{where}: this row was changed. Undo or delete it.") from None
            if tag in ("# margin", "# present"):
                found[_KEYS[tag]] = item.get(_KEYS[tag])
            else:
                found.setdefault(_KEYS[tag], []).append(item)
    return found, shifts_h


def on_their_dates(
    events: Iterable[Disturbance], shifts_h: Iterable[float], source: str
) -> Iterator[Disturbance]:
    """What lies before the new start is cut off."""
    for event, shift_h in zip(events, shifts_h, strict=True):
        if not shift_h or (event.kind == "delay" and event.from_h is None):
            yield event
            continue
        from_h = (event.from_h or 0) + shift_h
        to_h = None if event.to_h is None else event.to_h + shift_h
        hours = None if event.hours is None else event.hours + min(from_h, 0)
        if from_h < 0 and any(left is not None and left <= 0 for left in (to_h, hours)):
            notice(f"{source}: the recorded {event.kind} of '{event.target}' is over by the start; left out.")
        else:
            yield event.replace(from_h=max(from_h, 0.0), to_h=to_h, hours=hours)
