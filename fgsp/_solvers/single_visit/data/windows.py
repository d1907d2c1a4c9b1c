"""When the one lift of an FPSO may start."""

import math

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.scenario import Fpso, Scenario


def excess_m3(scenario: Scenario, fpso: Fpso) -> float:
    """What must leave the tank for it to last until the end of the cover."""
    until_h = scenario.horizon_h + scenario.end_cover_h
    return fpso.stock_m3 + fpso.production_m3_per_h * until_h - fpso.capacity_m3


def needs_lift(scenario: Scenario, fpso: Fpso) -> bool:
    return fpso.latest_h is not None or excess_m3(scenario, fpso) > VOLUME_TOLERANCE_M3


def tank_top_h(fpso: Fpso) -> float:
    if not fpso.production_m3_per_h:
        return math.inf
    return max(0.0, fpso.capacity_m3 - fpso.stock_m3) / fpso.production_m3_per_h


def hour_of(fpso: Fpso, volume_m3: float) -> float:
    """The first hour at which a lift is as large as this."""
    short_m3 = volume_m3 - (fpso.stock_m3 - fpso.min_stock_m3)
    if fpso.production_m3_per_h:
        return max(0.0, short_m3 / fpso.production_m3_per_h)
    return math.inf if short_m3 > VOLUME_TOLERANCE_M3 else 0.0


def lasting_window(scenario: Scenario, fpso: Fpso) -> tuple[float, float]:
    """The starts from which one lift takes the excess away before the end of the cover."""
    excess = excess_m3(scenario, fpso)
    if excess <= VOLUME_TOLERANCE_M3:
        return 0.0, math.inf
    if not fpso.production_m3_per_h:
        return math.inf, 0.0
    # If pumping runs past the end, only a share of it counts. For a lift of v, which starts at
    # (v - stock) / rate, that asks v * (total - v) / rate >= excess * (transfer_h + v * h_per_m3).
    rate, stock = fpso.production_m3_per_h, fpso.stock_m3 - fpso.min_stock_m3
    total = stock + rate * (scenario.horizon_h + scenario.end_cover_h)
    half = (total - excess * rate / (fpso.transfer_m3_per_h or math.inf)) / 2
    square = half**2 - excess * rate * fpso.transfer_h
    if square < 0:
        return math.inf, 0.0
    least_m3, most_m3 = max(excess, half - math.sqrt(square)), half + math.sqrt(square)
    return hour_of(fpso, least_m3), (most_m3 - stock) / rate


def lift_window(scenario: Scenario, fpso: Fpso) -> tuple[float, float]:
    """The first and last hour at which pumping may start, closures aside. There may be none."""
    first_h, last_h = lasting_window(scenario, fpso)
    latest_h = math.inf if fpso.latest_h is None else fpso.latest_h
    return (
        max(first_h, fpso.earliest_h, hour_of(fpso, fpso.min_lift_m3)),
        min(last_h, latest_h, tank_top_h(fpso), scenario.horizon_h),
    )
