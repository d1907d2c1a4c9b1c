"""Each ship at the hour of a replan: what it has done, where it is, and what it is free to do."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from math import inf

from fgsp._auditing.outcome import Audit, CallOutcome
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Call, Plan, Ship
from fgsp._model.scenario import Period, Scenario, Tanker
from fgsp._solvers.common.costs import distance_matrix
from fgsp._solvers.continuous.data.initial_state import ShipStart
from fgsp._solvers.continuous.data.ship_tables import starting_fleet

INDEFINITE_H = 1e6


@dataclass(frozen=True)
class Split:
    """One ship's calls, divided at the hour."""

    past: tuple[Call, ...]  # made or begun, at their actual times
    leg: CallOutcome | None  # the call that it has left for
    start: ShipStart
    note: str | None = None


def as_carried_out(call: Call, outcome: CallOutcome | None) -> Call:
    if outcome is None:
        return call
    return call.replace(depart_h=outcome.depart_h, start_h=outcome.start_h, volume_m3=outcome.volume_m3)


def outcomes_by_call(outcome: Audit) -> dict[tuple[str, int], CallOutcome]:
    return {(call.ship, call.call): call for call in outcome.calls}


def split_ships(scenario: Scenario, plan: Plan, outcome: Audit, at_h: float) -> list[Split]:
    """Every ship of the fleet, whether the plan uses it or not."""
    made = outcomes_by_call(outcome)
    return [
        _split(
            scenario,
            ship,
            [made.get((ship.name, i)) for i in range(len(ship.calls))],
            plan.disturbances,
            at_h,
        )
        for ship in (*plan.ships, *spare_ships(scenario, plan))
    ]


def spare_ships(scenario: Scenario, plan: Plan) -> Iterator[Ship]:
    fleet, taken = starting_fleet(scenario), {ship.name for ship in plan.ships}
    for tanker in scenario.tankers:
        spare = sum(ship.tanker == tanker.name for ship in fleet)
        if tanker.count is not None or tanker.cargo_m3:
            spare -= sum(ship.tanker == tanker.name for ship in plan.ships)
        names = (name for n in count(1) if (name := f"{tanker.name}-{n}") not in taken)
        yield from (Ship(name=name, tanker=tanker.name, calls=()) for name in islice(names, max(spare, 0)))


def _split(
    scenario: Scenario,
    ship: Ship,
    made: list[CallOutcome | None],
    disturbances: Sequence[Disturbance],
    at_h: float,
) -> Split:
    tanker = next(tanker for tanker in scenario.tankers if tanker.name == ship.tanker)
    held, out = (_standstills(ship.name, kind, disturbances) for kind in ("delay", "out"))
    before_h = at_h - HOURS_TOLERANCE  # a plan's rounded hours may put what starts now just before now
    begun = [call for call in made if call and call.moor_h < before_h]
    done, last = len(begun), begun[-1] if begun else None
    leg = next((call for call in made[done : done + 1] if call and call.depart_h < before_h), None)
    place, cargo_m3 = (last.place, last.cargo_m3) if last else (scenario.home(tanker), tanker.cargo_m3)
    start = ShipStart(
        name=ship.name,
        tanker=ship.tanker,
        place=place,
        free_h=max(at_h, leg.arrive_h if leg else last.end_h if last else tanker.available_h),
        cargo_m3=cargo_m3 if cargo_m3 > VOLUME_TOLERANCE_M3 else 0.0,
        used=bool(done or leg),
        held=held,
        out=out,
        # A call that its ship will never make cannot stay pinned to it.
        calls=tuple(
            c if m else c.replace(pinned=False) for c, m in zip(ship.calls[done:], made[done:], strict=True)
        ),
    )
    past = (
        ship.calls[:done]
        if scenario.rules == "single-visit"
        else tuple(map(as_carried_out, ship.calls[:done], made))
    )
    gone_h = min((period.from_h for period in out if period.to_h == INDEFINITE_H), default=None)
    if gone_h is not None and start.calls:
        at_sea = max(start.calls[0].depart_h, last.end_h if last else 0) < min(before_h, gone_h)
        end = _voyage_end(scenario, start)
        if (at_sea or start.cargo_m3) and made[done + end - 1] is None:
            return _cut_short(scenario, tanker, Split(past, leg, start), at_sea, end, gone_h)
    if leg and _too_late(scenario, leg.place, start, disturbances):
        return Split(past, None, start, _turned_back(start))
    return Split(past, leg, replace(start, place=leg.place, under_way=True) if leg else start)


