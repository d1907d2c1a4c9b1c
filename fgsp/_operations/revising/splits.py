"""Each ship's calls divided at an hour: those that stay, and what it is free to do from there."""

from dataclasses import dataclass, replace
from itertools import dropwhile
from math import inf

import numpy as np

from fgsp._auditing.distances import Chart
from fgsp._model.plan import Call, Plan, Ship
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.choice import weight_of
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.outlook import INDEFINITE_H, periods
from fgsp._operations.tracking.logbook import Log, Whereabouts, whereabouts
from fgsp._operations.tracking.navigation import Navigator
from fgsp._operations.tracking.stowage import Stowage
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.instance.state import BaselineCall, InitialState, ShipStart, reported_eta
from fgsp._solvers.continuous.stowage import way_home
from fgsp._solvers.continuous.timetable import calls_of, legs


@dataclass(frozen=True)
class Split:
    past: tuple[Call, ...]  # over or in hand
    start: ShipStart
    where: Whereabouts
    heading: Call | None  # the call that it has left for

    def whole(self, navigator: Navigator, rest: tuple[Call, ...]) -> Ship:
        """The ship with these calls to follow. What it has sailed already stays."""
        if self.heading and not rest:
            rest = _way_home(navigator.scenario, self.start, self.heading.knots)[0] or (self.heading,)
        if self.heading:
            rest = (self._continued(navigator, self.heading, rest[0]), *rest[1:])
        return Ship(name=self.start.name, tanker=self.start.tanker, calls=(*self.past, *rest))

    def _continued(self, navigator: Navigator, old: Call, new: Call) -> Call:
        *earlier, last = self.where.sailed
        is_there = self.where.fix.place == new.place
        if last.towards == new.place and (is_there or last.knots == new.knots):
            return new.replace(depart_h=last.depart_h, knots=last.knots, diversions=tuple(earlier))
        last = last.replace(onward_nm=navigator.nm(self.where.fix, new.place))
        return new.replace(diversions=(*earlier, last))


def split_at(navigator: Navigator, stowage: Stowage, log: Log, plan: Plan, at_h: float, kept: Kept) -> Split:
    vessel = log.vessel
    where = _provable(navigator, log, whereabouts(navigator, log, at_h))
    begun = log.visits[: where.done]
    ahead = log.visits[where.done :]
    hold = vessel.on_board
    for visit in begun:
        hold = stowage.after(hold, visit.call.replace(volume_m3=visit.volume_m3))
    was_under_way = stowage.lifts(begun[-1].call) if begun else vessel.on_voyage
    has_sailed = bool(begun or where.sailed)
    start = ShipStart(
        name=vessel.name,
        tanker=vessel.tanker,
        place=where.fix.place,
        free_h=where.free_h,
        nm_to={} if where.fix.place else navigator.nm_by_place(where.fix),
        on_board=hold,
        off_hire=vessel.off_hire or (),
        bound_for=None if begun else vessel.bound_for,
        from_zone=_last_zone(navigator, log, where.done),
        eta=reported_eta(vessel),
        engaged=has_sailed or vessel.engaged or vessel.on_voyage,
        on_voyage=bool(where.sailed or was_under_way or (hold and begun)),
        held=periods(plan.disturbances, "delay", vessel.name),
        out=periods(plan.disturbances, "out", vessel.name),
        # A call that its ship will never make cannot stay pinned to it.
        calls=tuple(
            baseline_call(stowage, vessel.name, visit.call, kept)
            if visit.moor_h < inf
            else BaselineCall(visit.call.replace(pinned=False, diversions=()))
            for visit in ahead
        ),
    )
    split = Split(tuple(v.call for v in begun), start, where, ahead[0].call if where.sailed else None)
    gone_h = min((period.from_h for period in start.out if period.to_h >= INDEFINITE_H), default=None)
    if gone_h is not None and ahead and (start.on_voyage or hold):
        end = next((i for i, visit in enumerate(ahead) if visit.empties or visit.moor_h == inf), None)
        if end is not None and ahead[end].moor_h == inf:
            return _cut_short(navigator, stowage, log, split, gone_h)
    return split


def _last_zone(navigator: Navigator, log: Log, done: int) -> str | None:
    """Of the ship's last port of call."""
    names = [log.vessel.start_at, *(visit.call.place for visit in log.visits[:done])]
    places = (navigator.places[name] for name in reversed(names) if name)
    return next((place.zone for place in places if place.port_of_call), log.vessel.from_zone)


def _provable(navigator: Navigator, log: Log, where: Whereabouts) -> Whereabouts:
    """With no distance to go shorter than the audit would accept after a diversion."""
    if not where.sailed or where.fix.place:
        return where
    chart = Chart(navigator.scenario)
    origin = log.visits[where.done - 1].call.place if where.done else log.vessel.start_at or log.vessel
    least = [chart.least_onward_nm(origin, where.sailed, place) for place in navigator.places]
    return replace(where, fix=replace(where.fix, miles=np.maximum(where.fix.miles, least)))


def baseline_call(stowage: Stowage, ship: str, call: Call, kept: Kept) -> BaselineCall:
    fields = kept.of(ship, call)
    return BaselineCall(
        call.replace(diversions=()),
        weight=weight_of(kept, stowage.lifts(call)),
        keep_ship="ship" in fields or bool(fields and not fields & {"start_h", "volume_m3"}),
        keep_start="start_h" in fields,
        keep_volume="volume_m3" in fields,
    )


def _way_home(scenario: Scenario, start: ShipStart, knots: float) -> tuple[tuple[Call, ...], float]:
    """The calls that end its voyage, at the speed nearest to this, and the hour that it reaches the last."""
    instance = Instance(scenario, InitialState((replace(start, calls=()),)))
    [ship] = instance.ships
    speed = int(np.argmin([abs(own - knots) for own in ship.vessels.knots]))
    visits = way_home(instance, ship, speed)
    arrive_h = max((leg.moor_h for leg in legs(instance, ship, visits)), default=inf)
    return calls_of(instance, ship, visits), arrive_h


def _cut_short(navigator: Navigator, stowage: Stowage, log: Log, split: Split, gone_h: float) -> Split:
    """It would go out indefinitely on this voyage: it makes for the nearest port; others get its lifts."""
    start = split.start
    others = tuple(dropwhile(lambda baseline: not stowage.lifts(baseline.call), start.calls))
    if start.on_board:
        knots = max(speed.knots for speed in log.tanker.speeds)
    else:
        knots = (split.heading or log.tanker.speeds[0]).knots
    home, arrive_h = _way_home(navigator.scenario, start, knots)
    if start.on_board and arrive_h < gone_h:
        return replace(split, start=replace(start, calls=(*map(BaselineCall, home), *others)))
    # If it never gets there, the calls stay in the plan all the same: with their miles, and for the audit.
    gone = replace(start, on_board=(), on_voyage=False, bound_for=None, free_h=INDEFINITE_H, calls=others)
    return Split(split.whole(navigator, home).calls, gone, split.where, None)
