"""Many seeded replays of a plan, summed up as probabilities and percentiles."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict
from functools import partial
from math import ceil, sqrt

import numpy as np

from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import judge_replay, replayed
from fgsp._io.waves import WaveRecord
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._parallel.pool import run_tasks, slots
from fgsp._studies.kpis import voyages_of
from fgsp._studies.risk.draws import BLOCK
from fgsp._studies.risk.outcome import Chance, PlaceRisk, Risk, Spread, StockBand, Uncertainty, VoyageRisk
from fgsp._studies.risk.runs import Sample, Study, run_block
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
_Z_95 = 1.959964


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
    return _summed_up(study, judge_replay(planned, Display(scenario)), samples)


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


def _summed_up(study: Study, planned: Audit, samples: list[Sample]) -> Risk:
    fpsos = {fpso.name for fpso in study.inputs.scenario.fpsos}

    def total(by_place: dict[str, float], offshore: bool) -> float:
        return sum((m3 for place, m3 in by_place.items() if (place in fpsos) == offshore), 0.0)

    lost = [total(sample.lost_m3, True) for sample in samples]
    early = [total(sample.lost_in_horizon_m3, True) for sample in samples]
    unmet = [total(sample.lost_m3, False) for sample in samples]
    costs = [sample.cost for sample in samples]
    return Risk(
        runs=study.runs,
        seed=study.seed,
        uncertainty=study.uncertainty,
        planned=planned,
        shut_in=_chance(lost),
        shut_in_in_horizon=_chance(early),
        unmet_demand=_chance(unmet),
        lost_production_m3=_spread(lost),
        lost_in_horizon_m3=_spread(early),
        unmet_demand_m3=_spread(unmet),
        cost=_spread(costs),
        co2_t=_spread([sample.co2_t for sample in samples]),
        places=tuple(sorted(_places(samples), key=lambda p: (-p.mean_lost_m3, p.place))),
        voyages=tuple(sorted(_voyages(planned, samples), key=lambda v: (-v.mean_lost_m3, v.ship, v.voyage))),
        bands=tuple(_bands(study, planned, samples)),
        run_lost_m3=tuple(lost),
        run_costs=tuple(costs),
        notes=study.weather.notes if study.weather else (),
    )


def _chance(volumes_m3: Sequence[float]) -> Chance:
    """Wilson's interval, which stays honest when no run loses, or all do."""
    runs = len(volumes_m3)
    share, weight = sum(m3 > 0 for m3 in volumes_m3) / runs, _Z_95**2 / runs
    centre = (share + weight / 2) / (1 + weight)
    reach = _Z_95 * sqrt(share * (1 - share) / runs + weight / (4 * runs)) / (1 + weight)
    return Chance(share, centre - reach if share else 0.0, centre + reach if share < 1 else 1.0)


def _spread(figures: Sequence[float]) -> Spread:
    p50, p90 = np.percentile(figures, [50, 90]).tolist()
    return Spread(float(np.mean(figures)), p50, p90)


def _places(samples: list[Sample]) -> Iterator[PlaceRisk]:
    for place in {place for sample in samples for place in sample.lost_m3}:
        lost = [sample.lost_m3.get(place, 0.0) for sample in samples]
        early = sum(place in sample.lost_in_horizon_m3 for sample in samples) / len(samples)
        spread = _spread(lost)
        yield PlaceRisk(place, _chance(lost).probability, early, spread.mean, spread.p90)


def _voyages(planned: Audit, samples: list[Sample]) -> Iterator[VoyageRisk]:
    by_call: defaultdict[tuple[str, int], dict[int, float]] = defaultdict(dict)
    for run, sample in enumerate(samples):
        for call, m3 in sample.awaited_m3.items():
            by_call[call][run] = m3
    for calls in voyages_of(planned):
        losses = [by_call[call.ship, call.call] for call in calls]
        if hit := {run for by_run in losses for run in by_run}:
            first, places = calls[0], tuple(call.place for call in calls)
            mean_m3 = sum(sum(by_run.values()) for by_run in losses) / len(samples)
            yield VoyageRisk(
                first.ship, first.voyage, first.depart_h, places, len(hit) / len(samples), mean_m3
            )


def _bands(study: Study, planned: Audit, samples: list[Sample]) -> Iterator[StockBand]:
    stocks = np.array([sample.stock_m3 for sample in samples if sample.stock_m3 is not None])
    hours = tuple(study.band_hours.tolist())
    for index, tank in enumerate(planned.tanks):
        p10, p50, p90 = np.percentile(stocks[:, index], [10, 50, 90], axis=0).round(1).tolist()
        yield StockBand(tank.place, hours, tuple(p10), tuple(p50), tuple(p90))
