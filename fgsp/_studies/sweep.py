"""One scenario solved over a range of a price or of the fleet's size."""

import threading
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from operator import and_
from pathlib import Path

from fgsp._auditing.carbon.warnings import carbon_warnings
from fgsp._auditing.ranking import rank
from fgsp._auditing.replay import audit
from fgsp._io.formats.atomic import PathLike
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.result import Result
from fgsp._model.scenario import Scenario
from fgsp._studies.jobs import Job, OnProgress, Runner, failure, made
from fgsp._studies.kpis import Kpis, adopt_proofs, ranks_above, replayed, voyages_of
from fgsp._studies.parameters import Axis, Parameter, margin_to_keep

_RESTART_SHARE = 0.5  # of a point's limits, for its search from a better plan of another point
_LEAST_AVOIDED = 1e-6  # of the first point's CO2; less is rounding


@dataclass(frozen=True)
class Point:
    value: float
    figures: Kpis | None  # none: no plan came out
    co2_avoided_t: float | None = None  # against the first point with a valid plan
    cost_per_t_avoided: float | None = None  # extra cost before carbon costs, at that point's prices
    plan_from: float | None = None  # the point whose search found this plan, if another
    error: str | None = None  # why the point failed
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class CommonVoyage:
    places: tuple[str, ...]
    times: int  # how often every valid plan sails it, at least


@dataclass(frozen=True, repr=False)
class Sweep(Result):
    """Each point shows the cheapest, at its prices, of the plans found at all points."""

    parameter: Parameter
    target: str | None  # the fuel or tanker type
    title: str  # such as "Carbon tax (USD/t)"
    points: tuple[Point, ...]  # by rising value
    common_voyages: tuple[CommonVoyage, ...]
    notes: tuple[str, ...] = ()


