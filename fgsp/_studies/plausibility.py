"""Figures that are allowed but unlikely, and so are often a slip of a unit or a sign."""

from collections.abc import Iterable, Iterator

from fgsp._model.scenario import Fpso, Period, Place, Scenario, Tanker
from fgsp._studies.summary import FpsoSummary, Summary

# Each is well past the largest of its kind afloat.
_STORAGE_M3 = 550_000
_PRODUCTION_M3_PER_H = 2_500
_PUMPING_M3_PER_H = 25_000
_FUEL_T_PER_H = 8
_HIRE_USD_PER_H = 12_000
_KNOTS = (4, 25)
_SHUTTLE_NM = 1_500
_SMALL_TANK_M3 = 5_000
_CO2_T_PER_T = 4


def implausible_figures(scenario: Scenario, ahead: Summary) -> list[str]:
    found = list(_of_the_whole(scenario, ahead))
    for fpso, own in zip(scenario.fpsos, ahead.fpsos, strict=True):
        found += _about(fpso.name, _of_fpso(scenario, fpso, own))
    for place in scenario.places:
        found += _about(place.name, _of_place(scenario, place))
    for tanker in scenario.tankers:
        found += _about(tanker.name, _of_tanker(scenario, tanker))
    return found


def _about(name: str, remarks: Iterable[str]) -> list[str]:
    return [f"{name}: {remark}" for remark in remarks]


def _of_the_whole(scenario: Scenario, ahead: Summary) -> Iterator[str]:
    if not any(fpso.lifts != 0 for fpso in ahead.fpsos):
        yield f"No FPSO needs a lift within {scenario.horizon_h:g} hours. Was the horizon meant in days?"
    if (ahead.fleet_load or 0) > 1:
        yield f"The fleet looks too small: the work would take {ahead.fleet_load:.0%} of its hours."
    for fuel in scenario.fuels:
        if fuel.co2_factor > _CO2_T_PER_T:
            yield f"{fuel.name}: {fuel.co2_factor:g} t of CO2 a tonne is more than any fuel gives."
        if not fuel.co2_factor and fuel.co2_t_per_t is None:
            yield f"{fuel.name}: has no co2_t_per_t and no kind, so it counts as emitting nothing."


def _of_size(capacity_m3: float) -> Iterator[str]:
    if capacity_m3 > _STORAGE_M3:
        yield f"a capacity of {capacity_m3:,.0f} m³ is more than any afloat. Is it in barrels?"
    if capacity_m3 < _SMALL_TANK_M3:
        yield f"a capacity of {capacity_m3:,.0f} m³ is very small. Is it in thousands?"


def _of_fpso(scenario: Scenario, fpso: Fpso, own: FpsoSummary) -> Iterator[str]:
    yield from _of_size(fpso.capacity_m3)
    peak = max(rate for _, rate in fpso.rate_steps())
    if peak > _PRODUCTION_M3_PER_H:
        yield f"production of {peak:,.0f} m³ an hour is more than any FPSO's. Is it per day, or in barrels?"
    if fpso.transfer_m3_per_h and fpso.transfer_m3_per_h <= peak:
        yield "it pumps no faster than it produces."
    if own.nearest_port_nm > _SHUTTLE_NM:
        yield f"the nearest port is {own.nearest_port_nm:,.0f} nm away. South and west are negative."
    if own.lifts is None:
        yield "it needs a lift, and no ship may call."
    if own.lifts and fpso.min_lift_m3 > max(tanker.capacity_m3 for tanker in scenario.tankers):
        yield "the smallest lift allowed is more than any ship holds."
    if own.to_lift_m3 and own.tank_top_h is not None and own.tank_top_h < (own.first_ship_h or 0):
        yield f"it is full at hour {own.tank_top_h:,.1f}, and no lift starts before {own.first_ship_h:,.1f}."


def _of_place(scenario: Scenario, place: Place) -> Iterator[str]:
    if (place.transfer_m3_per_h or 0) > _PUMPING_M3_PER_H:
        yield f"pumping {place.transfer_m3_per_h:,.0f} m³ an hour is very fast. Is it in barrels?"
    if not place.transfer_m3_per_h and not place.transfer_h:
        yield "with no transfer_m3_per_h or transfer_h, pumping takes no time."
    yield from _of_periods(scenario, place.closed, "closure")


def _of_periods(scenario: Scenario, periods: Iterable[Period], noun: str) -> Iterator[str]:
    for period in periods:
        if period.from_h == period.to_h:
            yield f"the {noun} at hour {period.from_h:,g} has no length. A date with no time means 00:00."
        elif period.to_h <= 0 or period.from_h > scenario.horizon_h + scenario.end_cover_h:
            yield f"the {noun} from hour {period.from_h:,g} to {period.to_h:,g} is outside the horizon."


def _of_tanker(scenario: Scenario, tanker: Tanker) -> Iterator[str]:
    yield from _of_size(tanker.capacity_m3)
    yield from _of_periods(scenario, tanker.off_hire, "time off hire")
    if odd := [speed.knots for speed in tanker.speeds if not _KNOTS[0] <= speed.knots <= _KNOTS[1]]:
        yield f"{odd[0]:g} knots is an unlikely speed for a tanker."
    burns = [rate or 0 for speed in tanker.speeds for rate in (speed.fuel_t_per_h, speed.laden_fuel_t_per_h)]
    burn = max(*burns, tanker.idle_fuel_t_per_h, tanker.transfer_fuel_t_per_h)
    if burn > _FUEL_T_PER_H:
        yield f"{burn:g} t of fuel an hour is more than any tanker burns. Is it per day?"
    if burn and tanker.fuel is None:
        yield "it burns fuel but names none, so that costs and emits nothing."
    if scenario.currency.upper() in ("USD", "EUR", "GBP") and tanker.hire_per_h > _HIRE_USD_PER_H:
        yield f"hire of {tanker.hire_per_h:,.0f} an hour is very high. Is it per day?"
    if tanker.available_h > scenario.horizon_h:
        yield f"it is not available until hour {tanker.available_h:,g}, after the horizon."
