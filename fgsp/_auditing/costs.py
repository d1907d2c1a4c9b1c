"""What the hours of a replay burn and cost, worked out apart from the solvers' own costs."""

from collections.abc import Iterator, Mapping
from math import floor
from typing import NamedTuple, get_args

from fgsp._auditing.call_log import Entry, Replayed
from fgsp._auditing.itineraries import Itinerary
from fgsp._auditing.outcome import ActivityKind, Costs
from fgsp._auditing.schemes import BySchemes, Ends, Schemes, summed
from fgsp._auditing.simulation_input import loss_price
from fgsp._model.scenario import Scenario, Tanker
from sim.events import Loss
from sim.tank import TankName


class Rate(NamedTuple):
    """An hour of one activity."""

    hire: float
    running: float  # the speed's own cost
    fuel_t: float


class Bill(NamedTuple):
    hire: float = 0.0
    running: float = 0.0
    fuel_t: float = 0.0
    fees: float = 0.0
    schemes: float = 0.0  # both ETSs and FuelEU


class CallFuel(NamedTuple):
    """The tonnes that a call's bill has burnt, by where."""

    lying: float  # at the previous place, which belongs to the stay there
    leg: float
    alongside: float


_FREE = Rate(0.0, 0.0, 0.0)


class CostRates:
    """The prices of one type of ship."""

    def __init__(self, scenario: Scenario, tanker: Tanker) -> None:
        fuel = scenario.fuel_of(tanker)
        self.co2_per_t = fuel.co2_factor
        self.price_per_t = fuel.price_per_t
        self.tax_per_t = fuel.co2_factor * scenario.taxed_share * scenario.carbon_tax_per_t
        self.schemes = Schemes(scenario, fuel)
        self._tanker, self._horizon_h = tanker, scenario.horizon_h
        self._single_visit = scenario.rules == "single-visit"
        self._idle = Rate(tanker.hire_per_h, 0.0, tanker.idle_fuel_t_per_h)
        self._transfer = Rate(tanker.hire_per_h, 0.0, tanker.transfer_fuel_t_per_h)

    def rate(self, entry: Entry, kind: ActivityKind, stretch: int = -1) -> Rate:
        if kind == "waiting":
            return _FREE if self._single_visit else self._idle
        if kind == "pumping":
            return _FREE if self._single_visit else self._transfer
        if kind == "mooring" and not self._single_visit:
            return self._transfer
        speed = entry.leg.stretches[stretch].speed
        burn = speed.laden_fuel_t_per_h if entry.sailing_kind == "laden" else None
        return Rate(self._tanker.hire_per_h, speed.cost_per_h, speed.fuel_t_per_h if burn is None else burn)

    def bill(self, ship: Itinerary, entry: Entry) -> Bill:
        """A call's charges. Hire goes by the clock, as activities may overlap by the tolerance."""
        leg, tanker = entry.leg, self._tanker
        fees = 0.0 if entry.start_h is None else leg.place.call_cost
        if self._single_visit:
            hire, running, burn = self.rate(entry, "ballast")
            hours = entry.sailing_h + entry.mooring_h
            return Bill(hire * hours, running * hours, burn * hours, fees)
        if leg.passage and entry.depart_h is not None:
            fees += leg.passage.toll
        running = 0.0
        fuel_t = self._transfer.fuel_t * (entry.mooring_h + entry.pumping_h)
        fuel_t += self._idle.fuel_t * entry.waiting_h
        for stretch, hours in enumerate(entry.stretch_h):
            rate = self.rate(entry, "ballast", stretch)
            running, fuel_t = running + rate.running * hours, fuel_t + rate.fuel_t * hours
        hire = tanker.hire_per_h * entry.hired_h + tanker.voyage_cost * entry.begins_voyage
        return Bill(hire, running, fuel_t, fees, self._schemes_cost(self.burns_of_call(ship, entry)))

    def call_fuel(self, entry: Entry) -> CallFuel:
        idle_t_per_h = self.rate(entry, "waiting").fuel_t
        sailing_t = sum(h * self.rate(entry, "ballast", n).fuel_t for n, h in enumerate(entry.stretch_h))
        working_t = entry.mooring_h * self.rate(entry, "mooring").fuel_t
        working_t += entry.pumping_h * self.rate(entry, "pumping").fuel_t
        return CallFuel(
            lying=idle_t_per_h * entry.lying_h,
            leg=sailing_t + idle_t_per_h * (entry.waiting_h - entry.lying_h - entry.paused_h),
            alongside=working_t + idle_t_per_h * entry.paused_h,
        )

    def burns_of_call(self, ship: Itinerary, entry: Entry) -> Iterator[tuple[Ends, float]]:
        fuel_t = self.call_fuel(entry)
        yield ship.ends.stays[entry.call], fuel_t.lying
        yield ship.ends.legs[entry.call], fuel_t.leg
        yield ship.ends.stays[entry.call + 1], fuel_t.alongside

    def idle_h_by_stay(self, ship: Itinerary, calls: list[Entry]) -> list[float]:
        """A time charter's paid hours between voyages: where it starts, then after each call."""
        if self._tanker.charter != "time":
            return [0.0] * (len(calls) + 1)
        free = [ship.available_h, *(entry.end_h for entry in calls)]
        until = [entry.end_h - entry.hired_h for entry in calls] + [max(self._horizon_h, free[-1])]
        hours = [_on_hire_h(ship, to_h, from_h) for from_h, to_h in zip(free, until, strict=True)]
        # A voyage that runs into time off hire leaves fewer hours to pay for than these.
        paid_h, total_h = self._between_voyages_h(ship, calls), sum(hours)
        return [own_h * paid_h / total_h for own_h in hours] if total_h else [*hours[:-1], paid_h]

    def burns_when_idle(self, ship: Itinerary, calls: list[Entry]) -> Iterator[tuple[Ends, float]]:
        for ends, hours in zip(ship.ends.stays, self.idle_h_by_stay(ship, calls), strict=False):
            yield ends, self._idle.fuel_t * hours

    def scheme_tonnes(self, ship: Itinerary, calls: list[Entry]) -> BySchemes:
        burns = [burn for entry in calls for burn in self.burns_of_call(ship, entry)]
        return summed(self.schemes.tonnes(*burn) for burn in (*burns, *self.burns_when_idle(ship, calls)))

    def _schemes_cost(self, burns: Iterator[tuple[Ends, float]]) -> float:
        return sum((self.schemes.cost(*burn) for burn in burns), 0.0) if self.schemes.are_priced else 0.0

    def fixed_cost(self, ship: Itinerary, calls: list[Entry]) -> float:
        paid = ship.vessel.engaged or ship.vessel.on_voyage
        return self._tanker.fixed_cost if calls and not paid else 0.0

    def overheads(self, ship: Itinerary, calls: list[Entry]) -> Bill:
        """On top of its calls: a ship's fixed cost and, on time charter, its hours between voyages."""
        fixed = self.fixed_cost(ship, calls)
        if self._tanker.charter != "time":
            return Bill(fixed)
        hire = self._idle.hire * (self._chartered_h(ship, calls) - sum(entry.hired_h for entry in calls))
        fuel_t = self._idle.fuel_t * self._between_voyages_h(ship, calls)
        return Bill(
            fixed + hire, fuel_t=fuel_t, schemes=self._schemes_cost(self.burns_when_idle(ship, calls))
        )

    def _chartered_h(self, ship: Itinerary, calls: list[Entry]) -> float:
        return _on_hire_h(ship, max(self._horizon_h, calls[-1].end_h if calls else 0.0))

    def _between_voyages_h(self, ship: Itinerary, calls: list[Entry]) -> float:
        idle_h = max(self._chartered_h(ship, calls) - sum(entry.busy_h for entry in calls), 0.0)
        return idle_h - sum(entry.waiting_h for entry in calls)

    def sunk_hire(self, ship: Itinerary) -> float:
        return self._idle.hire * _on_hire_h(ship, self._horizon_h) if self._tanker.charter == "time" else 0.0

    def fuel_by_activity(self, ship: Itinerary, calls: list[Entry]) -> dict[ActivityKind, float]:
        fuel_t: dict[ActivityKind, float] = dict.fromkeys(get_args(ActivityKind), 0.0)
        for entry in calls:
            for stretch, hours in enumerate(entry.stretch_h):
                fuel_t[entry.sailing_kind] += hours * self.rate(entry, "ballast", stretch).fuel_t
            fuel_t["waiting"] += entry.waiting_h * self.rate(entry, "waiting").fuel_t
            fuel_t["mooring"] += entry.mooring_h * self.rate(entry, "mooring").fuel_t
            fuel_t["pumping"] += entry.pumping_h * self.rate(entry, "pumping").fuel_t
        fuel_t["waiting"] += self.overheads(ship, calls).fuel_t
        return fuel_t

    def freight(self, bill: Bill) -> float:
        """All but the carbon."""
        return bill.hire + bill.running + bill.fuel_t * self.price_per_t + bill.fees

    def total(self, charges: Bill | Rate) -> float:
        """A rate's leaves out the schemes, which depend on where the ship is."""
        others = charges.fees + charges.schemes if isinstance(charges, Bill) else 0.0
        return charges.hire + charges.running + charges.fuel_t * (self.price_per_t + self.tax_per_t) + others


