"""From the search's voyages to a timetable."""

from typing import Any

from fgsp._solvers.continuous.instance import Lot
from fgsp._solvers.continuous.search.annealer import Schedule
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables import voyages as v
from fgsp._solvers.continuous.search.tables.problem import Setup
from fgsp._solvers.continuous.timetable import Route, Timetable, Visit


def timetable_from(setup: Setup, schedule: Schedule) -> Timetable:
    visits: dict[int, list[Visit]] = {}
    for voyage, stops, parts, legs in zip(*map(r.array, schedule.plan), schedule.legs, strict=True):
        for k in range(voyage.count if voyage.role != v.UNLIFTED else 0):
            visit = _visit(setup, voyage, stops[k], parts, legs[k])
            visits.setdefault(int(legs[k].vessel), []).append(visit)
    outside = Route(None, tuple(visits.pop(len(setup.ships), ())))
    return (*(Route(setup.ships[vessel], tuple(calls)) for vessel, calls in sorted(visits.items())), outside)


def _visit(setup: Setup, voyage: v.Voyage, stop: v.Stop, parts: Any, leg: v.Leg) -> Visit:
    instance = setup.instance
    problem = setup.problem
    moved = {
        Lot(instance.grades[grade]) if cargo == r.NONE else instance.cargoes[cargo].lot: volume_m3
        for grade, cargo, volume_m3 in parts[["grade", "cargo", "volume_m3"]][
            stop.first_part : stop.end_part
        ].tolist()
    }
    earlier = None if stop.baseline == r.NONE else int(stop.baseline)
    vessel = problem.vessels[leg.vessel]
    return Visit(
        site=int(stop.site),
        speed=int(leg.speed - problem.classes[voyage.vessel_class].first_speed),
        start_h=float(leg.start_h),
        moved=moved,
        pinned=earlier is not None and instance.earlier_calls[earlier].pinned,
        earlier=earlier,
        depart_h=float(leg.depart_h) if vessel.first_pause < vessel.end_pause else None,
    )
