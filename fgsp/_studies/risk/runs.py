"""One block of a risk study's replays: the task that a worker runs."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fgsp._auditing.call_log import entries
from fgsp._auditing.costs import account, cost_rates_by_ship
from fgsp._auditing.simulation_input import SimulationInput
from fgsp._studies.risk.draws import BLOCK, Draws, stream
from fgsp._studies.risk.outcome import Uncertainty
from fgsp._studies.risk.weather import Weather
from fgsp._studies.whatif.causes import awaited, bookings
from sim.events import HOURS, Loss
from sim.replay import replay
from sim.tank import Tank

_BAND_RUNS = 400  # enough for a chart, and bounds the memory of a long study


class Sample(NamedTuple):
    """What one run came to. The dictionaries hold only what lost oil."""

    cost: float
    co2_t: float
    lost_m3: dict[str, float]
    lost_in_horizon_m3: dict[str, float]
    awaited_m3: dict[tuple[str, int], float]  # by the ship and call waited for
    stock_m3: NDArray[np.float32] | None  # by tank and band hour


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
    prices, due = cost_rates_by_ship(inputs), bookings(inputs)
    samples = []
    for run in range(min(BLOCK, study.runs - first)):
        world = draws.world(run)
        events, tanks = replay(study.weather.over(world, wave_shares[run]) if study.weather else world)
        call_log = entries(inputs, events)
        lost: defaultdict[str, float] = defaultdict(float)
        in_horizon: defaultdict[str, float] = defaultdict(float)
        waited: defaultdict[tuple[str, int], float] = defaultdict(float)
        for place, tank in tanks.items():
            for loss in tank.losses():
                lost[place] += loss.volume_m3
                if early_m3 := _share_before(loss, inputs.scenario.horizon_h) * loss.volume_m3:
                    in_horizon[place] += early_m3
                if booking := awaited(due[place], call_log, loss):
                    waited[booking.ship, booking.call] += loss.volume_m3
        costs, co2_t = account(inputs, prices, call_log, lost)
        stock = _stock(tanks, study.band_hours) if first + run < _BAND_RUNS else None
        samples.append(Sample(costs.total, co2_t, dict(lost), dict(in_horizon), dict(waited), stock))
    return samples


def _share_before(loss: Loss, hour: float) -> float:
    if loss.to_h <= hour:
        return 1.0
    return (hour - loss.from_h) / (loss.to_h - loss.from_h) if loss.from_h < hour - HOURS else 0.0


def _stock(tanks: dict[str, Tank], hours: NDArray[np.float64]) -> NDArray[np.float32]:
    corners = (np.array(tank.stock()) for tank in tanks.values())
    rows = [np.interp(hours, stock[:, 0], stock[:, 1]) for stock in corners]
    return np.array(rows, dtype=np.float32).reshape(len(tanks), len(hours))
