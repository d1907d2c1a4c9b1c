"""The CP-SAT model on part of a plan: a few voyages round its trouble are planned anew.

The other calls keep their ship and order, and may change in time and volume.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from statistics import median
from typing import NamedTuple

from cpsat_models.schedule import data
from cpsat_models.search import Limits
from fgsp._model.plan import OPTIMAL_GAP, Plan
from fgsp._model.scenario import Scenario
from fgsp._solvers.continuous.exact.appraisal import Appraisal, Trouble
from fgsp._solvers.continuous.exact.attempt import Attempts, Kept
from fgsp._solvers.continuous.exact.scaling.problem import scale
from fgsp._solvers.continuous.exact.scaling.units import Purpose, Units
from fgsp._solvers.continuous.exact.tables import START, Lot, Tables
from fgsp._solvers.continuous.exact.timetable import Key, Leg, Visit, legs, timetable_of

# At least; one is drawn. Trouble may need no more than a new voyage.
_FREED_CALLS, _FREED_FOR_TROUBLE = (3, 4, 5, 6, 8), (0, 1, 1, 3, 4, 6)
_OTHER_SHIPS = 3  # that may take over a freed call
_LENIENT_SHARE = 0.25  # of the parts: those in which the trouble need only shrink
_MOVABLE_CALLS = 10  # the others move only when the result is retimed
_PART_S, _CALL_S = 0.25, 0.01  # computing for one part, and more for each call of the plan


def improve_part(scenario: Scenario, plan: Plan, limits: Limits, *, margin_h: float = 0) -> Plan | None:
    """A plan that breaks fewer rules or, if `plan` is valid, costs less; None if none was found.

    Tries one part after another until the limits, or until an invalid plan has become valid.
    """
    if any(call.diversions for ship in plan.ships for call in ship.calls):
        return None
    tables = Tables.of(scenario)
    attempts, rng = Attempts(tables, limits, margin_h, timetable_of(tables, plan)), random.Random(limits.seed)
    was_valid = bool(attempts.valid)
    while not attempts.over() and was_valid == bool(attempts.valid):
        replan_part(attempts, rng)
    return attempts.improvement()


def replan_part(attempts: Attempts, rng: random.Random) -> None:
    now = attempts.best or Appraisal(attempts.tables, ())
    part = _Part(attempts.tables, now, rng)
    calls = sum(len(route.visits) for route in now.timetable)
    purpose = Purpose(
        slots=calls + len(part.room),
        to_beat=now.cost * (1 - OPTIMAL_GAP) if now.valid else None,
        margin_h=attempts.kept_margin_h,
        soft=part.soft_places(),
        legs=part.legs(),
        until_h=max((voyage.to_h for voyage in part.voyages), default=0),
    )
    if scaled := scale(attempts.tables, purpose):
        slots, kept = part.slots(scaled.units)
        attempts.run(scaled, slots, attempts.part_for(_PART_S + _CALL_S * calls), kept)
    else:
        attempts.give_up()


class _Voyage(NamedTuple):
    route: int
    first: int  # the position of its first call
    legs: list[Leg]

    @property
    def from_h(self) -> float:
        return self.legs[0].depart_h

    @property
    def to_h(self) -> float:
        return self.legs[-1].end_h

    @property
    def lots(self) -> set[Lot]:
        return {lot for leg in self.legs for lot in (*leg.before, *leg.visit.moved)}


def _voyages(tables: Tables, now: Appraisal) -> list[_Voyage]:
    voyages: list[_Voyage] = []
    for number, (_, ships, visits) in enumerate(now.timetable):
        for position, leg in enumerate(legs(tables, ships, visits) if ships else ()):
            if leg.fresh or not position:
                voyages.append(_Voyage(number, position, []))
            voyages[-1].legs.append(leg)
    return voyages


class _Part:
    def __init__(self, tables: Tables, now: Appraisal, rng: random.Random) -> None:
        self._tables, self._now, self._rng = tables, now, rng
        self.voyages = _voyages(tables, now)
        self._reach_h = max(median([v.to_h - v.from_h for v in self.voyages] or [tables.horizon_h]), 24.0)
        self._focus = self._choose_focus()
        self._freed = self._choose_voyages()
        hours = [self._focus.hour, *(hour for voyage in self._freed for hour in (voyage.from_h, voyage.to_h))]
        self._from_h, self._to_h = min(hours) - self._reach_h, max(hours) + self._reach_h
        self._kept = [voyage for voyage in self.voyages if voyage not in self._freed]
        self._outside = [visit for route in now.timetable if not route.ships for visit in route.visits]
        self._taken_back = [visit for visit in self._outside if self._is_near(visit) and not visit.pinned]
        self.room = self._choose_room()  # (site, hour) of each free slot
        self._open_routes = self._choose_routes()

    def _choose_focus(self) -> Trouble:
        now, rng = self._now, self._rng
        if troubles := now.violations or (now.losses if rng.random() < 0.7 else []):
            return rng.choices(troubles, [math.sqrt(trouble.size_m3) for trouble in troubles])[0]
        return Trouble(rng.randrange(len(self._tables.sites)), rng.uniform(0, self._tables.horizon_h), 0)

    def _is_near(self, visit: Visit) -> bool:
        return visit.site == self._focus.site and self._from_h <= visit.start_h <= self._to_h

    def _choose_voyages(self) -> list[_Voyage]:
        site, hour, _ = self._focus

        def remoteness(voyage: _Voyage) -> float:
            # What is done after the trouble helps less than what is done before.
            hours = max(2 * (voyage.from_h - hour), hour - voyage.to_h, 0)
            elsewhere = all(leg.visit.site != site for leg in voyage.legs)
            return (math.sqrt(hours / self._reach_h) + elsewhere + 0.5) * self._rng.uniform(0.3, 1)

        freed, calls = [], self._rng.choice(_FREED_FOR_TROUBLE if self._focus.size_m3 else _FREED_CALLS)
        for voyage in sorted(self.voyages, key=remoteness):
            if calls > 0 and not any(leg.visit.pinned for leg in voyage.legs):
                freed.append(voyage)
                calls -= len(voyage.legs)
        return freed

    def _choose_room(self) -> list[tuple[int, float]]:
        """A slot for each freed call, and a few more: at the trouble, at ports and at some other FPSO."""
        rng, sites, (focus, hour, _) = self._rng, self._tables.sites, self._focus
        visits = [*self._taken_back, *(leg.visit for voyage in self._freed for leg in voyage.legs)]
        ports = [number for number, site in enumerate(sites) if not site.fpso]
        fpsos = [number for number, site in enumerate(sites) if site.fpso]
        others = [*rng.sample(ports, min(len(ports), 2)), *rng.sample(fpsos, min(len(fpsos), 1))]
        return [
            *((visit.site, visit.start_h) for visit in visits),
            (focus, hour - rng.expovariate(1 / self._reach_h)),
            *((site, rng.uniform(self._from_h, self._to_h)) for site in others if site != focus),
        ]

    def _choose_routes(self) -> set[int]:
        freed = {voyage.route for voyage in self._freed}
        others = sorted({voyage.route for voyage in self.voyages} - freed)
        return freed | set(self._rng.sample(others, min(len(others), _OTHER_SHIPS)))

    def _is_open(self, route: int, before: _Voyage | None, after: _Voyage | None) -> bool:
        """Whether new calls may come between these two of a ship's kept voyages."""
        from_h, to_h = before.to_h if before else -math.inf, after.from_h if after else math.inf
        return route in self._open_routes and from_h <= self._to_h and to_h >= self._from_h

    def _links(self) -> list[tuple[_Voyage, bool, bool]]:
        """Each kept voyage, and whether new calls may come before it and after it."""
        by_route: dict[int, list[_Voyage]] = defaultdict(list)
        for voyage in self._kept:
            by_route[voyage.route].append(voyage)
        return [
            (voyage, self._is_open(route, before, voyage), self._is_open(route, voyage, after))
            for route, own in by_route.items()
            for before, voyage, after in zip([None, *own[:-1]], own, [*own[1:], None], strict=True)
        ]

    def soft_places(self) -> frozenset[str]:
        """Those whose trouble may stay. To forbid it at the focus makes the search far quicker."""
        site, lenient = self._focus.site, self._rng.random() < _LENIENT_SHARE
        return frozenset(
            self._tables.sites[trouble.site].name
            for trouble in self._now.violations
            if lenient or trouble.site != site or not self._from_h <= trouble.hour <= self._to_h
        )

    def legs(self) -> frozenset[tuple[int, int]]:
        ends = {site for site, _ in self.room}
        for voyage, open_before, open_after in self._links():
            ends |= {voyage.legs[0].visit.site} if open_before else set()
            ends |= {voyage.legs[-1].visit.site} if open_after else set()
        kept = ((leg.origin, leg.visit.site) for voyage in self._kept for leg in voyage.legs)
        return frozenset((*kept, *product((START, *ends), ends)))

    def _free_slot(self, units: Units, site: int) -> data.Slot:
        timetable, tables = self._now.timetable, self._tables
        closed = Counter(route.ships for at, route in enumerate(timetable) if at not in self._open_routes)
        fleets = frozenset(at for at, ships in enumerate(units.classes) if closed[ships] < ships.count)
        spoken_for = {lot for voyage in self._kept for lot in voyage.lots}
        spoken_for |= {lot for visit in self._outside if visit not in self._taken_back for lot in visit.moved}
        lifted_at = {tables.sites[number].name for number, _ in self.room}
        lots = frozenset(
            number
            for number, lot in enumerate(units.lots)
            if not lot.cargo
            or (
                lot not in spoken_for
                and (lot.cargo not in tables.cargoes or tables.cargoes[lot.cargo].fpso in lifted_at)
            )
        )
        to_h = self._to_h + self._reach_h if self._to_h < tables.horizon_h else math.inf
        return data.Slot(site, units.span(self._from_h - self._reach_h, to_h), lots, fleets)

    def _movable(self) -> set[int]:
        """The kept visits, by identity, that may move in time: those most in the way, and any in trouble."""
        sites, troubles = {site for site, _ in self.room}, self._now.violations
        kept = [(voyage.route, leg) for voyage in self._kept for leg in voyage.legs]

        def remoteness(route: int, leg: Leg) -> float:
            apart = (leg.visit.site not in sites) + (route not in self._open_routes)
            return abs(leg.visit.start_h - self._focus.hour) / self._reach_h + 2 * apart

        nearest = sorted(kept, key=lambda pair: remoteness(*pair))[:_MOVABLE_CALLS]
        faulty = {(trouble.site, trouble.hour) for trouble in troubles}
        in_trouble = [v for v in self._kept if any((x.visit.site, x.visit.start_h) in faulty for x in v.legs)]
        chosen = [*(leg for _, leg in nearest), *(leg for voyage in in_trouble for leg in voyage.legs)]
        return {id(leg.visit) for leg in chosen if not leg.visit.pinned}

    def _kept_slot(self, units: Units, visit: Visit, lots: set[Lot], moves: bool, resizes: bool) -> data.Slot:
        play_h, volume = 2 * self._reach_h * moves, round(visit.volume_m3 / units.m3)
        return data.Slot(
            place=visit.site,
            starts=(units.time(visit.start_h - play_h), units.time(visit.start_h + play_h)),
            lots=frozenset(
                at for at, lot in enumerate(units.lots) if lot in lots or (moves and not lot.cargo)
            ),
            fleets=frozenset(),
            kept=True,
            speed=None if moves else visit.speed,
            volumes=None if resizes and not visit.pinned else (volume - len(lots), volume + len(lots)),
            hint=(units.time(visit.start_h), volume),
        )

    def _kept_slots(self, units: Units) -> Iterator[tuple[Key, data.Slot, Key | None, bool]]:
        """Each with the call that its ship comes from, and whether it has to."""
        movable, sites = self._movable(), self._tables.sites
        changing = {site for site, _ in self.room if sites[site].storages}
        for voyage, open_before, open_after in self._links():
            _, ships, visits = self._now.timetable[voyage.route]
            fleets = frozenset(at for at, each in enumerate(units.classes) if each is ships)
            resizes = any(leg.visit.site in changing or id(leg.visit) in movable for leg in voyage.legs)
            for position, leg in enumerate(voyage.legs, voyage.first):
                slot = self._kept_slot(units, leg.visit, voyage.lots, id(leg.visit) in movable, resizes)
                slot = replace(slot, fleets=fleets, final=position + 1 == len(visits) and not open_after)
                before = (voyage.route, position - 1) if position else None
                yield (voyage.route, position), slot, before, position > voyage.first or not open_before

    def slots(self, units: Units) -> tuple[list[data.Slot], Kept]:
        # Free slots and outside lifts go by keys that no ship has.
        slots: dict[Key, data.Slot] = {}
        order: dict[Key, float] = {}
        kept: dict[Key, tuple[str, Visit]] = {}
        previous: dict[Key, Key | None] = {}
        for number, (site, hour) in enumerate(self.room):
            slots[-1, number] = self._free_slot(units, site)
            order[-1, number] = hour if self._tables.sites[site].storages else -math.inf
        for number, visit in enumerate(visit for visit in self._outside if visit not in self._taken_back):
            slots[-2, number] = self._kept_slot(units, visit, set(visit.moved), False, True)
            kept[-2, number] = "", visit
        for key, slot, before, follows in self._kept_slots(units):
            route = self._now.timetable[key[0]]
            slots[key], kept[key] = slot, (route.name, route.visits[key[1]])
            if follows:
                previous[key] = before
        order |= {key: visit.start_h for key, (_, visit) in kept.items()}
        number_of = {key: number for number, key in enumerate(sorted(order, key=order.__getitem__))}
        for key, source in previous.items():
            slots[key] = replace(slots[key], previous=START if source is None else number_of[source])
        return [slots[key] for key in number_of], {number_of[key]: each for key, each in kept.items()}
