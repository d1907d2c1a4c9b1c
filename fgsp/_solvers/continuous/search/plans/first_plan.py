"""The dispatcher's plan, from which a search starts."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fgsp._solvers.continuous.compiled import KERNELS, call
from fgsp._solvers.continuous.search.annealer import Annealer, Schedule, decoded, empty_list, picked
from fgsp._solvers.continuous.search.dispatch import Agenda, dispatch
from fgsp._solvers.continuous.search.plans.assembly import assemble, itineraries_of, opening_voyage, write
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables.problem import Setup


def dispatched(setup: Setup, fleet: Any = None, stop: Callable[[], bool] = lambda: False) -> Schedule:
    """If it is stopped, the voyages so far."""
    problem = setup.problem
    under_way = np.flatnonzero(r.array(setup.start.vessels)["on_voyage"]).tolist()
    openings = sorted(
        (opening_voyage(setup, index) for index in under_way), key=lambda voyage: voyage.start_h
    )
    options = len(problem.classes) * (len(problem.sites) - problem.fpso_count)
    batch = len(openings) + min(setup.lifts_needed + 8, 4 + (200_000 if KERNELS.ready() else 1000) // options)
    annealer = Annealer(setup, empty_list(setup, 0), fleet, spare=batch)
    plan = annealer.candidate.plan
    agenda = r.table(Agenda, len(problem.tanks))
    agenda["next_cargo"] = r.array(problem.sites)["first_cargo"][r.array(problem.tanks)["site"]]
    for slot, itinerary in enumerate(openings):
        write(plan, slot, itinerary)
    parts = []
    total = 0
    full = True
    while full and len(problem.classes) + len(problem.cargoes) > 1:
        count = call(dispatch, annealer.problem, annealer.checkpoints, annealer.candidate, agenda)
        parts.append(picked(plan, np.arange(count)))
        r.array(plan.voyages)[["count", "role"]] = 0
        total += count
        full = count == len(plan.voyages) - 1 and total < 6 * setup.lifts_needed + 50 and not stop()
    whole = empty_list(setup, total)
    for table, *pieces in zip(whole, *parts, strict=True):
        if pieces:  # np.concatenate alone would drop the records' padding, and so change their type
            np.concatenate(pieces, out=r.array(table))
    r.array(whole.voyages)["edited"] = True
    complete = (
        agenda["next_cargo"] == r.array(problem.sites)["end_cargo"][r.array(problem.tanks)["site"]]
    ).all()
    return (complete and decoded(setup, whole, fleet)) or assemble(setup, itineraries_of(whole), fleet)
