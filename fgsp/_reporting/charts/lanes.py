"""A replay as the rows of Gantt charts, by ship and by berth."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from fgsp._auditing.outcome import Audit, CallOutcome, OutsideLiftOutcome
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.disturbance import Disturbance
from fgsp._model.scenario import Place
from fgsp._reporting import words
from fgsp._reporting.charts import bars, captions
from fgsp._reporting.charts.captions import Caption, Position
from fgsp._reporting.charts.gantt import Bar, Lane, Mark
from fgsp._reporting.charts.stocks import loss_hover
from fgsp._reporting.charts.style import hover
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.tables.plan import OUTSIDE

Stay = CallOutcome | OutsideLiftOutcome
_S = TypeVar("_S", bound=Stay)


def by_ship(timeline: Timeline, audit: Audit, planned: Audit | None = None) -> list[Lane]:
    scenario = timeline.scenario
    fleet = {ship.name: ship.tanker for ship in scenario.ships}
    fleet |= {ship.name: ship.tanker for ship in timeline.plan.ships if ship.calls}
    lanes = {name: Lane(name) for name in sorted(fleet, key=words.in_order)}
    for activity, bar in bars.of_ships(timeline, audit):
        lanes.setdefault(activity.ship, Lane(activity.ship)).bars.append(bar)
    for activity, bar in bars.as_planned(timeline, audit, planned):
        lanes.setdefault(activity.ship, Lane(activity.ship)).planned.append(bar)
    tankers = {tanker.name: tanker for tanker in scenario.tankers}
    for name, lane in lanes.items():
        tanker = tankers.get(fleet.get(name, ""))
        off_hire = (scenario.particulars(tanker, name).off_hire if tanker else None) or ()
        lane.bars += bars.of_periods(timeline, "off hire", name, ((p.from_h, p.to_h) for p in off_hire))
        _caption_stays(timeline, lane, [call for call in audit.calls if call.ship == name])
    for fault in audit.violations:
        if fault.ship in lanes and fault.hour is not None:
            lanes[fault.ship].faults.append(Mark(fault.hour, hover(fault.message)))
    return [*lanes.values(), *_outside_lanes(timeline, audit)]


def _outside_lanes(timeline: Timeline, audit: Audit) -> Iterator[Lane]:
    for lifts in _side_by_side(audit.outside_lifts):
        lane = Lane(OUTSIDE, [bar for lift in lifts for bar in bars.of_outside_lift(timeline, lift)])
        _caption_stays(timeline, lane, lifts)
        yield lane


def _cargoes(stay: Stay) -> tuple[str, ...]:
    return stay.cargoes if isinstance(stay, CallOutcome) else (stay.cargo,)


def _caption_stays(timeline: Timeline, lane: Lane, stays: Sequence[Stay]) -> None:
    """Lifts are named above the bars and discharges below, which gives each a whole voyage of room."""
    scenario = timeline.scenario
    ports, cargoes = {port.name for port in scenario.ports}, {cargo.name: cargo for cargo in scenario.cargoes}
    short = captions.short_names(ports) | captions.short_names(fpso.name for fpso in scenario.fpsos)
    next_h: dict[Position, float] = {"above": timeline.end_h, "below": timeline.end_h}
    for stay in sorted(stays, key=lambda stay: -stay.moor_h):
        side: Position = "below" if stay.place in ports else "above"
        wordings = captions.of_call(stay.place, short[stay.place], _cargoes(stay))
        lane.captions += [Caption(side, stay.moor_h, next_h[side], wordings), _volume(timeline, stay)]
        next_h[side] = stay.moor_h
        for name in _cargoes(stay):
            if side == "above" and name in cargoes:
                lane.bars += bars.of_laycan(timeline, cargoes[name])


def _volume(timeline: Timeline, stay: Stay) -> Caption:
    return Caption("inside", stay.start_h, stay.end_h, captions.of_volume(timeline.display, stay.volume_m3))


def _side_by_side(stays: Iterable[_S]) -> list[list[_S]]:
    """Each stay in the first row that is free."""
    rows: list[list[_S]] = []
    for stay in sorted(stays, key=lambda stay: stay.moor_h):
        row = next((row for row in rows if row[-1].end_h <= stay.moor_h + HOURS_TOLERANCE), None)
        if row is None:
            rows.append(row := [])
        row.append(stay)
    return rows


def by_berth(
    timeline: Timeline, audit: Audit, disturbances: Sequence[Disturbance], planned: Audit | None = None
) -> list[Lane]:
    """A lane for each berth that is used. A plan names no berths, so each stay has the first free one."""
    scenario = timeline.scenario
    berths: dict[str, list[Lane]] = {}
    placed: list[tuple[list[Stay], Lane]] = []
    every: list[Stay] = [*audit.calls, *audit.outside_lifts]
    for place in (*scenario.ports, *scenario.fpsos):
        rows = _side_by_side(stay for stay in every if stay.place == place.name) or [[]]
        names = [f"{place.name}, berth {n + 1}" for n in range(len(rows))] if len(rows) > 1 else [place.name]
        closures = bars.of_periods(timeline, "closed", place.name, _closures(place, disturbances))
        berths[place.name] = [Lane(name, [*closures]) for name in names]
        placed += zip(rows, berths[place.name], strict=True)
    _draw_stays(timeline, audit, planned, berths, placed)
    _draw_troubles(timeline, audit, berths)
    short = captions.short_names({call.ship for call in audit.calls})
    for stays, lane in placed:
        _caption_berth(timeline, lane, stays, short)
    return [lane for _, lane in placed]


def _caption_berth(timeline: Timeline, lane: Lane, stays: Sequence[Stay], short: dict[str, str]) -> None:
    """Each stay's ship is named after it, as far as the next bar."""
    drawn = sorted((bar for bar in lane.bars if bar.kind != "laycan"), key=lambda bar: bar.to_h)
    queue = [bar for bar in drawn if bar.kind == "queuing"]
    next_h = timeline.end_h
    for stay in reversed(stays):
        while drawn and drawn[-1].to_h > stay.end_h + HOURS_TOLERANCE:
            next_h = min(next_h, drawn.pop().from_h)
        if isinstance(stay, CallOutcome):
            wordings = captions.of_call(stay.ship, short[stay.ship], stay.cargoes)
        else:
            wordings = [f"{stay.cargo}, outside the fleet", stay.cargo]
        lane.captions.append(Caption("beside", stay.end_h, next_h, [f" {text}" for text in wordings]))
        if not any(bar.from_h < stay.end_h and bar.to_h > stay.start_h for bar in queue):
            lane.captions.append(_volume(timeline, stay))


