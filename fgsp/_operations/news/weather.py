"""Closing FPSOs in the hours for which waves over their connect limit are forecast."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from fgsp._io.forecasts import Forecast
from fgsp._model.display import Display
from fgsp._model.errors import suggest
from fgsp._model.names import matching
from fgsp._model.scenario import Fpso, Period, Scenario
from fgsp._operations.rolling.shifting import tidy_h, updated
from fgsp._operations.tracking.navigation import apart_nm

_NEAR_NM = 60  # a point of a forecast says little about an FPSO that is further off


def forecast_problems(scenario: Scenario, now_h: float, forecasts: Sequence[Forecast]) -> list[str]:
    problems = []
    names = [fpso.name for fpso in scenario.fpsos]
    sources: dict[str | None, str] = {}
    for forecast in forecasts:
        source = forecast.source
        place = forecast.place and matching(forecast.place, names)
        if place and place not in names:
            problems.append(f"{source}: there is no FPSO '{place}'. {suggest(place, names)}")
        elif forecast.point is None and sources.setdefault(place, source) != source:
            fix = "Keep one" if place else "Say which FPSO each is for, as in PLACE=FILE"
            problems.append(f"{source} and {sources[place]} are both for {place or 'every FPSO'}. {fix}.")
        if scenario.start is None:
            problems.append(f"{source}: a forecast is in dates, so the scenario needs a 'start'. Add one.")
        elif (end_h := _edges_h(scenario, forecast)[-1]) <= now_h:
            end = scenario.start + timedelta(hours=end_h)
            problems.append(f"{source}: ends on {end:%Y-%m-%d}, before the time rolled to. Give a newer one.")
    return list(dict.fromkeys(problems))


def with_forecasts(rolled: Scenario, forecasts: Sequence[Forecast], notes: list[str]) -> Scenario:
    """An FPSO that has a new forecast loses the closures of its last one. The others keep theirs."""
    chosen = {fpso.name: _forecast_for(rolled, fpso, forecasts) for fpso in rolled.fpsos}
    used = {forecast.source for forecast in chosen.values() if forecast}
    for source in sorted({forecast.source for forecast in forecasts} - used):
        notes.append(f"{source} is not used: it has no point within {_NEAR_NM} nm of an FPSO that needs one.")
    display = Display.of(rolled)
    fpsos = []
    calm = []
    for fpso in rolled.fpsos:
        if not (forecast := chosen[fpso.name]):
            fpsos.append(fpso)
            continue
        rough = _too_rough(rolled, forecast, fpso.connect_limit_m)
        fpsos.append(updated(fpso, closed=(*(p for p in fpso.closed if not p.forecast), *rough)))
        if rough:
            spells = ", ".join(f"{display.moment(p.from_h)} to {display.moment(p.to_h)}" for p in rough)
            notes.append(f"Waves over {fpso.connect_limit_m:g} m close {fpso.name}: {spells}.")
        else:
            calm.append(fpso.name)
    if calm:
        notes.append(
            f"The forecast closes {'no FPSO' if len(calm) == len(fpsos) else 'none of ' + ', '.join(calm)}."
        )
    return updated(rolled, fpsos=tuple(fpsos))


def _forecast_for(scenario: Scenario, fpso: Fpso, forecasts: Sequence[Forecast]) -> Forecast | None:
    """One that names it, else the nearest point, else one for all."""

    def off_nm(forecast: Forecast) -> float:
        if forecast.point is None:
            return _NEAR_NM
        if fpso.lat is None or fpso.lon is None:
            return np.inf
        lat, lon = forecast.point
        return apart_nm({"lat": lat, "lon": lon}, {"lat": fpso.lat, "lon": fpso.lon})

    names = [other.name for other in scenario.fpsos]
    own = [
        forecast for forecast in forecasts if forecast.place and matching(forecast.place, names) == fpso.name
    ]
    near = [forecast for forecast in forecasts if not forecast.place and off_nm(forecast) <= _NEAR_NM]
    return min(own or near, key=off_nm, default=None)


def _edges_h(scenario: Scenario, forecast: Forecast) -> list[float]:
    """Each height holds from its own time to the next."""
    assert scenario.start is not None
    waves = forecast.waves
    first_h = (waves.start - scenario.start) / timedelta(hours=1)
    return [first_h + step * waves.step_h for step in range(len(waves.height_m) + 1)]


def _too_rough(scenario: Scenario, forecast: Forecast, limit_m: float) -> list[Period]:
    heights = forecast.waves.height_m
    steps = np.arange(len(heights))
    known = ~np.isnan(heights)
    # A gap in a storm is no window to moor in. Forecasts also thin out to every third or sixth hour.
    is_rough = np.interp(steps, steps[known], heights[known], left=0, right=0) > limit_m
    turns = np.flatnonzero(np.diff(is_rough, prepend=False, append=False))
    edges_h = _edges_h(scenario, forecast)
    last_h = scenario.horizon_h + scenario.end_cover_h
    spells = ((tidy_h(edges_h[rises]), tidy_h(edges_h[falls])) for rises, falls in turns.reshape(-1, 2))
    return [
        Period(from_h=max(from_h, 0.0), to_h=to_h, forecast=True)
        for from_h, to_h in spells
        if to_h > 0 and from_h < last_h
    ]
