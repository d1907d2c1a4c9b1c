"""Figures that are allowed but unlikely, and so are often a slip of a unit, a sign or a name."""

from collections.abc import Iterable, Iterator

from fgsp._auditing.carbon.warnings import carbon_warnings
from fgsp._model.display import Display
from fgsp._model.errors import suggest
from fgsp._model.scenario import Cargo, Fpso, Period, Place, Scenario, Tanker, Vessel
from fgsp._studies.access import access_warnings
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
_TOLERANCE = 0.25
_DRAFT_M = 30
_TPC_T = (10, 250)
_MIDNIGHT = "A date with no time means 00:00."


def implausible_figures(scenario: Scenario, ahead: Summary) -> list[str]:
    display = Display.of(scenario)
    found = [*_of_the_whole(scenario, ahead), *_of_grades(scenario)]
    for fpso, own in zip(scenario.fpsos, ahead.fpsos, strict=True):
        found += _about(fpso.name, _of_fpso(display, fpso, own))
    for place in scenario.places:
        found += _about(place.name, _of_place(display, place))
    for tanker in scenario.tankers:
        found += _about(tanker.name, _of_tanker(display, tanker))
    for ship in scenario.ships:
        found += _about(ship.name, _of_availability(display, ship))
    for cargo in scenario.cargoes:
        found += _about(cargo.name, _of_cargo(display, cargo))
    return [*found, *access_warnings(display), *carbon_warnings(scenario)]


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


def _of_grades(scenario: Scenario) -> Iterator[str]:
    """A grade is defined by being named, so a misspelt one is a new one."""
    produced: dict[str, None] = {}
    for fpso in scenario.fpsos:
        if fpso.grade and fpso.grade not in produced:
            if twin := next((g for g in produced if g.casefold() == fpso.grade.casefold()), None):
                yield f"{fpso.name}: its grade '{fpso.grade}' counts as another than '{twin}'."
            produced[fpso.grade] = None
    named = [(port.name, grade) for port in scenario.ports for grade in port.grades]
    named += [(port.name, tank.grade) for port in scenario.ports for tank in port.tanks]
    named += [
        (s.name, s.cargo_grade)
        for fleet in (scenario.tankers, scenario.ships)
        for s in fleet
        if s.cargo_grade
    ]
    for owner, grade in dict.fromkeys(named):
        if grade not in produced and (hint := suggest(grade, produced)).startswith("Did"):
            yield f"{owner}: no FPSO produces '{grade}'. {hint}"


def _of_size(display: Display, capacity_m3: float) -> Iterator[str]:
    if capacity_m3 > _STORAGE_M3:
        yield f"a capacity of {display.amount(capacity_m3)} is more than any afloat. Is it in barrels?"
    if capacity_m3 < _SMALL_TANK_M3:
        yield f"a capacity of {display.amount(capacity_m3)} is very small. Is it in thousands?"


def _of_tolerance(tolerance: float) -> Iterator[str]:
    if tolerance > _TOLERANCE:
        yield f"a tolerance of {tolerance:.0%} is very wide. For {tolerance:g}%, write the % sign."


def _of_fpso(display: Display, fpso: Fpso, own: FpsoSummary) -> Iterator[str]:
    yield from _of_size(display, fpso.capacity_m3)
    yield from _of_tolerance(fpso.parcel_tolerance)
    peak = max(rate for _, rate in fpso.rate_steps())
    if peak > _PRODUCTION_M3_PER_H:
        hourly = display.amount(peak)
        yield f"production of {hourly} an hour is more than any FPSO's. Is it per day, or in barrels?"
    if fpso.transfer_m3_per_h and fpso.transfer_m3_per_h <= peak:
        yield "it pumps no faster than it produces."
    if own.nearest_port_nm > _SHUTTLE_NM:
        yield f"the nearest port is {own.nearest_port_nm:,.0f} nm away. South and west are negative."
    if own.lifts is None:
        yield "it needs a lift, and no ship may call."
    if own.lifts and fpso.min_lift_m3 > max((t.capacity_m3 for t in display.scenario.tankers), default=0):
        yield "the smallest lift allowed is more than any ship holds."
    if own.to_lift_m3 and own.tank_top_h is not None and own.tank_top_h < (first_h := own.first_ship_h or 0):
        full, first = display.moment(own.tank_top_h), display.moment(first_h)
        yield f"it is full at {full}, and no ship of the fleet starts a lift before {first}."


