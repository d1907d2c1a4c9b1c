"""The schedule model, put together and solved."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from cpsat_models.schedule.data import START, Call, Leg, Problem, Schedule
from cpsat_models.schedule.objective import Expr, Objective, total
from cpsat_models.schedule.places import PlaceRules
from cpsat_models.schedule.ships import ShipRules
from cpsat_models.schedule.tanks import TankRules
from cpsat_models.schedule.totals import Totals
from cpsat_models.schedule.variables import Variables
from cpsat_models.search import Limits, NumbersTooLarge, Verdict, search

# Most rules are enforced by a literal, and only level 2 gives those to the linear relaxation. Cuts and
# long presolving cost more than they save on models that are solved for a second.
_PARAMETERS = {
    "linearization_level": 2,
    "cut_level": 0,
    "cp_model_probing_level": 1,
    "symmetry_level": 0,
    "max_presolve_iterations": 2,
    "use_sat_inprocessing": False,
    "relative_gap_limit": 1e-5,
}
_LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "max_presolve_iterations": 1}
_WITHOUT_LP = {"linearization_level": 0}


class Outcome(NamedTuple):
    verdict: Verdict
    bound: int | None = None  # on the cost of every schedule in these slots
    work: float = 0  # deterministic seconds


class _Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, vs: Variables, on_schedule: Callable[[Schedule], bool]) -> None:
        super().__init__()
        self._vs = vs
        self._on_schedule = on_schedule

    def on_solution_callback(self) -> None:
        calls = self._vs.calls
        following = {}
        firsts = []
        for number, arcs in enumerate(self._vs.arcs):
            for source in (source for source, arc in arcs.items() if self.value(arc)):
                if source == START:
                    firsts.append(number)
                else:
                    following[source] = number
        ships = []
        for first in firsts:
            route = [first]
            while route[-1] in following:
                route.append(following[route[-1]])
            fleet = next(fleet for fleet, chosen in calls[first].fleet.items() if self.value(chosen))
            ships.append((fleet, [self._call(number) for number in route]))
        outside = [self._call(number) for number, call in enumerate(calls) if self.value(call.outside)]
        if self._on_schedule(Schedule(ships, outside)):
            self.stop_search()

    def _call(self, number: int) -> Call:
        call = self._vs.calls[number]
        value = self.value
        speed = next((leg.speed for (_, _, leg), chosen in call.legs.items() if value(chosen)), 0)
        moved = {lot: value(volume) for lot, volume in call.moved.items() if value(volume)}
        return Call(number, speed, value(call.start), value(call.end), moved, bool(value(call.repeated)))


def _totals(model: cp_model.CpModel, problem: Problem, vs: Variables, costs: Objective) -> Totals:
    counts: dict[tuple[int, int, int, Leg], list[Expr]] = defaultdict(list)
    volumes: dict[tuple[int, int], list[Expr]] = defaultdict(list)
    for call in vs.calls:
        for (fleet, origin, leg), chosen in call.legs.items():
            counts[fleet, origin, call.at, leg].append(chosen)
        for fleet, volume in call.by_fleet.items():
            volumes[fleet, call.at].append(volume)
    return Totals(
        model,
        problem,
        costs,
        {key: total(parts) for key, parts in counts.items()},
        {key: total(parts) for key, parts in volumes.items()},
    )


def _parameters(problem: Problem, seed: int) -> dict[str, Any]:
    """With no cost to beat, every other seed does without the linear relaxation."""
    if problem.most_cost is not None:
        return _PARAMETERS
    return _PARAMETERS | _LIGHT_PRESOLVE | (_WITHOUT_LP if seed % 2 else {})


def solve_schedule(
    problem: Problem,
    slots: list[int],
    limits: Limits,
    on_schedule: Callable[[Schedule], bool],
    *,
    any_will_do: bool = False,
) -> Outcome:
    """Hands each cheaper schedule to `on_schedule`, which returns whether to stop."""
    model = cp_model.CpModel()
    vs = Variables(model, problem, slots)
    costs = Objective(model)
    ShipRules(model, problem, vs, costs).add_all()
    PlaceRules(model, problem, vs, costs).add_all()
    totals = _totals(model, problem, vs, costs)
    for at, place in enumerate(problem.places):
        calls = vs.at.get(at, [])
        if place.must_call:
            model.add_bool_or([call.present for call in calls])
        for number, tank in enumerate(place.tanks):
            TankRules(model, problem, tank, calls).add_all(totals.lost[at, number])
    cost = costs.close(problem.most_cost)
    if not any_will_do:
        model.minimize(cost)
    try:
        verdict, solver = search(
            model, limits, _Listener(vs, on_schedule), **_parameters(problem, limits.seed)
        )
    except NumbersTooLarge:
        return Outcome("unknown")
    # Stopped before its search, CP-SAT reports a bound of 0, which proves nothing.
    proven = (
        verdict != "infeasible"
        and not any_will_do
        and (verdict != "unknown" or solver.best_objective_bound > 0)
    )
    return Outcome(verdict, round(solver.best_objective_bound) if proven else None, solver.deterministic_time)
