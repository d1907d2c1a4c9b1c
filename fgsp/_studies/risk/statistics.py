"""The runs of a risk study, summed up as probabilities and percentiles."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import sqrt

import numpy as np

from fgsp._auditing.outcome import Audit
from fgsp._studies.risk.outcome import (
    CargoRisk,
    Chance,
    FpsoRisk,
    PlaceRisk,
    Risk,
    Spread,
    StockBand,
    VoyageRisk,
)
from fgsp._studies.risk.runs import Miss, Sample, Study

_Z_95 = 1.959964


def summed_up(study: Study, planned: Audit, samples: list[Sample]) -> Risk:
    fpsos = {fpso.name for fpso in study.inputs.scenario.fpsos}

    def total(by_place: dict[str, float], offshore: bool) -> float:
        return sum((m3 for place, m3 in by_place.items() if (place in fpsos) == offshore), 0.0)

    lost = [total(sample.lost_m3, True) for sample in samples]
    early = [total(sample.lost_in_horizon_m3, True) for sample in samples]
    unmet = [total(sample.lost_m3, False) for sample in samples]
    cargoes = sorted(_cargoes(planned, samples), key=lambda cargo: -cargo.late.probability)
    always = any(cargo.late.probability == 1 for cargo in cargoes)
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
        fpsos=tuple(sorted(_fpsos(study, samples), key=lambda f: -f.shut_in_in_horizon.probability)),
        cargoes=tuple(cargoes),
        late_cargo=_chance([always + len(sample.misses) for sample in samples]),
    )


def _chance(amounts: Sequence[float]) -> Chance:
    """Of an amount above 0, with Wilson's interval, which holds when no run has one, or all do."""
    runs = len(amounts)
    share, weight = sum(amount > 0 for amount in amounts) / runs, _Z_95**2 / runs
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


def _fpsos(study: Study, samples: list[Sample]) -> Iterator[FpsoRisk]:
    for fpso in study.inputs.scenario.fpsos:
        lost = [sample.lost_in_horizon_m3.get(fpso.name, 0.0) for sample in samples]
        yield FpsoRisk(fpso.name, _chance(lost), _spread(lost))


def _cargoes(planned: Audit, samples: list[Sample]) -> Iterator[CargoRisk]:
    by_cargo: defaultdict[str, defaultdict[int, list[Miss]]] = defaultdict(lambda: defaultdict(list))
    for run, sample in enumerate(samples):
        for miss in sample.misses:
            by_cargo[miss.cargo][run].append(miss)
    runs = len(samples)
    for cargo in planned.cargoes:
        # What the plan itself leaves out is missed in every run.
        unlifted = cargo.fpso is not None and cargo.lifted_h is None
        undelivered = cargo.delivered_h is None and not (cargo.outside or unlifted)
        bad_runs = list(by_cargo[cargo.cargo].values())
        lifts = sum(any(miss.kind == "laycan" for miss in misses) for misses in bad_runs)
        deliveries = sum(any(miss.kind == "delivery" for miss in misses) for misses in bad_runs)
        late_h = [sum(miss.late_h for miss in misses) for misses in bad_runs]
        late = runs if unlifted or undelivered else len(bad_runs)
        yield CargoRisk(
            cargo=cargo.cargo,
            fpso=cargo.fpso,
            late=_chance([1] * late + [0] * (runs - late)),
            lift_probability=1.0 if unlifted else lifts / runs,
            delivery_probability=1.0 if undelivered else deliveries / runs,
            late_h=_spread(late_h + [0.0] * (runs - len(late_h))),
            mean_late_cost=sum(miss.cost for misses in bad_runs for miss in misses) / runs,
        )


def _voyages(planned: Audit, samples: list[Sample]) -> Iterator[VoyageRisk]:
    by_call: defaultdict[tuple[str, int], dict[int, float]] = defaultdict(dict)
    for run, sample in enumerate(samples):
        for call, m3 in sample.awaited_m3.items():
            by_call[call][run] = m3
    for _, voyage in groupby(planned.calls, key=lambda call: (call.ship, call.voyage)):
        calls = list(voyage)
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
        yield StockBand(tank.place, hours, tuple(p10), tuple(p50), tuple(p90), tank.grade)