def sweep(
    scenario: Scenario,
    parameter: Parameter,
    values: Iterable[float],
    *,
    target: str | None = None,
    margin_h: float | None = None,
    time_limit_s: float = 20,
    seed: int = 0,
    work_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    resume_dir: PathLike | None = None,
    on_progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Sweep:
    """Solve the scenario at each value. The limits hold for each solve.

    `variable_cost` and `hire` take multipliers. `target` names the fuel or the tanker type. Finished
    solves are saved in `resume_dir`, and a later call takes from there those that it would repeat.
    Every solve keeps `margin_h`, which is the scenario's unless given.
    """
    axis = Axis.of(scenario, parameter, target)
    margin_h = margin_to_keep(scenario, margin_h)
    points = [_Search(value, axis.at(value), margin_h) for value in axis.checked(values)]
    folder = None if resume_dir is None else made(Path(resume_dir))
    runner = Runner(time_limit_s, seed, work_limit, workers, scheduler, on_progress, folder, cancel)
    # Two rounds, so that no start depends on which solve happened to finish first.
    _share(points, points, runner.run("Points solved", [Job(point.scenario, margin_h) for point in points]))
    if all(isinstance(point.own, InputError) for point in points):
        raise InputError(str(points[0].own))
    trouble: tuple[str, ...] = ()
    behind = [point for point in points if point.is_behind()]
    jobs = [Job(p.scenario, margin_h, start_from=p.best.plan, share=_RESTART_SHARE) for p in behind if p.best]
    try:
        _share(points, behind, runner.run("Points solved again from a better plan", jobs))
    except InputError as error:  # the cluster is gone, but what it has solved stands
        trouble = (f"The second round of solves did not finish. {error}",)
    results = _with_abatement(points, same_prices=parameter == "ships")
    notes = (*runner.notes, *_notes(axis, results), *_oil_left_out(scenario, points), *trouble)
    notes += (*_cargoes_set_free(scenario, points), *_carbon_notes(points))
    return Sweep(parameter, axis.target, axis.title, results, _common_voyages(results), notes)


@dataclass
class _Search:
    """Where one point stands."""

    value: float
    scenario: Scenario
    margin_h: float
    own: Plan | Exception | None = None  # of its own solves, the one that proved most
    best: Kpis | None = None
    best_from: float | None = None

    def record(self, found: Plan | Exception) -> None:
        if not isinstance(self.own, Plan) or (
            isinstance(found, Plan) and (found.lower_bound or 0) > (self.own.lower_bound or 0)
        ):
            self.own = found
        self.offer(found, None)

    def offer(self, found: Plan | Exception, origin: float | None) -> None:
        try:
            figures = replayed(self.scenario, found)
        except InputError:  # it names a ship that this point lacks
            return
        if figures and origin is not None and rank(self.scenario, figures.audit).broken_rules:
            return
        if ranks_above(self.scenario, figures, self.best, self.margin_h):
            self.best, self.best_from = figures, origin

    def is_behind(self) -> bool:
        """Whether another point's plan beat its own, and might be improved on."""
        figures = self.result().figures
        return self.best_from is not None and figures is not None and figures.status == "feasible"

    def result(self) -> Point:
        assert self.own is not None
        figures = self.best and adopt_proofs(self.scenario, self.best, self.own, self.margin_h)
        if isinstance(self.own, Exception):
            return Point(self.value, figures, plan_from=self.best_from, error=failure(self.own))
        notes = () if figures and figures.valid else self.own.notes
        return Point(self.value, figures, plan_from=self.best_from, notes=notes)


def _share(points: list[_Search], solved: list[_Search], plans: list[Plan | Exception]) -> None:
    """Give each solved point its plan, then let the audit price every new plan at every other point."""
    for point, found in zip(solved, plans, strict=True):
        point.record(found)
    for origin, found in zip(solved, plans, strict=True):
        for point in points:
            if point is not origin:
                point.offer(found, origin.value)


def _with_abatement(searches: list[_Search], same_prices: bool) -> tuple[Point, ...]:
    points = [search.result() for search in searches]
    valid = [(i, point.figures) for i, point in enumerate(points) if point.figures and point.figures.valid]
    if not valid:
        return tuple(points)
    (start, first), *others = valid
    for i, figures in others:
        avoided_t = first.co2_t - figures.co2_t
        points[i] = replace(points[i], co2_avoided_t=avoided_t)
        if avoided_t > _LEAST_AVOIDED * first.co2_t:
            repriced = figures.audit if same_prices else audit(searches[start].scenario, figures.plan)
            extra = (repriced.cost - repriced.costs.carbon) - (first.cost - first.audit.costs.carbon)
            points[i] = replace(points[i], cost_per_t_avoided=extra / avoided_t)
    return tuple(points)


def _common_voyages(points: tuple[Point, ...]) -> tuple[CommonVoyage, ...]:
    routes = [
        Counter(tuple(call.place for call in calls) for calls in voyages_of(point.figures.audit))
        for point in points
        if point.figures and point.figures.valid
    ]
    common = reduce(and_, routes) if routes else Counter()
    return tuple(CommonVoyage(*item) for item in sorted(common.items(), key=lambda item: (-item[1], item[0])))


def _notes(axis: Axis, points: tuple[Point, ...]) -> tuple[str, ...]:
    sailed = [point.figures for point in points if point.figures and point.figures.voyages]
    if not sailed or any(figures.co2_t for figures in sailed):
        return ()
    note = "These plans emit no CO2: the scenario gives their ships no fuel use, or the fuel no CO2 factor."
    return (f"{note} So a carbon tax changes nothing." if axis.parameter == "carbon_tax" else note,)


def _carbon_notes(points: list[_Search]) -> Iterator[str]:
    """The warnings on prices that the sweep itself may have brought about."""
    by_point = [list(carbon_warnings(point.scenario)) for point in points]
    for point, warnings in zip(points, by_point, strict=True):
        if own := [warning for warning in warnings if not all(warning in other for other in by_point)]:
            yield f"At {point.value:,.10g}: {own[0]}"
            break
    yield from (warning for warning in by_point[0] if all(warning in other for other in by_point))


def _cargoes_set_free(scenario: Scenario, points: list[_Search]) -> Iterator[str]:
    pairs = zip(scenario.cargoes, points[0].scenario.cargoes, strict=True)
    if names := [f"'{cargo.name}'" for cargo, left in pairs if cargo.ships and not left.ships]:
        yield f"The smallest fleet has none of the ships named for {', '.join(names)}, so any may stand in."


def _oil_left_out(scenario: Scenario, points: list[_Search]) -> tuple[str, ...]:
    """A listed ship that leaves the fleet takes its cargo along, which flatters the smaller fleet."""
    types = {tanker.name: tanker for tanker in scenario.tankers}
    kept = {ship.name for ship in points[0].scenario.ships}
    gone = [ship for ship in scenario.ships if ship.name not in kept]
    laden = [
        f"'{ship.name}'" for ship in gone if scenario.particulars(types[ship.tanker], ship.name).on_board
    ]
    if not laden:
        return ()
    return (
        f"The smallest fleet leaves out {', '.join(laden)}, and with that the oil on board at the start.",
    )
