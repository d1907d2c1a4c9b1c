"""The carbon schemes: the ends of each leg and stay, the share that each covers, and what it charges."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fgsp._model.carbon import ETS_POTENTIALS, FUELEU_POTENTIALS, FuelFactors, WarmingPotentials, Zone
from fgsp._model.errors import InputError
from fgsp._model.scenario import Fpso, Fuel, Port, Scenario

G_PER_T, KG_PER_T = 1e6, 1e3


class Ends(NamedTuple):
    """The zones of the last and the next port of call."""

    last: Zone = "other"
    next: Zone = "other"


class RouteEnds(NamedTuple):
    stays: list[Ends]  # where the ship starts, then at each call
    legs: list[Ends]  # to each call


def route_ends(route: Sequence[Fpso | Port | None], from_zone: Zone | None) -> RouteEnds:
    """`route` is where the ship starts, none if at sea, and then the place of each call."""
    zones = [place.zone if place and place.port_of_call else None for place in route]
    behind, ahead = _latest(zones, from_zone), _latest(zones[::-1], None)[::-1]
    return RouteEnds(list(map(_ends, behind, ahead)), list(map(_ends, behind, ahead[1:])))


def _latest(zones: Iterable[Zone | None], known: Zone | None) -> list[Zone | None]:
    latest = []
    for zone in zones:
        known = zone or known
        latest.append(known)
    return latest


def _ends(behind: Zone | None, ahead: Zone | None) -> Ends:
    return Ends(behind or ahead or "other", ahead or behind or "other")


class BySchemes(NamedTuple):
    """One figure for each scheme: a share, a price, or tonnes."""

    eu_ets: float = 0.0
    uk_ets: float = 0.0
    fueleu: float = 0.0


def co2e_t_per_t(fuel: FuelFactors, potentials: WarmingPotentials) -> float:
    """From tank to wake."""
    burnt = fuel.co2_t_per_t + potentials.ch4 * fuel.ch4_t_per_t + potentials.n2o * fuel.n2o_t_per_t
    return (1 - fuel.slip) * burnt + fuel.slip * potentials.ch4


class Schemes:
    """What the schemes make of one fuel."""

    def __init__(self, scenario: Scenario, fuel: Fuel) -> None:
        self.fuel = fuel
        factors = fuel.factors
        self.prices = BySchemes(
            scenario.eu_ets_price_per_t, scenario.uk_ets_price_per_t, scenario.fueleu_price_per_t
        )
        self.are_priced = any(self.prices)
        self.co2e_t_per_t = co2e_t_per_t(factors, ETS_POTENTIALS)
        charged = factors._replace(co2_t_per_t=0) if fuel.zero_rated else factors
        self.ets_t_per_t = co2e_t_per_t(charged, ETS_POTENTIALS)
        self.mj_per_t = factors.lcv_mj_per_kg * KG_PER_T
        well_to_tank_t = factors.wtt_g_per_mj * self.mj_per_t / G_PER_T
        self.well_to_wake_t_per_t = well_to_tank_t + co2e_t_per_t(factors, FUELEU_POTENTIALS)
        allowed_t = scenario.fueleu_target_g_per_mj * self.mj_per_t / G_PER_T
        self.balance_t_per_t = allowed_t - self.well_to_wake_t_per_t
        self._in_fueleu = ("EU", "EEA") if scenario.fueleu_in_eea else ("EU",)

    def shares(self, ends: Ends) -> BySchemes:
        return BySchemes(
            eu_ets=sum(zone in ("EU", "EEA") for zone in ends) / 2,
            uk_ets=1.0 if ends == ("UK", "UK") else 0.0,
            fueleu=sum(zone in self._in_fueleu for zone in ends) / 2,
        )

    def tonnes(self, ends: Ends, fuel_t: float) -> BySchemes:
        """The allowances owed to each ETS, and the FuelEU balance, in which a deficit is negative."""
        shares = self.shares(ends)
        return BySchemes(
            eu_ets=shares.eu_ets * fuel_t * self.ets_t_per_t,
            uk_ets=shares.uk_ets * fuel_t * self.ets_t_per_t,
            fueleu=shares.fueleu * fuel_t * self.balance_t_per_t + 0.0,  # never -0.0
        )

    def costs(self, tonnes: BySchemes) -> BySchemes:
        return BySchemes(
            eu_ets=tonnes.eu_ets * self.prices.eu_ets,
            uk_ets=tonnes.uk_ets * self.prices.uk_ets,
            fueleu=0.0 - tonnes.fueleu * self.prices.fueleu,
        )

    def cost(self, ends: Ends, fuel_t: float) -> float:
        return sum(self.costs(self.tonnes(ends, fuel_t))) if self.are_priced else 0.0


def summed(figures: Iterable[BySchemes]) -> BySchemes:
    return BySchemes(*map(sum, zip(BySchemes(), *figures, strict=True)))


def paid_burning(scenario: Scenario, fuel: Fuel) -> str | None:
    """What is wrong, if somewhere a tonne of this fuel earns more than it costs."""
    schemes, zones = Schemes(scenario, fuel), {place.zone for place in scenario.places if place.port_of_call}
    zones |= {ship.from_zone for ship in scenario.ships if ship.from_zone}
    tax = fuel.co2_factor * scenario.taxed_share * scenario.carbon_tax_per_t
    # A leg between two zones never earns more than a stay in the better of them.
    earned = max(-schemes.cost(Ends(zone, zone), 1.0) for zone in zones) - tax - fuel.price_per_t
    if earned <= 0:
        return None
    return (
        f"its FuelEU surplus is worth more than the fuel costs: burning a tonne earns {earned:,.2f}, so the "
        "cheapest plan would waste it. Check price_per_t, wtt_g_per_mj and fueleu_price_per_t."
    )


def refuse_paid_burning(scenario: Scenario) -> None:
    """Such a scenario can be audited, but it has no sensible cheapest plan."""
    fuels = {fuel.name: fuel for fuel in map(scenario.fuel_of, scenario.tankers)}
    reasons = {name: paid_burning(scenario, fuel) for name, fuel in fuels.items()}
    if problems := [f"Fuel '{name}': {reason}" for name, reason in reasons.items() if reason]:
        raise InputError(*problems)
