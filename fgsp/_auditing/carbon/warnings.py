"""Carbon prices and fuel factors that are allowed, but are seldom what was meant."""

from collections.abc import Iterator

from fgsp._auditing.schemes import Ends, Schemes, paid_burning, summed
from fgsp._model.scenario import Fuel, Scenario

# Each is well past that of any marine fuel or engine.
_MOST_SLIP = 0.1
_MJ_PER_KG = (10, 130)


def carbon_warnings(scenario: Scenario) -> Iterator[str]:
    yield from _of_prices(scenario)
    burnt = {tanker.fuel for tanker in scenario.tankers}
    for fuel in scenario.fuels:
        if fuel.name in burnt:
            yield from (f"{fuel.name}: {warning}" for warning in _of_fuel(scenario, fuel))


def _of_prices(scenario: Scenario) -> Iterator[str]:
    schemes = Schemes(scenario, Fuel(name="any"))
    zones = {place.zone for place in scenario.places if place.port_of_call}
    reach, prices = summed(schemes.shares(Ends(zone, zone)) for zone in zones), schemes.prices
    fueleu_zones = "EU or EEA" if scenario.fueleu_in_eea else "EU"
    for key, price, covers, inside in (
        ("eu_ets_price_per_t", prices.eu_ets, reach.eu_ets, "EU or EEA"),
        ("uk_ets_price_per_t", prices.uk_ets, reach.uk_ets, "UK"),
        ("fueleu_price_per_t", prices.fueleu, reach.fueleu, fueleu_zones),
    ):
        if price and not covers:
            yield f"{key} is set, but no port of call is in the zone {inside}. Give each place its zone."
    has_ets = (prices.eu_ets and reach.eu_ets) or (prices.uk_ets and reach.uk_ets)
    if has_ets and scenario.carbon_tax_per_t and scenario.taxed_share:
        yield (
            "The carbon tax and an ETS may charge the same tonne twice. "
            "If carbon_tax_per_t stood in for the ETS, set it to 0."
        )


def _of_fuel(scenario: Scenario, fuel: Fuel) -> Iterator[str]:
    schemes, factors = Schemes(scenario, fuel), fuel.factors
    surplus = schemes.balance_t_per_t * schemes.prices.fueleu
    if refusal := paid_burning(scenario, fuel):
        yield refusal
    elif surplus > fuel.price_per_t:
        yield (
            f"its FuelEU surplus is worth {surplus:,.2f} a tonne, more than its price of "
            f"{fuel.price_per_t:,.2f}. Check price_per_t, wtt_g_per_mj and fueleu_price_per_t."
        )
    if schemes.are_priced and not fuel.kind and fuel.ch4_t_per_t is None and fuel.n2o_t_per_t is None:
        yield "has no kind, ch4_t_per_t or n2o_t_per_t, so the schemes count only its CO2."
    if schemes.prices.fueleu and fuel.wtt_g_per_mj is None:
        if fuel.zero_rated:
            yield "is zero_rated, which counts for the ETSs alone. For FuelEU, give its own wtt_g_per_mj."
        elif not fuel.kind:
            yield "has no kind and no wtt_g_per_mj, so FuelEU counts nothing from well to tank."
    if factors.slip > _MOST_SLIP:
        yield f"a slip of {factors.slip:.0%} is more than any engine's. Is it meant as {factors.slip:g}%?"
    if factors.lcv_mj_per_kg and not _MJ_PER_KG[0] <= factors.lcv_mj_per_kg <= _MJ_PER_KG[1]:
        yield f"a heating value of {factors.lcv_mj_per_kg:g} MJ/kg is unlike any fuel's. Oil has about 41."
