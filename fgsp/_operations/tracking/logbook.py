"""Each ship's calls as a replay carried them out, and where that leaves it at a given hour."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, islice
from math import inf
from typing import NamedTuple

from fgsp._auditing.outcome import Activity, Audit, CallOutcome
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call, Diversion, Plan, Ship
from fgsp._model.scenario import Scenario, Tanker, Vessel
from fgsp._operations.tracking.navigation import SAME_NM, Fix, Navigator


class Span(NamedTuple):
    """Miles sailed or oil pumped, evenly."""

    from_h: float
    to_h: float
    amount: float

    def later(self, hours: float) -> "Span":
        return Span(self.from_h + hours, self.to_h + hours, self.amount)


def done_by(spans: Iterable[Span], hour: float) -> float:
    return sum(
        (
            amount if hour >= to_h else amount * (hour - from_h) / (to_h - from_h)
            for from_h, to_h, amount in spans
            if hour > from_h or hour >= to_h
        ),
        0.0,
    )


@dataclass(frozen=True)
class Visit:
    """A call as it went. Hours that the ship never reached are infinite."""

    call: Call  # as planned
    volume_m3: float
    depart_h: float = inf
    arrive_h: float = inf
    moor_h: float = inf
    start_h: float = inf
    end_h: float = inf
    sailing: tuple[Span, ...] = ()
    pumping: tuple[Span, ...] = ()
    empties: bool = False  # the ship is empty afterwards
    reported: bool = False  # it went as an actual says
    measured: bool = False  # that gave a volume of its own, which need not be all on board
    confirmed: bool = False  # an actual has it as planned
    was_in_hand: bool = False  # at the last roll

    def has_begun(self, hour: float) -> bool:
        """Rounding in a plan may put what begins now just before now."""
        return self.moor_h < hour - HOURS_TOLERANCE


@dataclass(frozen=True)
class Log:
    tanker: Tanker
    vessel: Vessel  # its particulars
    visits: tuple[Visit, ...]
    sightings: Mapping[int, Fix] = field(default_factory=dict)  # where the leg to a call was taken up from
    ready_h: float = 0  # it cannot leave sooner
    bound_for: str | None = None  # by report, and not as planned
    eta: tuple[str, float] | None = None  # the place and the hour, as reported this morning

    def begun(self, hour: float) -> int:
        return sum(visit.has_begun(hour) for visit in self.visits)

    def origin(self, navigator: Navigator, index: int) -> Fix:
        if index in self.sightings:
            return self.sightings[index]
        return navigator.at(self.visits[index - 1].call.place) if index else navigator.start(self.vessel)


@dataclass(frozen=True)
class Whereabouts:
    done: int  # calls that are over or in hand
    fix: Fix
    free_h: float
    sailed: tuple[Diversion, ...]  # for its next call so far; none if it has not left


def whereabouts(navigator: Navigator, log: Log, hour: float) -> Whereabouts:
    done = log.begun(hour)
    fix = log.origin(navigator, done)
    sailed = []
    free_h = max(hour, log.ready_h, log.visits[done - 1].end_h if done else log.vessel.available_h or 0)
    if done < len(log.visits) and (visit := log.visits[done]).depart_h < hour - HOURS_TOLERANCE:
        call = visit.call
        left_nm = done_by(visit.sailing, hour)
        last = Diversion.model_construct(
            towards=call.place, depart_h=call.depart_h, knots=call.knots, nm=inf, onward_nm=0.0
        )
        for course in (*call.diversions, last):
            nm = min(left_nm, course.nm)
            fix = navigator.sailed(fix, course.towards, nm)
            left_nm = left_nm - nm
            sailed.append(course.model_copy(update={"nm": nm}))
            if left_nm <= SAME_NM:
                break
    return Whereabouts(done, fix, free_h, tuple(sailed))


def logs_of(scenario: Scenario, ships: Iterable[Ship], outcome: Audit) -> list[Log]:
    tankers = {tanker.name: tanker for tanker in scenario.tankers}
    made = {(call.ship, call.call): call for call in outcome.calls}
    activities = defaultdict(list)
    for activity in outcome.activities:
        activities[activity.ship, activity.call].append(activity)
    return [
        Log(
            tankers[ship.tanker],
            scenario.particulars(tankers[ship.tanker], ship.name),
            tuple(
                _visit(call, made.get((ship.name, i)), activities[ship.name, i])
                for i, call in enumerate(ship.calls)
            ),
        )
        for ship in ships
    ]


def _visit(call: Call, made: CallOutcome | None, activities: list[Activity]) -> Visit:
    sailing = tuple(Span(a.from_h, a.to_h, a.nm) for a in activities if a.kind in ("ballast", "laden"))
    if made is None:
        return Visit(call, call.volume_m3, sailing[0].from_h if sailing else inf, sailing=sailing)
    pumping = tuple(Span(a.from_h, a.to_h, a.volume_m3) for a in activities if a.kind == "pumping")
    hours = made.depart_h, made.arrive_h, made.moor_h, made.start_h, made.end_h
    return Visit(call, made.volume_m3, *hours, sailing, pumping, made.cargo_m3 <= VOLUME_TOLERANCE_M3)


def idle_ships(scenario: Scenario, plan: Plan, most: Mapping[str, int]) -> Iterator[Ship]:
    """Those that the plan does not name: all that are listed, and at most so many of each other type."""
    taken = {ship.name for ship in plan.ships}
    yield from (Ship(name=s.name, tanker=s.tanker, calls=()) for s in scenario.ships if s.name not in taken)
    taken |= {ship.name for ship in scenario.ships}
    listed_types = {ship.tanker for ship in scenario.ships}
    for tanker in scenario.tankers:
        if tanker.name in listed_types:
            continue
        spare = most.get(tanker.name, 0)
        if tanker.count is not None or tanker.cargo_m3:
            used = sum(ship.tanker == tanker.name for ship in plan.ships)
            spare = min(spare, (1 if tanker.count is None else tanker.count) - used)
        names = (name for n in count(1) if (name := f"{tanker.name}-{n}") not in taken)
        yield from (Ship(name=name, tanker=tanker.name, calls=()) for name in islice(names, max(spare, 0)))
