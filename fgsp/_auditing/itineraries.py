"""Each ship's planned calls, with what the scenario says about them."""

from collections.abc import Iterator
from itertools import count, islice
from math import inf
from typing import Literal, NamedTuple

from fgsp._auditing.outcome import AT_SEA
from fgsp._auditing.register import Register
from fgsp._auditing.schemes import RouteEnds, route_ends
from fgsp._model.plan import Call, OutsideLift, Plan
from fgsp._model.scenario import Fpso, Passage, Port, Speed, Tanker, Vessel
from sim.events import Lot, Lots
from sim.hold import after_transfer


class Stretch(NamedTuple):
    """Part of a leg, on one course at one speed."""

    towards: str
    depart_h: float
    knots: float
    speed: Speed  # the type's nearest to that
    nm: float

    @property
    def sail_h(self) -> float:
        return self.nm / self.speed.knots


class Window(NamedTuple):
    """When a call must start, for the sake of a named cargo."""

    kind: Literal["laycan", "delivery"]
    cargo: str
    from_h: float
    to_h: float
    late_cost_per_h: float | None

    def late_cost(self, start_h: float) -> float:
        return max(start_h - self.to_h, 0.0) * (self.late_cost_per_h or 0.0)


class Leg(NamedTuple):
    """A call and the way there."""

    call: Call
    origin: str
    place: Fpso | Port  # with the terms that the ship's type has there
    stretches: tuple[Stretch, ...]  # more than one only with diversions
    passage: Passage | None
    hold: Lots  # on the way there
    lots: Lots  # what it moves, as the plan has it
    windows: tuple[Window, ...]

    @property
    def lifts(self) -> bool:
        return isinstance(self.place, Fpso)

    @property
    def nm(self) -> float:
        return sum(stretch.nm for stretch in self.stretches)

    @property
    def depart_h(self) -> float:
        return self.stretches[0].depart_h

    @property
    def cargo(self) -> str | None:
        """The named one that it lifts."""
        return self.call.cargo if self.lifts else None

    @property
    def hold_after(self) -> Lots:
        return after_transfer(self.hold, self.lots, self.lifts)


class Itinerary(NamedTuple):
    tanker: Tanker
    vessel: Vessel  # with its particulars filled in
    hold: Lots  # at the start
    legs: tuple[Leg, ...]
    ends: RouteEnds
    outside: bool = False  # a ship outside the fleet, which makes one lift and is gone

    @property
    def name(self) -> str:
        return self.vessel.name

    @property
    def available_h(self) -> float:
        return self.vessel.available_h or 0.0

    @property
    def starts_on_voyage(self) -> bool:
        return bool(self.hold) or self.vessel.on_voyage

    def turns_back(self, leg: Leg) -> bool:
        """Whether the call only brings an empty ship to a port, from a voyage that it has given up."""
        given_up = bool(leg.call.diversions) or (leg is self.legs[0] and self.vessel.on_voyage)
        return given_up and not leg.hold and not leg.lifts


def itineraries(register: Register, plan: Plan) -> Iterator[Itinerary]:
    """The ships that have calls, in the plan's order, then the outside lifts."""
    for ship in plan.ships:
        if ship.calls:
            tanker = register.tankers[ship.tanker]
            yield _itinerary(register, tanker, register.scenario.particulars(tanker, ship.name), ship.calls)
    taken = {ship.name for ship in plan.ships}
    for lift in plan.outside_lifts:
        names = (f"{lift.cargo}'s outside ship" + f" {n}" * (n > 1) for n in count(1))
        name = next(name for name in names if name not in taken)
        taken.add(name)
        yield _outside_lift(register, name, lift)