def _on_hire_h(ship: Itinerary, until_h: float, from_h: float = 0.0) -> float:
    hour, hired_h = max(ship.available_h, from_h), 0.0
    for period in sorted(ship.vessel.off_hire or (), key=lambda period: period.from_h):
        hired_h += max(min(period.from_h, until_h) - hour, 0.0)
        hour = max(hour, period.to_h)
    return hired_h + max(until_h - hour, 0.0)


def added_up(bills: list[Bill]) -> Bill:
    return Bill(*map(sum, zip(*bills, strict=True)))


def cost_rates_by_type(scenario: Scenario) -> dict[str, CostRates]:
    return {tanker.name: CostRates(scenario, tanker) for tanker in scenario.tankers}


def account(run: Replayed, prices: Mapping[str, CostRates]) -> tuple[Costs, float]:
    """The costs, and the tonnes of CO2."""
    hire = fuel = carbon = fees = sunk = co2_t = 0.0
    for ship in sorted(run.inputs.fleet, key=lambda ship: ship.name):
        rates, calls = prices[ship.tanker.name], run.calls_of(ship)
        bill = added_up([*(rates.bill(ship, entry) for entry in calls), rates.overheads(ship, calls)])
        hire += bill.hire
        fuel += bill.running + bill.fuel_t * rates.price_per_t
        carbon += bill.fuel_t * rates.tax_per_t + bill.schemes
        fees += bill.fees
        sunk += rates.sunk_hire(ship)
        co2_t += bill.fuel_t * rates.co2_per_t
    losses = sum((loss_cost(run, name) for name in sorted(run.tanks, key=str)), 0.0)
    lateness = outside = 0.0
    for entry in run.entries():
        if entry.leg.windows and entry.start_h is not None:
            lateness += sum(window.late_cost(entry.start_h) for window in entry.leg.windows)
            outside += outside_cost(run, entry)
    return Costs(hire, fuel, carbon, fees, losses, lateness, outside, sunk), co2_t


def outside_cost(run: Replayed, entry: Entry) -> float:
    if not (entry.leg.cargo and run.inputs.ships[entry.ship].outside):
        return 0.0
    return run.inputs.register.nominated[entry.leg.cargo].outside_cost or 0.0


def loss_cost(run: Replayed, name: TankName) -> float:
    if not (price := loss_price(run.inputs.tanks[name])):
        return 0.0
    kept = 1 - run.inputs.scenario.loss_discount_per_day
    return price * sum(_discounted_m3(loss, kept) for loss in run.tanks[name].lost())


def _discounted_m3(loss: Loss, kept_per_day: float) -> float:
    from_h, to_h, m3 = loss
    days = range(floor(from_h / 24), floor(to_h / 24) + 1)
    if kept_per_day == 1 or len(days) == 1:
        return m3 * kept_per_day ** days[0]
    weighted_h = sum((min(to_h, 24 * day + 24) - max(from_h, 24 * day)) * kept_per_day**day for day in days)
    return m3 * weighted_h / (to_h - from_h)
