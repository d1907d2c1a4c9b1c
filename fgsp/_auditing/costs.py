"""What the hours of a replay burn and cost, worked out apart from the solvers' own costs."""

from collections.abc import Mapping
from typing import NamedTuple

from fgsp._auditing.call_log import Entry
from fgsp._auditing.outcome import ActivityKind, Costs
from fgsp._auditing.simulation_input import SimulationInput
from fgsp._model.scenario import Fpso, Port, Scenario, Tanker


class Rate(NamedTuple):
    """An hour of one activity."""

    hire: float
    running: float  # the speed's own cost
    fuel_t: float


class Bill(NamedTuple):
    hire: float
    running: float
    fuel_t: float
    fees: float


_FREE = Rate(0.0, 0.0, 0.0)


class CostRates:
    """The prices of one type of ship."""

    def __init__(self, scenario: Scenario, tanker: Tanker) -> None:
        fuel = scenario.fuel_of(tanker)
        self.co2_per_t = fuel.co2_factor
        self.price_per_t = fuel.price_per_t
        self.tax_per_t = fuel.co2_factor * scenario.taxed_share * scenario.carbon_tax_per_t
        self._tanker = tanker
        self._single_visit = scenario.rules == "single-visit"
        self._idle = Rate(tanker.hire_per_h, 0.0, tanker.idle_fuel_t_per_h)
        self._transfer = Rate(tanker.hire_per_h, 0.0, tanker.transfer_fuel_t_per_h)

    def rate(self, entry: Entry, kind: ActivityKind) -> Rate:
        if kind == "waiting":
            return _FREE if self._single_visit else self._idle
        if kind == "pumping":
            return _FREE if self._single_visit else self._transfer
        if kind == "mooring" and not self._single_visit:
            return self._transfer
        speed = entry.leg.speed
        burn = speed.laden_fuel_t_per_h if entry.sailing_kind == "laden" else None
        return Rate(self._tanker.hire_per_h, speed.cost_per_h, speed.fuel_t_per_h if burn is None else burn)

    def bill(self, entry: Entry) -> Bill:
        """A call's charges. Hire goes by the clock, as activities may overlap by the tolerance."""
        hire, running, burn = self.rate(entry, "ballast")
        fees = 0.0 if entry.start_h is None else entry.leg.place.call_cost
        if self._single_visit:
            hours = entry.sailing_h + entry.mooring_h
            return Bill(hire * hours, running * hours, burn * hours, fees)
        fuel_t = (
            burn * entry.sailing_h
            + self._transfer.fuel_t * (entry.mooring_h + entry.pumping_h)
            + self._idle.fuel_t * entry.waiting_h
        )
        return Bill(hire * entry.hired_h, running * entry.sailing_h, fuel_t, fees)

    def total(self, charges: Bill | Rate) -> float:
        fees = charges.fees if isinstance(charges, Bill) else 0.0
        return charges.hire + charges.running + charges.fuel_t * (self.price_per_t + self.tax_per_t) + fees


def cost_rates_by_ship(inputs: SimulationInput) -> dict[str, CostRates]:
    """By ship."""
    by_type = {tanker.name: CostRates(inputs.scenario, tanker) for tanker in inputs.scenario.tankers}
    return {name: by_type[itinerary.tanker.name] for name, itinerary in inputs.ships.items()}


def loss_price(place: Fpso | Port) -> float | None:
    return place.shut_in_cost_per_m3 if isinstance(place, Fpso) else place.unmet_cost_per_m3


def account(
    inputs: SimulationInput,
    prices: Mapping[str, CostRates],
    call_log: Mapping[str, list[Entry]],
    lost_m3: Mapping[str, float],
) -> tuple[Costs, float]:
    """The costs, and the tonnes of CO2."""
    hire = fuel = carbon = fees = co2_t = 0.0
    for ship in sorted(call_log):
        cost_rates = prices[ship]
        bill = Bill(*map(sum, zip(*map(cost_rates.bill, call_log[ship]), strict=True)))
        hire += bill.hire + inputs.ships[ship].tanker.fixed_cost
        fuel += bill.running + bill.fuel_t * cost_rates.price_per_t
        carbon += bill.fuel_t * cost_rates.tax_per_t
        fees += bill.fees
        co2_t += bill.fuel_t * cost_rates.co2_per_t
    losses = sum((lost_m3.get(p.name, 0.0) * (loss_price(p) or 0.0) for p in inputs.scenario.places), 0.0)
    return Costs(hire, fuel, carbon, fees, losses), co2_t
