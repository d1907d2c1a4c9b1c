"""One block of a risk study's replays: the task that a worker runs."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.cargoes import appointments
from fgsp._auditing.costs import account, cost_rates_by_type
from fgsp._auditing.simulation_input import SimulationInput
from fgsp._studies.risk.draws import BLOCK, Draws, stream
from fgsp._studies.risk.outcome import Uncertainty
from fgsp._studies.risk.weather import Weather
from fgsp._studies.whatif.causes import Booking, awaited, bookings
from sim.events import HOURS, Loss
from sim.tank import Tank, TankName

_BAND_RUNS = 400  # enough for a chart, and bounds the memory of a long study


class Miss(NamedTuple):
    """A laycan or delivery that is late, or never made."""

    cargo: str
    kind: str
    late_h: float
    cost: float


class Sample(NamedTuple):
    """What one run came to. The dictionaries hold only what lost oil."""

    cost: float
    co2_t: float
    lost_m3: dict[str, float]
    lost_in_horizon_m3: dict[str, float]
    awaited_m3: dict[tuple[str, int], float]  # by the ship and call waited for
    stock_m3: NDArray[np.float32] | None  # by tank and band hour
    misses: list[Miss]


@dataclass(frozen=True)
class Study:
    inputs: SimulationInput
    runs: int
    seed: int
    uncertainty: Uncertainty
    weather: Weather | None
    band_hours: NDArray[np.float64]


def run_block(study: Study, block: int) -> list[Sample]:
    inputs, first = study.inputs, block * BLOCK
    draws = Draws(inputs.world, study.uncertainty, study.seed, block)
    wave_shares = stream(study.seed, block, "waves").random(BLOCK)
    prices, due = cost_rates_by_type(inputs.scenario), bookings(inputs)
    samples = []
    for run in range(min(BLOCK, study.runs - first)):
        world = draws.world(run)
        replayed = Replayed.of(
            inputs, study.weather.over(world, wave_shares[run]) if study.weather else world
        )
        costs, co2_t = account(replayed, prices)
        stock = _stock(replayed.tanks, study.band_hours) if first + run < _BAND_RUNS else None
        missed = (one for one in appointments(replayed) if one.missed)
        misses = [Miss(one.window.cargo, one.window.kind, one.late_h, one.late_cost) for one in missed]
        samples.append(Sample(costs.total, co2_t, *_losses(replayed, due), stock, misses))
    return samples


def _losses(
    run: Replayed, due: dict[TankName, list[Booking]]
) -> tuple[dict[str, float], dict[str, float], dict[tuple[str, int], float]]:
    lost: defaultdict[str, float] = defaultdict(float)
    in_horizon: defaultdict[str, float] = defaultdict(float)
    waited: defaultdict[tuple[str, int], float] = defaultdict(float)
    for name, tank in run.tanks.items():
        for loss in tank.losses():
            lost[name.place] += loss.volume_m3
            if early_m3 := _share_before(loss, run.inputs.scenario.horizon_h) * loss.volume_m3:
                in_horizon[name.place] += early_m3
            if booking := awaited(due[name], run, loss):
                waited[booking.ship, booking.call] += loss.volume_m3
    return dict(lost), dict(in_horizon), dict(waited)


def _share_before(loss: Loss, hour: float) -> float:
    if loss.to_h <= hour:
        return 1.0
    return (hour - loss.from_h) / (loss.to_h - loss.from_h) if loss.from_h < hour - HOURS else 0.0


def _stock(tanks: dict[TankName, Tank], hours: NDArray[np.float64]) -> NDArray[np.float32]:
    corners = (np.array(tank.stock()) for tank in tanks.values())
    rows = [np.interp(hours, stock[:, 0], stock[:, 1]) for stock in corners]
    return np.array(rows, dtype=np.float32).reshape(len(tanks), len(hours))
