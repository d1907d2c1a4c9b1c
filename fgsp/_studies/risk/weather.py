"""A wave record as weather for replays: where they may start in it, and when the FPSOs cannot work."""

from dataclasses import dataclass
from datetime import UTC, timedelta
from math import ceil

import numpy as np
from numpy.typing import NDArray

from fgsp._io.waves import WaveRecord
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario
from sim.events import Cause
from sim.timeline import Interval, Timeline
from sim.world import World

_SEASON_DAYS = 30  # either side of the plan's start
_BRIDGED_H = 6
_OVERRUN_H = 720  # weather is kept up this long after the end of cover, for ships that run late
_YEAR_S = 365.2425 * 86400
_WEATHER = Cause("weather")

Limits = tuple[float, float]  # connect and disconnect, in m
Periods = NDArray[np.float64]  # rows of from and to, in hours of the record


@dataclass(frozen=True)
class Weather:
    starts_h: NDArray[np.float64]
    limits: dict[str, Limits]  # by FPSO
    periods: dict[Limits, tuple[Periods, Periods]]  # too rough to connect; stood off
    notes: tuple[str, ...]

    def over(self, world: World, share: float) -> World:
        """The world under the stretch of record that a number from 0 to 1 picks."""
        start_h = self.starts_h[int(share * len(self.starts_h))]
        length_h = world.end_h + _OVERRUN_H
        intervals = {
            limits: (Timeline(_intervals(rough, start_h, length_h)), _intervals(storms, start_h, length_h))
            for limits, (rough, storms) in self.periods.items()
        }
        pauses = {limits: Timeline(storms) for limits, (_, storms) in intervals.items()}
        places = list(world.places)
        for index, place in enumerate(places):
            if limits := self.limits.get(place.name):
                rough, storms = intervals[limits]
                pumping = place.pumping.plus(storms) if place.pumping.intervals else pauses[limits]
                places[index] = place._replace(rough=rough, pumping=pumping)
        return world._replace(places=tuple(places))


def weather(scenario: Scenario, record: WaveRecord) -> Weather:
    height = _bridged(record)
    starts, season = _starts(scenario, record)
    steps = ceil((scenario.horizon_h + scenario.end_cover_h) / record.step_h)
    missing = np.concatenate([[0], np.cumsum(np.isnan(height))])
    whole = starts[missing[starts + steps] == missing[starts]]
    notes = [*_gaps(record, left_out=len(starts) - len(whole), usable=len(whole))]
    starts = whole if len(whole) else starts
    last = record.start + timedelta(hours=(len(height) - 1) * record.step_h)
    span = f"{record.start:%Y-%m-%d} to {last:%Y-%m-%d}"
    notes.insert(0, f"Waves: {len(starts):,} start times {season}, in a record from {span}.")
    limits = {fpso.name: (fpso.connect_limit_m, fpso.disconnect_limit_m) for fpso in scenario.fpsos}
    periods = {pair: _periods(height, record.step_h, pair) for pair in set(limits.values())}
    return Weather(starts.astype(float) * record.step_h, limits, periods, tuple(notes))


def _runs(flags: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Rows of first and past-the-last index of each run of true flags."""
    return np.flatnonzero(np.diff(np.concatenate([[False], flags, [False]]))).reshape(-1, 2)


def _bridged(record: WaveRecord) -> NDArray[np.float64]:
    """The heights, with each short gap given the higher of its two neighbours."""
    height = record.height_m.copy()
    for first, past in _runs(np.isnan(height)):
        if first and past < len(height) and (past - first) * record.step_h <= _BRIDGED_H:
            height[first:past] = max(height[first - 1], height[past])
    return height


def _starts(scenario: Scenario, record: WaveRecord) -> tuple[NDArray[np.int64], str]:
    needed_h, length_h = scenario.horizon_h + scenario.end_cover_h, len(record.height_m) * record.step_h
    starts = np.arange(len(record.height_m) - ceil(needed_h / record.step_h) + 1)
    if not len(starts):
        raise InputError(f"The wave record covers {length_h:,.0f} h, and the plan needs {needed_h:,.0f} h.")
    if scenario.start is None:
        return starts, "from all seasons, as the scenario has no start date"
    apart_s = (record.start - scenario.start.astimezone(UTC)).total_seconds() + starts * record.step_h * 3600
    in_season = np.abs((apart_s + _YEAR_S / 2) % _YEAR_S - _YEAR_S / 2) <= _SEASON_DAYS * 86400
    season = f"within {_SEASON_DAYS} days of {scenario.start.day} {scenario.start:%B}"
    if not in_season.any():
        raise InputError(
            f"The wave record has no stretch of {needed_h:,.0f} h that starts {season}. "
            "Give a record that covers the plan's season."
        )
    return starts[in_season], season


def _gaps(record: WaveRecord, left_out: int, usable: int) -> list[str]:
    gaps = _runs(np.isnan(record.height_m))
    if not len(gaps):
        return []
    lengths_h = (gaps[:, 1] - gaps[:, 0]) * record.step_h
    longest = record.start + timedelta(hours=float(gaps[lengths_h.argmax(), 0] * record.step_h))
    note = (
        f"Gaps in the wave record: {len(gaps):,}, of {lengths_h.sum():,.0f} h in all; the longest is "
        f"{lengths_h.max():,.0f} h from {longest:%Y-%m-%d %H:%M}. "
        f"Those of up to {_BRIDGED_H} h take the higher of their neighbours."
    )
    if not usable:
        return [note, "Every start time meets a longer gap, so these count as too rough to work."]
    return [note, f"{left_out:,} start times that meet a longer gap are left out."] if left_out else [note]


def _periods(height: NDArray[np.float64], step_h: float, limits: Limits) -> tuple[Periods, Periods]:
    """A ship that has had to stop must connect anew, so a storm lasts until the sea is under both limits."""
    connect_m, disconnect_m = limits
    rough, severe = ~(height < connect_m), ~(height <= disconnect_m)  # unknown is not calm
    storms = [
        (first + int(severe[first:past].argmax()), past)
        for first, past in _runs(rough | severe)
        if severe[first:past].any()
    ]
    return _runs(rough).astype(float) * step_h, np.array(storms, dtype=float).reshape(-1, 2) * step_h


def _intervals(periods: Periods, start_h: float, length_h: float) -> list[Interval]:
    first = np.searchsorted(periods[:, 1], start_h, side="right")
    past = np.searchsorted(periods[:, 0], start_h + length_h)
    return [
        Interval(from_h, to_h, 0.0, _WEATHER) for from_h, to_h in (periods[first:past] - start_h).tolist()
    ]