def _turned_back(start: ShipStart) -> str:
    return (
        f"{start.name} had left for {start.calls[0].place} but cannot complete that voyage. "
        "The new plan leaves out that leg, and its cost."
    )


def _too_late(scenario: Scenario, place: str, start: ShipStart, disturbances: Sequence[Disturbance]) -> bool:
    for fpso in (fpso for fpso in scenario.fpsos if fpso.name == place):
        closures = [period_of(d) for d in disturbances if (d.kind, d.target) == ("close", place)]
        moor_h = start.free_h
        for period in sorted((*closures, *fpso.closed, *start.held, *start.out), key=lambda p: p.from_h):
            if period.from_h <= moor_h + fpso.mooring_h and moor_h < period.to_h:
                moor_h = period.to_h
        return moor_h + fpso.mooring_h > min(
            scenario.horizon_h, inf if fpso.latest_h is None else fpso.latest_h
        )
    return False


def _voyage_end(scenario: Scenario, start: ShipStart) -> int:
    ports, cargo_m3 = {port.name for port in scenario.ports}, start.cargo_m3
    for index, call in enumerate(start.calls):
        cargo_m3 += -call.volume_m3 if call.place in ports else call.volume_m3
        if call.place in ports and cargo_m3 <= VOLUME_TOLERANCE_M3:
            return index + 1
    return len(start.calls)


def _cut_short(
    scenario: Scenario, tanker: Tanker, split: Split, at_sea: bool, end: int, gone_h: float
) -> Split:
    """It would go out for good on this voyage: it makes for the nearest port, and others get its lifts."""
    start = split.start
    names = [place.name for place in scenario.places]
    ports = [port.name for port in scenario.ports if port.name not in tanker.barred]
    lifts = tuple(call for call in start.calls[:end] if call.place not in ports)
    others = (*lifts, *start.calls[end - 1 :]) if lifts else start.calls[end:]
    if not start.cargo_m3 or not ports:
        gone = replace(start, cargo_m3=0.0, free_h=INDEFINITE_H, calls=others)
        return Split(split.past, None, gone, _turned_back(start))
    nm, knots = (
        distance_matrix(scenario)[names.index(start.place)],
        max(speed.knots for speed in tanker.speeds),
    )
    port = min(ports, key=lambda name: nm[names.index(name)])
    arrive_h = start.free_h + float(nm[names.index(port)]) / knots
    home = Call(place=port, depart_h=start.free_h, knots=knots, start_h=arrive_h, volume_m3=start.cargo_m3)
    if not at_sea and arrive_h < gone_h:
        return Split(split.past, None, replace(start, calls=(home, *others)))
    # Its cargo is stranded. The discharge that it never makes stays in the plan, for the audit to report.
    stranded = start.calls[end - 1].replace(depart_h=start.calls[0].depart_h, volume_m3=start.cargo_m3)
    return Split(
        (*split.past, stranded), None, replace(start, cargo_m3=0.0, free_h=INDEFINITE_H, calls=others)
    )


def period_of(disturbance: Disturbance) -> Period:
    from_h = disturbance.from_h or 0.0
    to_h = from_h + (disturbance.hours or 0) if disturbance.kind == "delay" else disturbance.to_h
    return Period.model_construct(from_h=from_h, to_h=INDEFINITE_H if to_h is None else to_h)


def _standstills(ship: str, kind: str, disturbances: Iterable[Disturbance]) -> tuple[Period, ...]:
    periods = [period_of(d) for d in disturbances if (d.kind, d.target) == (kind, ship)]
    return tuple(period for period in periods if period.to_h > period.from_h)
