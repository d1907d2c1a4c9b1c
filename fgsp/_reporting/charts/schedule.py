"""A replay as Gantt charts, by ship and by berth."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

from fgsp._auditing.outcome import Activity, Audit, CallOutcome
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan
from fgsp._model.scenario import Place
from fgsp._reporting.charts import captions, gantt
from fgsp._reporting.charts.gantt import Bar, Lane, Mark
from fgsp._reporting.charts.stocks import loss_hover
from fgsp._reporting.charts.style import hover
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Block, Codes, Section

Visit = tuple[str, int]  # a ship, and the index of its call
MINUTE_H = 1 / 60
STRIPS = "A pale strip shows the plan, where the outcome differs."


def by_ship(timeline: Timeline, plan: Plan, audit: Audit, planned: Audit | None = None) -> Section:
    lanes = {ship.name: Lane(ship.name) for ship in sorted(plan.ships, key=lambda s: in_order(s.name))}
    above = captions.above(timeline, audit.calls) if len(lanes) <= 16 else {}
    inside = {} if above else captions.inside(timeline, audit.calls)
    for name, marks in above.items():
        lanes[name].labels = marks
    for activity, bar in _bars(timeline, audit):
        text = inside.get(activity.place, "") if activity.kind == "pumping" else ""
        fits = captions.fits(timeline, text, bar.to_h - bar.from_h)
        lanes[activity.ship].bars.append(bar._replace(inside=text if fits else ""))
    for activity, bar in _changed(timeline, audit, planned):
        lanes[activity.ship].planned.append(bar)
    off_hire = {tanker.name: tanker.off_hire for tanker in timeline.scenario.tankers}
    for ship in plan.ships:
        periods = [(period.from_h, period.to_h) for period in off_hire.get(ship.tanker, ())]
        lanes[ship.name].bars += _spells(timeline, "off hire", ship.name, periods)
    for fault in audit.violations:
        if fault.ship in lanes and fault.hour is not None:
            lanes[fault.ship].faults.append(Mark(fault.hour, hover(fault.message)))

    rows = [lane for lane in lanes.values() if lane.bars or lane.planned]
    row_px = min(max(360 // (len(rows) or 1), 24), 36) + 12 * bool(above) + 8 * bool(planned)
    blocks: list[Block] = [*gantt.gantt("Gantt chart by ship", timeline, rows, row_px, bool(above))]
    if codes := [(text, place) for place, text in inside.items() if text != place]:
        blocks.append(Codes(codes))
    return Section("Ships", blocks, STRIPS if planned else "", gantt.keys(rows))


def by_berth(
    timeline: Timeline, audit: Audit, disturbances: Sequence[Disturbance], planned: Audit | None = None
) -> Section:
    berths, lane_of = _berths(timeline, audit.calls)
    calls = {(call.ship, call.call): call for call in audit.calls}
    for activity, bar in _bars(timeline, audit):
        call = calls.get((activity.ship, activity.call))
        if call and activity.from_h >= call.arrive_h - HOURS_TOLERANCE:
            queuing = bar.kind == "waiting" and activity.to_h <= call.moor_h + HOURS_TOLERANCE
            lane_of[call.ship, call.call].bars.append(bar._replace(kind="queuing") if queuing else bar)
    for activity, bar in _changed(timeline, audit, planned):
        if activity.kind in ("mooring", "pumping"):
            lane_of.get((activity.ship, activity.call), berths[activity.place][0]).planned.append(bar)
    for place in timeline.scenario.places:
        for lane in berths[place.name]:
            lane.bars += _spells(timeline, "closed", place.name, _closures(place, disturbances))
    for tank in audit.tanks:
        for spell in tank.spells:
            berths[tank.place][0].bars.append(
                Bar("lost", spell.from_h, spell.to_h, loss_hover(timeline, tank, spell))
            )
    for fault in audit.violations:
        if fault.place in berths and fault.hour is not None:
            berths[fault.place][0].faults.append(Mark(fault.hour, hover(fault.message)))
    for call in audit.calls:
        captions.after(timeline, call, lane_of[call.ship, call.call])

    rows = [lane for lanes in berths.values() for lane in lanes]
    row_px = min(max(gantt.PRINTABLE_PX // len(rows), 15), 24) + 5 * bool(planned)
    charts = gantt.gantt("Gantt chart by berth", timeline, rows, row_px)
    return Section("Berths", charts, STRIPS if planned else "", gantt.keys(rows))


def in_order(name: str) -> list[str]:
    """A sort key by which Aframax-2 comes before Aframax-10."""
    return [part.zfill(20) if part.isdigit() else part.casefold() for part in re.split(r"(\d+)", name)]


def _bars(timeline: Timeline, audit: Audit, prefix: str = "") -> Iterator[tuple[Activity, Bar]]:
    calls = {(call.ship, call.call): call for call in audit.calls}
    ports = {port.name for port in timeline.scenario.ports}
    for activity in audit.activities:
        kind: str = activity.kind
        sliver = kind == "waiting" and activity.to_h - activity.from_h < MINUTE_H  # from rounding the plan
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


def _changed(timeline: Timeline, audit: Audit, planned: Audit | None) -> list[tuple[Activity, Bar]]:
    """The planned bars of each call that did not go to plan."""
    if planned is None:
        return []
    hours = {(call.ship, call.call): (call.depart_h, call.start_h, call.end_h) for call in audit.calls}
    kept = {
        (call.ship, call.call)
        for call in planned.calls
        if (made := hours.get((call.ship, call.call)))
        and math.dist(made, (call.depart_h, call.start_h, call.end_h)) < MINUTE_H
    }
    return [(a, bar) for a, bar in _bars(timeline, planned, "As planned: ") if (a.ship, a.call) not in kept]


def _spells(timeline: Timeline, kind: str, name: str, periods: Iterable[tuple[float, float]]) -> list[Bar]:
    return [
        Bar(kind, from_h, to_h, hover(name, f"{kind.capitalize()} {timeline.span(from_h, to_h)}"))
        for from_h, to_h in periods
        if from_h < timeline.end_h and to_h > 0
    ]


def _closures(place: Place, disturbances: Iterable[Disturbance]) -> Iterator[tuple[float, float]]:
    yield from ((period.from_h, period.to_h) for period in place.closed)
    for event in disturbances:
        if (event.kind, event.target) == ("close", place.name):
            yield event.from_h or 0, math.inf if event.to_h is None else event.to_h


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
