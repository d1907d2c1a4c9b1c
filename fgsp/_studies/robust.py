"""Buying robustness: what each safety margin costs, against the risk of a shut-in."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from fgsp._io.formats.atomic import PathLike
from fgsp._io.waves import WaveRecord
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.result import Result
from fgsp._model.scenario import Scenario
from fgsp._studies.jobs import Job, OnProgress, Runner, failure, made
from fgsp._studies.kpis import Kpis, adopt_proofs, beats, is_valid, replayed
from fgsp._studies.parameters import distinct_values
from fgsp._studies.risk.outcome import Risk, Uncertainty
from fgsp._studies.risk.study import check_risk, risk
from fgsp._studies.risk.weather import weather

_SHORT_H = 0.05  # a margin missed by less than this shows as kept


@dataclass(frozen=True)
class MarginOption:
    margin_h: float
    figures: Kpis | None  # none: no plan came out
    risk: Risk | None = None  # none: there is no valid plan to replay
    extra_cost: float | None = None  # over the cheapest option
    kept_margin_h: float | None = None  # the smallest at any lift
    error: str | None = None  # why the solve failed
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Robustness(Result):
    """A short list of plans, by rising margin, all replayed under the same draws."""

    options: tuple[MarginOption, ...]


def robust(
    scenario: Scenario,
    margins_h: Iterable[float] = (0, 12, 24, 48),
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
) -> Robustness:
    """Solve for each margin, and replay each plan `runs` times. The limits hold for each solve.

    A margin is kept at every lift and also past the end of cover, where a cheapest plan leaves tanks full.
    """
    margins = distinct_values("margins", margins_h)
    uncertainty = uncertainty or Uncertainty()
    check_risk(runs, uncertainty)
    if waves:
        weather(scenario, waves)  # refuses a record that will not do, before the solves
    folder = None if resume_dir is None else made(Path(resume_dir))
    runner = Runner(time_limit_s, seed, work_limit, workers, scheduler, on_progress, folder)
    jobs = [Job(scenario.replace(end_cover_h=scenario.end_cover_h + m), margin_h=m) for m in margins]
    found = runner.run("Margins solved", jobs)
    if all(isinstance(plan, InputError) for plan in found):
        raise InputError(str(found[0]))
    options = _options(scenario, margins, found)
    valid = [(i, o.figures) for i, o in enumerate(options) if o.figures and o.figures.valid]
    for done, (i, figures) in enumerate(valid):

        def on_replays(count: int, before: int = done * runs) -> None:
            runner.report("Replays", before + count, len(valid) * runs)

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
        extra_cost = figures.cost - min(other.cost for _, other in valid)
        plan = figures.plan.replace(margin_h=margins[i] or None, notes=options[i].notes)
        options[i] = replace(
            options[i], figures=replace(figures, plan=plan), risk=outcome, extra_cost=extra_cost
        )
    return Robustness(tuple(options))


def _options(scenario: Scenario, margins: list[float], found: list[Plan | Exception]) -> list[MarginOption]:
    own = [replayed(scenario, plan) for plan in found]
    options = []
    for i, margin_h in enumerate(margins):
        plan, figures = found[i], own[i]
        notes = []
        if isinstance(plan, Plan) and not is_valid(plan):
            covered = figures is not None and figures.valid
            notes = ["The margin is not kept past the end of cover."] if covered else list(plan.notes[:2])
        # A plan made for a wider margin serves a narrower one too, unless it keeps less of it.
        for wider_h, other, rival in zip(margins[i + 1 :], found[i + 1 :], own[i + 1 :], strict=True):
            safe = isinstance(other, Plan) and is_valid(other)
            if (
                safe
                and _keeps(rival, margin_h) >= _keeps(figures, margin_h) - _SHORT_H
                and beats(rival, figures)
            ):
                figures, notes = rival, [f"Uses the plan found for {wider_h:g} h, which is cheaper."]
        # Only the solve without a margin was of the scenario itself: the others' bounds do not hold for it.
        if figures and margins[0] == 0:
            figures = adopt_proofs(scenario, figures, found[0])
        tightest = _tightest(figures)
        if tightest and tightest[0] < margin_h - _SHORT_H:
            notes.append(f"A lift at {tightest[1]} keeps only {tightest[0]:.1f} h.")
        error = failure(plan) if isinstance(plan, Exception) else None
        kept_h = tightest[0] if tightest else None
        options.append(MarginOption(margin_h, figures, kept_margin_h=kept_h, error=error, notes=tuple(notes)))
    return options


def _tightest(figures: Kpis | None) -> tuple[float, str] | None:
    """The smallest margin at any lift of a valid plan, and where."""
    tanks = figures.audit.tanks if figures and figures.valid else ()
    return min(((max(t.min_margin_h, 0), t.place) for t in tanks if t.min_margin_h is not None), default=None)


def _keeps(figures: Kpis | None, margin_h: float) -> float:
    """How much of a margin a plan keeps."""
    if figures is None or not figures.valid:
        return 0
    tightest = _tightest(figures)
    return min(tightest[0], margin_h) if tightest else margin_h
