"""From voyages to the ships of a plan, and back."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from fgsp._model.plan import Call, Plan, Ship
from fgsp._solvers.single_visit.data.legs import SLACK, Array, lift_m3, pumping_h
from fgsp._solvers.single_visit.data.problem import Problem, Voyage
from fgsp._solvers.single_visit.data.windows import tank_top_h

_MOST_TIED = 6  # classes tried for one voyage, smallest first


def ships_of(problem: Problem, voyages: Sequence[Voyage]) -> tuple[Ship, ...]:
    """Ships numbered within their type in order of departure."""
    timed = [(voyage.vessel_class, _calls(problem, voyage)) for voyage in _break_ties(problem, voyages)]
    numbers: Counter[int] = Counter()
    ships = []
    for vessel_class, calls in sorted(
        timed, key=lambda ship: (ship[0], ship[1][0].depart_h, ship[1][0].start_h)
    ):
        numbers[vessel_class] += 1
        name = problem.scenario.tankers[vessel_class].name
        ships.append(Ship(name=f"{name}-{numbers[vessel_class]}", tanker=name, calls=calls))
    return tuple(ships)


def voyages_of(problem: Problem, plan: Plan) -> list[Voyage]:
    """Those of a plan's voyages that can be sailed here: at their own speeds, or failing that at others."""
    fpsos = {fpso.name: index for index, fpso in enumerate(problem.scenario.fpsos)}
    classes = {tanker.name: index for index, tanker in enumerate(problem.scenario.tankers)}
    voyages = []
    for ship in plan.ships:
        stops = tuple(dict.fromkeys(fpsos[call.place] for call in ship.calls if call.place in fpsos))
        if not stops or (vessel_class := classes.get(ship.tanker)) is None:
            continue
        knots = problem.network.speeds[vessel_class]["knots"]
        speeds = tuple(int(abs(knots - call.knots).argmin()) for call in ship.calls)
        given = problem.at_speeds(vessel_class, stops, speeds) if len(speeds) == len(stops) + 1 else None
        if voyage := given or problem.voyage(vessel_class, stops, rivals=4):
            voyages.append(voyage)
    return voyages


def _break_ties(problem: Problem, voyages: Sequence[Voyage]) -> list[Voyage]:
    """At no more cost, sail each voyage the way round with more margin, in the smallest ship to spare."""
    classes = problem.network.classes
    used = np.bincount([voyage.vessel_class for voyage in voyages], minlength=problem.classes)
    chosen = []
    for voyage in voyages:
        used[voyage.vessel_class] -= 1
        best = max(
            (voyage, *_no_costlier(problem, voyage, used < classes["count"])),
            key=lambda one: (round(_margin_h(problem, one), 6), -classes[one.vessel_class]["capacity_m3"]),
        )
        used[best.vessel_class] += 1
        chosen.append(best)
    return chosen


def _no_costlier(problem: Problem, voyage: Voyage, spare: Array) -> Iterator[Voyage]:
    """The voyage either way round, by classes that have a ship to spare and cost no more."""
    network, most = problem.network, voyage.cost * (1 + 1e-12)
    sites, capacities_m3 = network.sites[list(voyage.stops)], network.classes["capacity_m3"]
    least_m3 = lift_m3(sites, sites["opens_h"]).sum()
    every, homes = np.arange(problem.classes)[:, None], network.classes["home"][:, None]
    for stops, speeds in (voyage.stops, voyage.speeds), (voyage.stops[::-1], voyage.speeds[::-1]):
        route = np.hstack([homes, np.tile(stops, (problem.classes, 1)), homes])
        least = network.classes["fixed_cost"] + network.least_cost[every, route[:, :-1], route[:, 1:]].sum(1)
        tied = np.flatnonzero(spare & (least <= most * (1 + 1e-9)) & (capacities_m3 + SLACK >= least_m3))
        for vessel_class in tied[np.argsort(capacities_m3[tied], kind="stable")][:_MOST_TIED].tolist():
            if (other := problem.at_speeds(vessel_class, stops, speeds)) and other.cost <= most:
                yield other


def _margin_h(problem: Problem, voyage: Voyage) -> float:
    calls = problem.timed(voyage.vessel_class, voyage.stops, voyage.speeds)
    fpsos = problem.scenario.fpsos
    return min(tank_top_h(fpsos[stop]) - call[0] for stop, call in zip(voyage.stops, calls, strict=False))


def _calls(problem: Problem, voyage: Voyage) -> tuple[Call, ...]:
    network, ship, places = (
        problem.network,
        problem.network.classes[voyage.vessel_class],
        problem.scenario.places,
    )
    timed = problem.timed(voyage.vessel_class, voyage.stops, voyage.speeds)
    calls: list[Call] = []
    depart_h = float(ship["available_h"])
    for to, index, (start_h, volume_m3, _) in zip(
        (*voyage.stops, ship["home"]), voyage.speeds, timed, strict=True
    ):
        site, speed = network.sites[to], network.speeds[voyage.vessel_class, index]
        if not calls:  # wait in port rather than at the first FPSO
            wait_h = start_h - site["mooring_h"] - network.nm[ship["home"], to] * speed["h_per_nm"] - depart_h
            depart_h += float(wait_h) if wait_h > 1e-9 else 0.0
        knots = float(speed["knots"])
        calls.append(
            Call(place=places[to].name, depart_h=depart_h, knots=knots, start_h=start_h, volume_m3=volume_m3)
        )
        depart_h = start_h + float(pumping_h(site, volume_m3))
    return tuple(calls)
