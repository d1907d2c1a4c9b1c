"""Buying robustness: what each safety margin costs, against the risk of a shut-in."""

import math
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from fgsp._io.formats.atomic import PathLike
from fgsp._io.waves import WaveRecord
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.result import Result
from fgsp._model.scenario import Scenario
from fgsp._studies.jobs import Job, OnProgress, Runner, failure, made
from fgsp._studies.kpis import SHORT_H, Kpis, adopt_proofs, ranks_above, replayed
from fgsp._studies.parameters import distinct_values
from fgsp._studies.risk.outcome import Risk, Uncertainty
from fgsp._studies.risk.study import check_risk, risk
from fgsp._studies.risk.weather import weather

USUAL_MARGINS_H = (0, 12, 24, 48)
_RESTART_SHARE = 0.5  # of the limits, for each margin's second search
_NOISE_FACTOR = 2  # a price is shown only if it is this many times what the second searches changed


@dataclass(frozen=True)
class MarginOption:
    margin_h: float
    figures: Kpis | None  # none: no plan came out
    risk: Risk | None = None  # none: there is no valid plan to replay, or the study was cancelled
    extra_cost: float | None = (
        None  # over the cheapest option; none too if that is within the noise of the search
    )
    kept_margin_h: float | None = None  # the smallest at any lift
    error: str | None = None  # why the solve failed
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Robustness(Result):
    """A short list of plans, by rising margin, all replayed under the same draws."""

    options: tuple[MarginOption, ...]
    notes: tuple[str, ...] = ()


class _Cancelled(Exception):
    """Ends the replays of a plan."""