def _draw_stays(
    timeline: Timeline,
    audit: Audit,
    planned: Audit | None,
    berths: dict[str, list[Lane]],
    placed: list[tuple[list[Stay], Lane]],
) -> None:
    calls = {}
    for stay, lane in ((stay, lane) for stays, lane in placed for stay in stays):
        if isinstance(stay, CallOutcome):
            calls[stay.ship, stay.call] = stay, lane
        else:
            lane.bars += bars.of_outside_lift(timeline, stay)
    for activity, bar in bars.of_ships(timeline, audit):
        if (activity.ship, activity.call) not in calls:
            continue
        call, lane = calls[activity.ship, activity.call]
        if (
            call.arrive_h - HOURS_TOLERANCE
            <= activity.from_h
            <= activity.to_h
            <= call.end_h + HOURS_TOLERANCE
        ):
            queuing = bar.kind == "waiting" and activity.to_h <= call.moor_h + HOURS_TOLERANCE
            lane.bars.append(bar._replace(kind="queuing") if queuing else bar)
    for activity, bar in bars.as_planned(timeline, audit, planned):
        if activity.kind in ("mooring", "pumping"):
            _, lane = calls.get((activity.ship, activity.call), (None, berths[activity.place][0]))
            lane.planned.append(bar)
    for cargo in timeline.scenario.cargoes:
        berths[cargo.fpso][0].bars += bars.of_laycan(timeline, cargo)


def _draw_troubles(timeline: Timeline, audit: Audit, berths: dict[str, list[Lane]]) -> None:
    for tank in audit.tanks:
        for loss in tank.spells:
            berths[tank.place][0].bars.append(
                Bar("lost", loss.from_h, loss.to_h, loss_hover(timeline, tank, loss))
            )
    for fault in audit.violations:
        if fault.place in berths and fault.hour is not None:
            berths[fault.place][0].faults.append(Mark(fault.hour, hover(fault.message)))


def _closures(place: Place, disturbances: Iterable[Disturbance]) -> Iterator[tuple[float, float]]:
    yield from ((period.from_h, period.to_h) for period in place.closed)
    for event in disturbances:
        if (event.kind, event.target) == ("close", place.name):
            yield event.from_h or 0, math.inf if event.to_h is None else event.to_h
