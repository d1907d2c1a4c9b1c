"""Making a list that decodes, out of voyages that may not all be possible."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fgsp._solvers.continuous.instance import Lot, Site, VesselClass
from fgsp._solvers.continuous.search.annealer import Annealer, Schedule, empty_list
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables import voyages as v
from fgsp._solvers.continuous.search.tables.problem import Setup
from fgsp._solvers.continuous.timetable import Hold

_BLANK_STOP = dict.fromkeys(("speed", "cargo", "grade", "baseline"), r.NONE) | {"lag": 0, "not_before_h": 0}


@dataclass(frozen=True)
class Itinerary:
    """A voyage in plain terms. Each stop has a site, a volume and any other of `Stop`'s first fields."""

    role: int
    vessel_class: int
    vessel: int
    stops: list[r.Row]
    start_h: float = 0
    prompt: bool = False


def write(plan: v.VoyageList, slot: int, itinerary: Itinerary | None, takes_first_ship: bool = False) -> None:
    voyage = plan.voyages[slot]
    voyage.count = 0
    voyage.edited = True
    voyage.takes_first_ship = takes_first_ship
    if itinerary:
        voyage.count = len(itinerary.stops)
        voyage.role = itinerary.role
        voyage.prompt = itinerary.prompt
        voyage.vessel_class = itinerary.vessel_class
        voyage.vessel = itinerary.vessel
        for stop, fields in zip(r.array(plan.stops)[slot], itinerary.stops, strict=False):
            for name, value in (_BLANK_STOP | fields).items():
                stop[name] = value


def _left_after(setup: Setup, site: int, hold: Hold) -> dict[Lot, float]:
    """Once all that this place takes is discharged."""
    instance = setup.instance
    return {lot: m3 for lot, m3 in hold.items() if not instance.takes(instance.sites[site], lot)}


def _nearest_port(setup: Setup, vessel_class: int, origin: int, hold: Hold) -> int:
    """Of those that the ship may enter with this oil, and that take all of it, or else some."""
    problem = setup.problem
    access = r.array(problem.access)[vessel_class]
    may_enter = access["allowed"] & (access["most_m3"] + r.EMPTY_M3 >= sum(hold.values()))
    may_enter &= np.isfinite(problem.tolls[problem.classes[vessel_class].tolls, origin])

    def rank(port: int) -> tuple[bool, bool, bool, float]:
        left = _left_after(setup, port, hold)
        return not may_enter[port], left == hold, bool(left), problem.nm[origin, port]

    return min((port.index for port in setup.instance.ports), key=rank)


def with_last_port(setup: Setup, voyage: Itinerary) -> Itinerary:
    """For a voyage that ends with a lift. The port suits what it has taken on since it was last in one."""
    instance = setup.instance
    hold = dict(setup.ships[voyage.vessel].on_board) if voyage.role == v.OPENING else {}
    for stop in voyage.stops:
        site = instance.sites[stop["site"]]
        if site.is_port:
            hold = {}
        else:
            cargo = stop.get("cargo", r.NONE)
            lot = Lot(site.grade) if cargo == r.NONE else instance.cargoes[cargo].lot
            hold[lot] = hold.get(lot, 0.0) + stop["volume_m3"]
    port = _nearest_port(setup, voyage.vessel_class, voyage.stops[-1]["site"], hold)
    return replace(voyage, stops=[*voyage.stops, {"site": port, "volume_m3": r.ALL_M3}])


def _least_lift_m3(fpso: Site, vessels: VesselClass) -> float:
    """Of oil that is no named cargo."""
    least_m3 = max(fpso.min_lift_m3, vessels.min_transfer_m3)
    return next((max(low, least_m3) for low, high in fpso.parcels if high >= least_m3), least_m3)


def opening_voyage(setup: Setup, index: int) -> Itinerary:
    """A short way to finish for a ship that starts laden or under way: port after port, until it is empty."""
    ship = setup.ships[index]
    vessel_class = ship.vessels.index
    hold = {lot: m3 for lot, m3 in ship.on_board.items() if m3 > r.EMPTY_M3}
    origin = setup.start.vessels[index].origin
    stops: list[r.Row] = []
    if ship.bound_for is not None and not (first := setup.instance.sites[ship.bound_for]).is_port:
        origin = first.index
        lift_m3 = _least_lift_m3(first, ship.vessels)
        stops.append({"site": origin, "volume_m3": lift_m3})
        if lift_m3:
            hold[Lot(first.grade)] = hold.get(Lot(first.grade), 0.0) + lift_m3
    while len(stops) < setup.most_stops:
        bound_for = None if stops else ship.bound_for
        port = _nearest_port(setup, vessel_class, origin, hold) if bound_for is None else bound_for
        left = _left_after(setup, port, hold)
        stops.append({"site": port, "volume_m3": 0.0 if left == hold else r.ALL_M3})
        is_stuck = left == hold and bound_for is None
        if not left or is_stuck:
            break
        origin, hold = port, left
    return Itinerary(v.OPENING, vessel_class, index, stops, ship.available_h)