def robust(
    scenario: Scenario,
    margins_h: Iterable[float] | None = None,
    *,
    runs: int = 1000,
    uncertainty: Uncertainty | None = None,
    waves: WaveRecord | None = None,
    time_limit_s: float = 20,
    seed: int = 0,
    work_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    resume_dir: PathLike | None = None,
    on_progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Robustness:
    """Solve for each margin, and replay each plan `runs` times. The limits hold for each solve.

    A margin is kept at every lift and also past the end of cover, where a cheapest plan leaves tanks full.
    The margins are 0, 12, 24 and 48 h and the scenario's own, unless given.
    """
    margins = distinct_values(
        "margins", (*USUAL_MARGINS_H, scenario.margin_h) if margins_h is None else margins_h
    )
    uncertainty = uncertainty or Uncertainty()
    check_risk(runs, uncertainty)
    if waves:
        weather(scenario, waves)  # refuses a record that will not do, before the solves
    folder = None if resume_dir is None else made(Path(resume_dir))
    runner = Runner(time_limit_s, seed, work_limit, workers, scheduler, on_progress, folder, cancel)
    options = _options(_searched(scenario, margins, runner))
    valid = [(i, o.figures) for i, o in enumerate(options) if o.figures and o.figures.valid]
    for done, (i, figures) in enumerate(valid):

        def on_replays(count: int, before: int = done * runs) -> None:
            runner.report("Replays", before + count, len(valid) * runs)
            if runner.is_cancelled:
                raise _Cancelled

        if runner.is_cancelled:
            break
        with suppress(_Cancelled):
            outcome = risk(
                scenario,
                figures.plan,
                runs=runs,
                seed=seed,
                uncertainty=uncertainty,
                waves=waves,
                workers=workers,
                scheduler=scheduler,
                on_progress=on_replays,
            )
            options[i] = replace(options[i], risk=outcome)
    return Robustness(tuple(options), runner.notes)


class _Search:
    """Where one margin stands."""

    def __init__(self, scenario: Scenario, margin_h: float) -> None:
        self.scenario, self.margin_h = scenario, margin_h
        self.covered = scenario.replace(end_cover_h=scenario.end_cover_h + margin_h)
        self.own: list[Plan | Exception] = []
        self.best: Kpis | None = None  # on the scenario itself
        self.best_covered: Kpis | None = None  # the same plan, with the longer cover
        self.best_from = margin_h
        self.first_cost = math.inf  # of its best valid plan, after the first searches

    @property
    def is_proven(self) -> bool:
        return any(isinstance(plan, Plan) and plan.status in ("optimal", "infeasible") for plan in self.own)

    @property
    def cost(self) -> float:
        return self.best.cost if self.best and self.best.valid else math.inf

    @property
    def noise(self) -> float:
        """How much a second search changed its cost."""
        return 0 if self.is_proven else abs(self.first_cost - self.cost)

    def offer(self, found: Plan | Exception, figures: Kpis | None, origin_h: float) -> None:
        if figures is None or (self.cost < math.inf and not figures.valid):
            return
        covered = replayed(self.covered, found) if self.margin_h else figures
        first_valid = figures.valid and self.cost == math.inf
        if first_valid or ranks_above(self.covered, covered, self.best_covered, self.margin_h):
            self.best, self.best_covered, self.best_from = figures, covered, origin_h


def _searched(scenario: Scenario, margins: list[float], runner: Runner) -> list[_Search]:
    """Each margin is solved, then again from the best plan for it, which also shows how noisy its cost is."""
    searches = [_Search(scenario, margin_h) for margin_h in margins]
    found = runner.run("Margins solved", [Job(search.covered, search.margin_h) for search in searches])
    if all(isinstance(plan, InputError) for plan in found):
        raise InputError(str(found[0]))
    _share(searches, searches, found)
    for search in searches:
        search.first_cost = search.cost
    unsure = [search for search in searches if not search.is_proven and len(searches) > 1]
    jobs = [Job(s.covered, s.margin_h, s.best.plan if s.best else None, _RESTART_SHARE) for s in unsure]
    with suppress(InputError):  # the cluster is gone, but what it has solved stands
        _share(searches, unsure, replace(runner, seed=runner.seed + 1).run("Margins solved again", jobs))
    return searches


def _share(searches: list[_Search], solved: list[_Search], plans: list[Plan | Exception]) -> None:
    """Give each solved margin its plan, then offer every new plan to all the others."""
    figures = [replayed(searches[0].scenario, plan) for plan in plans]
    for search, plan, own in zip(solved, plans, figures, strict=True):
        search.own.append(plan)
        search.offer(plan, own, search.margin_h)
    for origin, plan, other in zip(solved, plans, figures, strict=True):
        for search in searches:
            if search is not origin:
                search.offer(plan, other, origin.margin_h)


def _options(searches: list[_Search]) -> list[MarginOption]:
    cheapest = min(searches, key=lambda search: search.cost)
    # Only the solves without a margin were of the scenario itself: the others' bounds do not hold for it.
    proofs = [plan for plan in searches[0].own if isinstance(plan, Plan) and not searches[0].margin_h]
    proof = max(proofs, key=lambda plan: plan.lower_bound or 0, default=None)
    return [_option(search, cheapest, proof) for search in searches]


def _option(search: _Search, cheapest: _Search, proof: Plan | None) -> MarginOption:
    figures, margin_h, first = search.best, search.margin_h, search.own[0]
    error = failure(first) if isinstance(first, Exception) else None
    if figures and proof:
        figures = adopt_proofs(search.scenario, figures, proof)
    if figures is None or not figures.valid:
        return MarginOption(
            margin_h, figures, error=error, notes=first.notes[:2] if isinstance(first, Plan) else ()
        )
    notes = []
    if search.best_from != margin_h:
        notes.append(f"Uses the plan found for {search.best_from:g} h, which is better.")
    if not (search.best_covered and search.best_covered.valid):
        notes.append("The margin is not kept past the end of cover.")
    kept_h = figures.min_margin_h
    if kept_h is not None and kept_h < margin_h - SHORT_H:
        _, place = min((t.min_margin_h, t.place) for t in figures.audit.tanks if t.min_margin_h is not None)
        notes.append(f"A lift at {place} keeps only {kept_h:.1f} h.")
    price: float | None = search.cost - cheapest.cost
    if price and price < _NOISE_FACTOR * max(search.noise, cheapest.noise):
        price = None
        notes.append("Its extra cost is not given: it is within the noise of the search. Allow more time.")
    figures = replace(figures, plan=figures.plan.replace(margin_h=margin_h or None, notes=tuple(notes)))
    return MarginOption(margin_h, figures, None, price, kept_h, error, tuple(notes))