def idle_ships(register: Register, plan: Plan) -> Iterator[Itinerary]:
    """Those without calls that are in the fleet list or on time charter."""
    used = {ship.name: ship.tanker for ship in plan.ships if ship.calls}
    idle = [(own.tanker, name) for name, own in register.listed.items() if used.get(name) != own.tanker]
    for tanker in register.tankers.values():
        if tanker.charter == "time" and tanker.name not in register.listed_types:
            names = (name for n in count(1) if (name := f"{tanker.name}-{n}") not in used)
            spare = (tanker.count or 0) - list(used.values()).count(tanker.name)
            idle += [(tanker.name, name) for name in islice(names, max(spare, 0))]
    for type_name, name in idle:
        tanker = register.tankers[type_name]
        yield _itinerary(register, tanker, register.scenario.particulars(tanker, name), ())


def _outside_lift(register: Register, name: str, lift: OutsideLift) -> Itinerary:
    """A ship that costs nothing, and turns up at the FPSO when it is due to moor."""
    fpso = register.chart.places[register.nominated[lift.cargo].fpso]
    moor_h = lift.start_h - fpso.mooring_h
    tanker = Tanker.model_construct(name="", capacity_m3=inf, speeds=(Speed(knots=1),))
    vessel = Vessel.model_construct(name=name, tanker="", start_at=fpso.name, available_h=moor_h)
    call = Call.model_construct(place=fpso.name, depart_h=moor_h, knots=1, **lift.model_dump())
    ship = _itinerary(register, tanker, vessel, (call,))
    return ship._replace(legs=(ship.legs[0]._replace(passage=None),), outside=True)


def _itinerary(register: Register, tanker: Tanker, vessel: Vessel, calls: tuple[Call, ...]) -> Itinerary:
    at_start: dict[Lot, float] = {}
    for oil in vessel.on_board:
        lot = Lot(oil.grade, oil.cargo)
        at_start[lot] = at_start.get(lot, 0.0) + oil.volume_m3
    hold: Lots = at_start
    legs, origin = [], vessel.start_at
    for call in calls:
        place = register.place_for(call.place, tanker)
        lots = _lots(register, call, place, hold)
        nm = (
            call.diversions[-1].onward_nm
            if call.diversions
            else register.chart.nm(origin or vessel, call.place)
        )
        stretches = [_stretch(tanker, d.towards, d.depart_h, d.knots, d.nm) for d in call.diversions]
        stretches.append(_stretch(tanker, call.place, call.depart_h, call.knots, nm))
        passage, windows = (
            register.passage(origin, call.place, tanker),
            tuple(_windows(register, place, lots)),
        )
        legs.append(Leg(call, origin or AT_SEA, place, tuple(stretches), passage, hold, lots, windows))
        origin, hold = call.place, legs[-1].hold_after
    start = register.chart.places[vessel.start_at] if vessel.start_at else None
    ends = route_ends([start, *(leg.place for leg in legs)], vessel.from_zone)
    return Itinerary(tanker, vessel, at_start, tuple(legs), ends)


def _stretch(tanker: Tanker, towards: str, depart_h: float, knots: float, nm: float) -> Stretch:
    return Stretch(towards, depart_h, knots, min(tanker.speeds, key=lambda s: abs(s.knots - knots)), nm)


def _lots(register: Register, call: Call, place: Fpso | Port, hold: Lots) -> Lots:
    volume_m3 = max(call.volume_m3, 0.0)
    if isinstance(place, Fpso):
        return {Lot(place.grade, call.cargo): volume_m3}
    if not call.contents:
        return hold if len(hold) > 1 else dict.fromkeys(hold, volume_m3)
    lots: dict[Lot, float] = {}
    for part in call.contents:
        lot = Lot(register.grades[part.cargo] if part.cargo else part.grade, part.cargo)
        lots[lot] = lots.get(lot, 0.0) + part.volume_m3
    return lots


def _windows(register: Register, place: Fpso | Port, lots: Lots) -> Iterator[Window]:
    for _, name in lots:
        if name and isinstance(place, Fpso):
            cargo = register.nominated[name]
            yield Window("laycan", name, cargo.from_h, cargo.to_h, cargo.late_cost_per_h)
        elif name:
            terms = register.cargoes[name]
            to_h = inf if terms.deliver_to_h is None else terms.deliver_to_h
            yield Window("delivery", name, terms.deliver_from_h or 0.0, to_h, terms.late_cost_per_h)
