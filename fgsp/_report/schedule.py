"""A replay as Gantt charts, by ship and by berth."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from fgsp._audit.outcome import Activity, Audit, CallOutcome
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan
from fgsp._report import gantt
from fgsp._report.blocks import Block, Codes, Section
from fgsp._report.gantt import Bar, Lane, Mark
from fgsp._report.style import hover, shorten, text_px
from fgsp._report.timeline import Timeline

Visit = tuple[str, int]  # a ship, and the index of its call


def by_ship(timeline: Timeline, plan: Plan, audit: Audit, planned: Audit | None = None) -> Section:
    lanes = {ship.name: Lane(ship.name) for ship in sorted(plan.ships, key=lambda s: in_order(s.name))}
    scale = gantt.px_per_h(timeline)
    named = len(lanes) <= 16 and _name_calls(timeline, lanes, audit.calls, scale)
    codes = {} if named else _codes(timeline)
    for activity, bar in _bars(timeline, audit):
        code = codes.get(activity.place, "") if activity.kind == "pumping" else ""
        fits = (bar.to_h - bar.from_h) * scale + 3 >= text_px(code, gantt.LABEL_PX)
        lanes[activity.ship].bars.append(bar._replace(inside=code if fits else ""))
    for activity, bar in _bars(timeline, planned, "As planned: ") if planned else ():
        lanes[activity.ship].planned.append(bar)
    off_hire = {tanker.name: tanker.off_hire for tanker in timeline.scenario.tankers}
    for ship in plan.ships:
        for period in off_hire.get(ship.tanker, ()):
            lanes[ship.name].bars.append(_spell(timeline, "off hire", ship.name, period.from_h, period.to_h))
    for fault in audit.violations:
        if fault.ship in lanes and fault.hour is not None:
            lanes[fault.ship].faults.append(Mark(fault.hour, hover(fault.message)))

    rows = [lane for lane in lanes.values() if lane.bars or lane.planned]
    row_px = (
        (46 if len(rows) <= 8 else 38) if named else 36 if len(rows) <= 6 else 30 if len(rows) <= 12 else 24
    )
    blocks: list[Block] = [
        *gantt.gantt("Gantt chart by ship", timeline, rows, row_px + 8 * bool(planned), named)
    ]
    if any(bar.inside for lane in rows for bar in lane.bars):
        called = {call.place for call in audit.calls}
        blocks.append(Codes([(code, place) for place, code in codes.items() if place in called]))
    lead = "The strip under each ship is the plan." if planned else ""
    return Section("Ships", blocks, lead, gantt.keys(rows))


def by_berth(
    timeline: Timeline, audit: Audit, disturbances: Sequence[Disturbance], planned: Audit | None = None
) -> Section:
    berths, lane_of = _berths(timeline, audit.calls)
    calls = {(call.ship, call.call): call for call in audit.calls}
    for activity, bar in _bars(timeline, audit):
        call = calls.get((activity.ship, activity.call))
        if call and activity.from_h >= call.arrive_h - HOURS_TOLERANCE:
            lane_of[call.ship, call.call].bars.append(bar)
    for activity, bar in _bars(timeline, planned, "As planned: ") if planned else ():
        if activity.kind in ("mooring", "pumping"):
            lane_of.get((activity.ship, activity.call), berths[activity.place][0]).planned.append(bar)
    for place, from_h, to_h in _closures(timeline, disturbances):
        for lane in berths.get(place, ()) if from_h < timeline.end_h and to_h > 0 else ():
            lane.bars.append(_spell(timeline, "closed", place, from_h, to_h))
    for tank in audit.tanks:
        for spell in tank.spells:
            lost = f"{timeline.volume(spell.volume_m3)} lost"
            told = hover(tank.place, lost, timeline.span(spell.from_h, spell.to_h))
            berths[tank.place][0].bars.append(Bar("lost", spell.from_h, spell.to_h, told))
    for fault in audit.violations:
        if fault.place in berths and fault.hour is not None:
            berths[fault.place][0].faults.append(Mark(fault.hour, hover(fault.message)))

    rows = [lane for lanes in berths.values() for lane in lanes]
    _name_ships(timeline, audit.calls, lane_of)
    row_px = (26 if len(rows) <= 16 else 20 if len(rows) <= 35 else 15) + 5 * bool(planned)
    lead = "The strip under each berth is the plan." if planned else ""
    return Section(
        "Berths", gantt.gantt("Gantt chart by berth", timeline, rows, row_px), lead, gantt.keys(rows)
    )


def in_order(name: str) -> list[str]:
    """A sort key by which Aframax-2 comes before Aframax-10."""
    return [part.zfill(20) if part.isdigit() else part.casefold() for part in re.split(r"(\d+)", name)]


def _bars(timeline: Timeline, audit: Audit, prefix: str = "") -> Iterator[tuple[Activity, Bar]]:
    calls = {(call.ship, call.call): call for call in audit.calls}
    ports = {port.name for port in timeline.scenario.ports}
    for activity in audit.activities:
        kind: str = activity.kind
        sliver = kind == "waiting" and activity.to_h - activity.from_h < 1 / 60  # from rounding the plan
        if sliver or activity.from_h > timeline.end_h:
            continue
        if kind == "pumping":
            kind = "discharging" if activity.place in ports else "loading"
        what = _describe(timeline, kind, activity, calls.get((activity.ship, activity.call)))
        burnt = f"{activity.fuel_t:,.1f} t of fuel, {activity.co2_t:,.1f} t of CO₂" if activity.fuel_t else ""
        told = hover(prefix + activity.ship, what, timeline.span(activity.from_h, activity.to_h), burnt)
        yield activity, Bar(kind, activity.from_h, activity.to_h, told)


def _describe(timeline: Timeline, kind: str, activity: Activity, call: CallOutcome | None) -> str:
    if kind in ("ballast", "laden"):
        leg = f"{call.origin} to {call.place}, {call.nm:,.0f} nm" if call else f"to {activity.place}"
        speed = f" at {activity.knots:.3g} kn" if activity.knots else ""
        return f"{gantt.LOOKS[kind].key.label}{speed}: {leg}"
    if kind == "waiting":
        return f"Waiting, bound for {activity.place}" + (f": {activity.cause}" if activity.cause else "")
    volume = f" {timeline.volume(activity.volume_m3)}" if kind != "mooring" else ""
    return f"{kind.capitalize()}{volume} at {activity.place}"


def _spell(timeline: Timeline, kind: str, name: str, from_h: float, to_h: float) -> Bar:
    return Bar(kind, from_h, to_h, hover(name, f"{kind.capitalize()} {timeline.span(from_h, to_h)}"))


def _closures(timeline: Timeline, disturbances: Iterable[Disturbance]) -> Iterator[tuple[str, float, float]]:
    for place in timeline.scenario.places:
        yield from ((place.name, period.from_h, period.to_h) for period in place.closed)
    for event in disturbances:
        if event.kind == "close":
            yield event.target, event.from_h or 0, math.inf if event.to_h is None else event.to_h


def _codes(timeline: Timeline) -> dict[str, str]:
    """Letters for ports and numbers for FPSOs, where there is no room for names."""
    ports = {
        port.name: chr(ord("A") + n % 26) + str(n // 26 or "")
        for n, port in enumerate(timeline.scenario.ports)
    }
    return ports | {fpso.name: str(n) for n, fpso in enumerate(timeline.scenario.fpsos, 1)}


def _berths(
    timeline: Timeline, calls: Sequence[CallOutcome]
) -> tuple[dict[str, list[Lane]], dict[Visit, Lane]]:
    """A lane for each berth that is used, and the lane of each call."""
    scenario = timeline.scenario
    berths = {place.name: [Lane(place.name)] for place in (*scenario.ports, *scenario.fpsos)}
    free_h = {name: [-math.inf] for name in berths}
    lane_of = {}
    for call in sorted(calls, key=lambda call: call.moor_h):
        hours = free_h[call.place]
        berth = next((n for n, hour in enumerate(hours) if hour <= call.moor_h + HOURS_TOLERANCE), len(hours))
        if berth == len(hours):
            berths[call.place][0].name = f"{call.place}, berth 1"
            berths[call.place].append(Lane(f"{call.place}, berth {berth + 1}"))
        hours[berth : berth + 1] = [call.end_h]
        lane_of[call.ship, call.call] = berths[call.place][berth]
    return berths, lane_of


def _name_calls(
    timeline: Timeline, lanes: dict[str, Lane], calls: Sequence[CallOutcome], scale: float
) -> bool:
    """Write each call's place above it, if most names have room there."""
    labels, whole = [], 0
    for call, after in pairwise([*sorted(calls, key=lambda call: (call.ship, call.call)), None]):
        assert call is not None
        until_h = after.moor_h if after and after.ship == call.ship else timeline.end_h
        room_px = (until_h - call.moor_h) * scale - 4
        text = shorten(call.place, room_px, gantt.LABEL_PX)
        whole += text == call.place or room_px > 70
        labels.append((call.ship, Mark(call.moor_h, text)))
    if whole < 0.75 * len(calls):
        return False
    for ship, label in labels:
        lanes[ship].labels.append(label)
    return True


def _name_ships(timeline: Timeline, calls: Sequence[CallOutcome], lane_of: dict[Visit, Lane]) -> None:
    """Write each call's ship after it, where nothing else is drawn."""
    scale = gantt.px_per_h(timeline)
    for call in calls:
        lane = lane_of[call.ship, call.call]
        later = (bar.from_h for bar in lane.bars if bar.to_h > call.end_h + HOURS_TOLERANCE)
        until_h = min(later, default=timeline.end_h)
        if text_px(call.ship, gantt.LABEL_PX) + 6 <= (until_h - call.end_h) * scale:
            lane.labels.append(Mark(call.end_h + 3 / scale, call.ship))
