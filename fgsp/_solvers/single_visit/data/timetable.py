"""From voyages to the ships of a plan, and back."""

from collections import Counter
from collections.abc import Sequence

from fgsp._model.plan import Call, Plan, Ship
from fgsp._solvers.single_visit.data.legs import pumping_h
from fgsp._solvers.single_visit.data.problem import Problem, Voyage
from fgsp._solvers.single_visit.data.windows import tank_top_h


def ships_of(problem: Problem, voyages: Sequence[Voyage]) -> tuple[Ship, ...]:
    """Ships numbered within their type in order of departure."""
    timed = [(voyage.kind, _calls(problem, voyage)) for voyage in _polished(problem, voyages)]
    numbers: Counter[int] = Counter()
    ships = []
    for kind, calls in sorted(timed, key=lambda ship: (ship[0], ship[1][0].depart_h, ship[1][0].start_h)):
        numbers[kind] += 1
        name = problem.scenario.tankers[kind].name
        ships.append(Ship(name=f"{name}-{numbers[kind]}", tanker=name, calls=calls))
    return tuple(ships)


def voyages_of(problem: Problem, plan: Plan) -> list[Voyage]:
    """Those of a plan's voyages that can be sailed here, with their speeds chosen afresh."""
    fpsos = {fpso.name: index for index, fpso in enumerate(problem.scenario.fpsos)}
    kinds = {tanker.name: index for index, tanker in enumerate(problem.scenario.tankers)}
    voyages = []
    for ship in plan.ships:
        stops = list(dict.fromkeys(fpsos[call.place] for call in ship.calls if call.place in fpsos))
        if stops and ship.tanker in kinds and (voyage := problem.voyage(kinds[ship.tanker], stops)):
            voyages.append(voyage)
    return voyages


def _polished(problem: Problem, voyages: Sequence[Voyage]) -> list[Voyage]:
    """At no more cost, sail each voyage the way round with more margin, in the smallest ship to spare."""
    kinds = problem.sea.kinds
    used = Counter(voyage.kind for voyage in voyages)
    polished = []
    for voyage in voyages:
        used[voyage.kind] -= 1
        spare = [kind for kind in problem.usable if used[kind] < kinds[kind]["count"]]
        ways = (voyage.stops, voyage.speeds), (voyage.stops[::-1], voyage.speeds[::-1])
        others = [problem.at_speeds(kind, *way) for kind in spare for way in ways]
        best = max(
            (one for one in (voyage, *others) if one and one.cost <= voyage.cost * (1 + 1e-12)),
            key=lambda one: (round(_margin_h(problem, one), 6), -kinds[one.kind]["capacity_m3"]),
        )
        used[best.kind] += 1
        polished.append(best)
    return polished


def _margin_h(problem: Problem, voyage: Voyage) -> float:
    calls = problem.timed(voyage.kind, voyage.stops, voyage.speeds)
    fpsos = problem.scenario.fpsos
    return min(tank_top_h(fpsos[stop]) - call[0] for stop, call in zip(voyage.stops, calls, strict=False))


def _calls(problem: Problem, voyage: Voyage) -> tuple[Call, ...]:
    sea, ship, places = problem.sea, problem.sea.kinds[voyage.kind], problem.scenario.places
    timed = problem.timed(voyage.kind, voyage.stops, voyage.speeds)
    calls: list[Call] = []
    depart_h = float(ship["available_h"])
    for to, index, (start_h, volume_m3, _) in zip(
        (*voyage.stops, ship["home"]), voyage.speeds, timed, strict=True
    ):
        site, speed = sea.sites[to], sea.speeds[voyage.kind, index]
        if not calls:  # wait in port rather than at the first FPSO
            wait_h = start_h - site["mooring_h"] - sea.nm[ship["home"], to] * speed["h_per_nm"] - depart_h
            depart_h += float(wait_h) if wait_h > 1e-9 else 0.0
        knots = float(speed["knots"])
        calls.append(
            Call(place=places[to].name, depart_h=depart_h, knots=knots, start_h=start_h, volume_m3=volume_m3)
        )
        depart_h = start_h + float(pumping_h(site, volume_m3))
    return tuple(calls)