def set_aside(setup: Setup, index: int) -> Itinerary:
    """A cargo that the fleet does not carry."""
    cargo = setup.problem.cargoes[index]
    stop = {"site": cargo.site, "volume_m3": cargo.nominal_m3, "cargo": index}
    role = v.OUTSIDE if cargo.outside_cost < r.INFINITY else v.UNLIFTED
    return Itinerary(role, len(setup.problem.classes) - 1, r.NONE, [stop], cargo.from_h)


def _fallbacks(setup: Setup, given: Itinerary) -> Iterator[Itinerary]:
    """Ever further from a voyage that could not be decoded."""
    problem = setup.problem
    fpsos = setup.problem.fpso_count
    lifts = [stop | {"lag": 0} for stop in given.stops if stop["site"] < fpsos]
    lifts.sort(
        key=lambda stop: stop.get("baseline", r.NONE) == r.NONE or not problem.baseline[stop["baseline"]].kept
    )
    yield replace(given, stops=[stop | {"lag": 0} for stop in given.stops])
    ships = [(given.vessel_class, given.vessel)]
    if given.role == v.FLEET:
        ships += [(index, r.NONE) for index in (given.vessel_class, *range(len(problem.classes) - 1))]
    for vessel_class, vessel in ships if given.role < v.OUTSIDE else ():
        for kept in (lifts, lifts[:1]) if lifts else ():
            yield with_last_port(setup, replace(given, vessel_class=vessel_class, vessel=vessel, stops=kept))
    if given.role == v.OPENING:
        yield opening_voyage(setup, given.vessel)
    if given.role == v.OUTSIDE:
        yield replace(given, role=v.UNLIFTED)


def assemble(setup: Setup, itineraries: list[Itinerary], fleet: Any = None, overrun: float = 0) -> Schedule:
    """Voyages that cannot be made are changed or dropped. Opening voyages and cargoes left out are added."""
    for _ in range(3):
        itineraries = _completed(setup, itineraries)
        plan = empty_list(setup, len(itineraries))
        for slot, itinerary in enumerate(itineraries):
            write(plan, slot, itinerary, setup.problem.terms[0].takes_first_ship)
        annealer = Annealer(setup, plan, fleet)
        annealer.problem.terms[0].overrun = overrun
        by_slot: dict[int, Itinerary | None] = dict(zip(annealer.slots.tolist(), itineraries, strict=True))
        fallbacks = {slot: _fallbacks(setup, given) for slot, given in by_slot.items() if given}
        while not annealer.run():
            by_slot[annealer.failed] = next(fallbacks[annealer.failed], None)
            write(annealer.candidate.plan, annealer.failed, by_slot[annealer.failed])
        itineraries = [itinerary for itinerary in by_slot.values() if itinerary]
        if not _missing_cargoes(setup, itineraries):
            break
    return annealer.current()


def _missing_cargoes(setup: Setup, itineraries: list[Itinerary]) -> list[int]:
    fpsos = setup.problem.fpso_count
    lifted = {stop.get("cargo") for voyage in itineraries for stop in voyage.stops if stop["site"] < fpsos}
    return [
        i
        for i in np.flatnonzero(r.array(setup.problem.cargoes)["site"] != r.NONE).tolist()
        if i not in lifted
    ]


def _completed(setup: Setup, itineraries: list[Itinerary]) -> list[Itinerary]:
    opened = {voyage.vessel for voyage in itineraries if voyage.role == v.OPENING}
    under_way = np.flatnonzero(r.array(setup.start.vessels)["on_voyage"]).tolist()
    result = [opening_voyage(setup, index) for index in under_way if index not in opened] + itineraries
    for voyage in (set_aside(setup, index) for index in _missing_cargoes(setup, itineraries)):
        result.insert(
            next((i for i, other in enumerate(result) if other.start_h > voyage.start_h), len(result)), voyage
        )
    return result


def itineraries_of(plan: v.VoyageList) -> list[Itinerary]:
    names = ["site", "volume_m3", *_BLANK_STOP]
    return [
        Itinerary(
            int(voyage.role),
            int(voyage.vessel_class),
            int(voyage.vessel),
            [dict(zip(names, stop, strict=True)) for stop in stops[names][: voyage.count].tolist()],
        )
        for voyage, stops in zip(r.array(plan.voyages), r.array(plan.stops), strict=True)
    ]
