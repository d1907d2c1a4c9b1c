"""Many seeded replays of a plan."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from functools import partial
from math import ceil

import numpy as np

from fgsp._auditing.replay import judge_replay, replayed
from fgsp._io.waves import WaveRecord
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._parallel.pool import run_tasks, slots
from fgsp._studies.risk.draws import BLOCK
from fgsp._studies.risk.outcome import Risk, Uncertainty
from fgsp._studies.risk.runs import Sample, Study, run_block
from fgsp._studies.risk.statistics import summed_up
from fgsp._studies.risk.weather import weather

__all__ = ["Risk", "Uncertainty", "check_risk", "risk"]

_MOST_RUNS = 100_000
_MOST = {
    "sailing_percent": 100,
    "pumping_percent": 100,
    "production_percent": 100,
    "breakdowns_per_year": 365,
    "repair_h": 8760,
}
_BAND_POINTS = 257
_CALLS_WORTH_A_POOL = 20_000  # over all runs; fewer are done before a worker has started


def risk(
    scenario: Scenario,
    plan: Plan,
    *,
    runs: int = 1000,
    seed: int = 0,
    uncertainty: Uncertainty | None = None,
    waves: WaveRecord | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int], None] | None = None,
) -> Risk:
    """Replay a plan `runs` times. One seed gives one answer, on any workers or cluster.

    `on_progress` is given the number of runs done.
    """
    uncertainty = uncertainty or Uncertainty()
    check_risk(runs, uncertainty)
    planned = replayed(scenario, plan)
    sea = weather(scenario, waves) if waves else None
    band_hours = np.linspace(0, planned.inputs.world.end_h, _BAND_POINTS)
    study = Study(planned.inputs, runs, seed, uncertainty, sea, band_hours)
    if slots(workers) > 1 and runs * sum(len(ship.calls) for ship in plan.ships) < _CALLS_WORTH_A_POOL:
        workers = 1
    samples = _samples(study, workers, scheduler, on_progress)
    return summed_up(study, judge_replay(planned, Display.of(scenario)), samples)


def check_risk(runs: int, uncertainty: Uncertainty) -> None:
    problems = [
        f"{name.replace('_', ' ')} must be from 0 to {_MOST[name]:,}, not {figure:g}."
        for name, figure in asdict(uncertainty).items()
        if not 0 <= figure <= _MOST[name]
    ]
    if not 1 <= runs <= _MOST_RUNS:
        problems.append(f"the number of runs must be from 1 to {_MOST_RUNS:,}.")
    if problems:
        raise InputError(*problems)


def _samples(
    study: Study, workers: int | None, scheduler: str | None, on_progress: Callable[[int], None] | None
) -> list[Sample]:
    blocks: dict[int, list[Sample]] = {}
    numbers, done = range(ceil(study.runs / BLOCK)), 0
    with closing(
        run_tasks(partial(run_block, study), numbers, workers=workers, scheduler=scheduler)
    ) as tasks:
        for number, block in tasks:
            if isinstance(block, Exception):
                raise block
            blocks[number], done = block, done + len(block)
            if on_progress:
                on_progress(done)
    return [sample for number in numbers for sample in blocks[number]]
