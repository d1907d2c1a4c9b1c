"""Making a list that decodes, out of voyages that may not all be possible."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fgsp._solvers.continuous.search.annealer import Annealer, Schedule, empty_list
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables import voyages as v
from fgsp._solvers.continuous.search.tables.problem import Setup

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


def nearest_port(setup: Setup, vessel_class: int, origin: int, grade: int) -> r.Row:
    """Of those that take plain oil of this grade."""
    problem = setup.problem
    ports = slice(setup.problem.fpso_count, None)
    usable = r.array(problem.access)["allowed"][vessel_class, ports] & (
        problem.tank_of[ports, grade] != r.REFUSED
    )
    usable &= ~r.array(problem.sites)["cargoes_only"][ports]
    usable &= np.isfinite(problem.tolls[problem.classes[vessel_class].tolls, origin, ports])
    site = problem.fpso_count + int(np.where(usable, problem.nm[origin, ports], np.inf).argmin())
    return {"site": site, "volume_m3": r.ALL_M3}


def opening_voyage(setup: Setup, index: int) -> Itinerary:
    """The shortest way to finish for a ship that starts laden or under way."""
    problem = setup.problem
    vessel = setup.problem.vessels[index]
    ship = setup.ships[index]
    origin = setup.start.vessels[index].origin
    stops = []
    grade = problem.lots[vessel.first_lot].grade if vessel.end_lot > vessel.first_lot else 0
    if ship.bound_for is not None:
        origin = ship.bound_for
        stops = [{"site": origin, "volume_m3": 0.0}]
        if origin >= problem.fpso_count and (
            problem.tank_of[origin, grade] != r.REFUSED or not vessel.cargo_m3
        ):
            return Itinerary(v.OPENING, vessel.vessel_class, index, stops, ship.available_h)
    stops.append(nearest_port(setup, vessel.vessel_class, origin, grade))
    return Itinerary(v.OPENING, vessel.vessel_class, index, stops, ship.available_h)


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
            last = kept[-1]["site"]
            port = nearest_port(setup, vessel_class, last, problem.sites[last].grade)
            yield replace(given, vessel_class=vessel_class, vessel=vessel, stops=[*kept, port])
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