def _of_place(display: Display, place: Place) -> Iterator[str]:
    if (rate := place.transfer_m3_per_h or 0) > _PUMPING_M3_PER_H:
        yield f"pumping {display.amount(rate)} an hour is very fast. Is it in barrels?"
    if not place.transfer_m3_per_h and not place.transfer_h:
        yield "with no transfer_m3_per_h or transfer_h, pumping takes no time."
    if 0 < (place.mooring_from_hour or 0) < (place.mooring_to_hour or 0) < 1:
        yield "its mooring hours end before 01:00. Write them as 06:00 and 18:00, or as 6 and 18."
    yield from _of_periods(display, place.closed, "closure")


def _of_periods(display: Display, periods: Iterable[Period], noun: str) -> Iterator[str]:
    for period in periods:
        begins = display.moment(period.from_h)
        if period.from_h == period.to_h:
            yield f"the {noun} at {begins} has no length. {_MIDNIGHT}"
        elif period.to_h <= 0 or period.from_h > display.scenario.horizon_h + display.scenario.end_cover_h:
            yield f"the {noun} from {begins} to {display.moment(period.to_h)} is outside the horizon."


def _of_availability(display: Display, ship: Tanker | Vessel) -> Iterator[str]:
    yield from _of_periods(display, ship.off_hire or (), "time off hire")
    if (available_h := ship.available_h or 0) > display.scenario.horizon_h:
        yield f"it is not available until {display.moment(available_h)}, after the horizon."


def _of_tanker(display: Display, tanker: Tanker) -> Iterator[str]:
    yield from _of_size(display, tanker.capacity_m3)
    yield from _of_availability(display, tanker)
    if odd := [speed.knots for speed in tanker.speeds if not _KNOTS[0] <= speed.knots <= _KNOTS[1]]:
        yield f"{odd[0]:g} knots is an unlikely speed for a tanker."
    burns = [rate or 0 for speed in tanker.speeds for rate in (speed.fuel_t_per_h, speed.laden_fuel_t_per_h)]
    burn = max(*burns, tanker.idle_fuel_t_per_h, tanker.transfer_fuel_t_per_h)
    if burn > _FUEL_T_PER_H:
        yield f"{burn:g} t of fuel an hour is more than any tanker burns. Is it per day?"
    if burn and tanker.fuel is None:
        yield "it burns fuel but names none, so that costs and emits nothing."
    if display.scenario.currency.upper() in ("USD", "EUR", "GBP") and tanker.hire_per_h > _HIRE_USD_PER_H:
        yield f"hire of {tanker.hire_per_h:,.0f} an hour is very high. Is it per day?"
    if tanker.draft_m and tanker.draft_m > _DRAFT_M:
        yield f"a draft of {tanker.draft_m:g} m is more than any tanker's. Is it in feet?"
    if tanker.tpc_t and not _TPC_T[0] <= tanker.tpc_t <= _TPC_T[1]:
        yield f"a tpc_t of {tanker.tpc_t:g} is unlikely. An Aframax takes about 100 t a centimetre."
    if tanker.min_transfer_m3 > tanker.capacity_m3:
        yield f"each call must move {display.amount(tanker.min_transfer_m3)}, which is more than it holds."


def _of_cargo(display: Display, cargo: Cargo) -> Iterator[str]:
    yield from _of_tolerance(cargo.tolerance)
    owned = {owner.fpso for owner in display.scenario.owners}
    if cargo.owner and owned and cargo.fpso not in owned:
        yield f"{cargo.fpso} has no owners listed, so it counts against no position of {cargo.owner}."
    if cargo.from_h == cargo.to_h:
        yield f"its laycan at {display.moment(cargo.from_h)} has no length. {_MIDNIGHT}"
    if cargo.volume_m3 < _SMALL_TANK_M3:
        yield f"a volume of {display.amount(cargo.volume_m3)} is very small. Is it in thousands?"
