"""`carbon_statement`: replay a plan, and account for its carbon by ship, scheme, leg, voyage and cargo."""

from collections.abc import Iterable, Iterator, Sequence
from typing import get_args

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.carbon import shares
from fgsp._auditing.carbon.legs import legs_and_stays
from fgsp._auditing.carbon.records import (
    CarbonStatement,
    CargoAccount,
    FuelAccount,
    FuelEuAccount,
    LegOrStay,
    SchemeAccount,
    SchemeName,
    VoyageAccount,
)
from fgsp._auditing.carbon.warnings import carbon_warnings
from fgsp._auditing.costs import cost_rates_by_type
from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import judge_replay, replayed
from fgsp._auditing.schemes import G_PER_T, Schemes
from fgsp._model.carbon import FUELEU_PENALTY_EUR_PER_T, FUELEU_PENALTY_MJ_PER_T
from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario


def carbon_statement(
    scenario: Scenario, plan: Plan, disturbances: Iterable[Disturbance] = ()
) -> CarbonStatement:
    """What a plan owes for its carbon, by ship, scheme, leg, voyage and cargo. It adds up to the audit."""
    run = replayed(scenario, plan, disturbances)
    return statement_of(run, judge_replay(run, Display.of(scenario)))


def statement_of(run: Replayed, audit: Audit) -> CarbonStatement:
    scenario = run.inputs.scenario
    prices = cost_rates_by_type(scenario)
    legs: list[LegOrStay] = []
    accounts: list[SchemeAccount] = []
    voyages: list[VoyageAccount] = []
    cargoes: list[CargoAccount] = []
    for ship in run.inputs.fleet:
        rates, calls = prices[ship.tanker.name], run.calls_of(ship)
        own_legs = list(legs_and_stays(ship, calls, rates, scenario.horizon_h))
        legs += own_legs
        accounts += _scheme_accounts(scenario, ship.name, rates.schemes, own_legs)
        for voyage in shares.voyage_accounts(ship, calls, rates, own_legs):
            voyages.append(voyage)
            cargoes += shares.cargo_accounts(run.inputs.register, calls, voyage)
    fuels = {ship.name: prices[ship.tanker.name].schemes for ship in run.inputs.fleet}
    in_fueleu = [(one, fuels[one.ship]) for one in accounts if one.scheme == "FuelEU" and one.ship]
    burnt = {leg.fuel: fuels[leg.ship] for leg in legs if leg.fuel_t}
    return CarbonStatement(
        valid=audit.valid,
        cost=audit.cost,
        other_cost=audit.costs.losses + audit.costs.lateness + audit.costs.outside,
        freight=sum((voyage.freight for voyage in voyages), 0.0),
        **shares.carbon_of(legs),
        schemes=tuple(_fleet_accounts(accounts)),
        ships=tuple(accounts),
        fueleu=tuple(_fueleu_account(scenario, pair[0].ship, [pair]) for pair in in_fueleu),
        fueleu_pool=_fueleu_account(scenario, None, in_fueleu) if in_fueleu else None,
        legs=tuple(legs),
        voyages=tuple(voyages),
        cargoes=tuple(cargoes),
        fuels=tuple(map(_fuel_account, burnt.values())),
        notes=(*_notes(accounts, burnt.values()), *carbon_warnings(scenario)),
    )


def _scheme_accounts(
    scenario: Scenario, ship: str, schemes: Schemes, legs: Sequence[LegOrStay]
) -> Iterator[SchemeAccount]:
    """Those that cover any of the ship's fuel."""
    trading: tuple[tuple[SchemeName, float, float], ...] = (
        ("EU ETS", sum(leg.fuel_t * leg.eu_ets_share for leg in legs), schemes.prices.eu_ets),
        ("UK ETS", sum(leg.fuel_t * leg.uk_ets_share for leg in legs), schemes.prices.uk_ets),
    )
    for name, fuel_t, price in trading:
        if fuel_t:
            covered_t, allowances_t = fuel_t * schemes.co2e_t_per_t, fuel_t * schemes.ets_t_per_t
            yield SchemeAccount(
                ship, name, fuel_t, covered_t, allowances_t, None, price, allowances_t * price
            )
    if fuel_t := sum(leg.fuel_t * leg.fueleu_share for leg in legs):
        covered_t, balance_t = fuel_t * schemes.well_to_wake_t_per_t, fuel_t * schemes.balance_t_per_t
        price = schemes.prices.fueleu
        yield SchemeAccount(
            ship, "FuelEU", fuel_t, covered_t, None, balance_t, price, 0.0 - balance_t * price
        )
    price, fuel_t = scenario.carbon_tax_per_t, scenario.taxed_share * sum(leg.fuel_t for leg in legs)
    if price and fuel_t:
        covered_t = fuel_t * schemes.fuel.co2_factor
        yield SchemeAccount(ship, "Carbon tax", fuel_t, covered_t, None, None, price, covered_t * price)


def _fleet_accounts(by_ship: Sequence[SchemeAccount]) -> Iterator[SchemeAccount]:
    for scheme in get_args(SchemeName):
        if own := [account for account in by_ship if account.scheme == scheme]:
            allowances = [one.allowances_t for one in own if one.allowances_t is not None]
            balances = [one.balance_t for one in own if one.balance_t is not None]
            yield SchemeAccount(
                ship=None,
                scheme=scheme,
                fuel_t=sum(one.fuel_t for one in own),
                covered_t=sum(one.covered_t for one in own),
                allowances_t=sum(allowances) if allowances else None,
                balance_t=sum(balances) if balances else None,
                price_per_t=own[0].price_per_t,
                cost=sum(one.cost for one in own),
            )


def _fueleu_account(
    scenario: Scenario, ship: str | None, pool: Sequence[tuple[SchemeAccount, Schemes]]
) -> FuelEuAccount:
    energy_mj = sum(account.fuel_t * schemes.mj_per_t for account, schemes in pool)
    balance_t = sum(account.balance_t or 0.0 for account, _ in pool)
    intensity = penalty_eur = None
    if all(schemes.mj_per_t for _, schemes in pool):
        intensity = sum(account.covered_t for account, _ in pool) * G_PER_T / energy_mj
        excess_mj = -balance_t * G_PER_T / intensity if balance_t < 0 else 0.0
        penalty_eur = excess_mj / FUELEU_PENALTY_MJ_PER_T * FUELEU_PENALTY_EUR_PER_T
    return FuelEuAccount(ship, energy_mj, intensity, scenario.fueleu_target_g_per_mj, balance_t, penalty_eur)


def _fuel_account(schemes: Schemes) -> FuelAccount:
    mj_per_t = schemes.mj_per_t
    return FuelAccount(
        fuel=schemes.fuel.name,
        co2_t_per_t=schemes.fuel.co2_factor,
        co2e_t_per_t=schemes.co2e_t_per_t,
        allowances_t_per_t=schemes.ets_t_per_t,
        lcv_mj_per_kg=schemes.fuel.factors.lcv_mj_per_kg,
        intensity_g_per_mj=schemes.well_to_wake_t_per_t * G_PER_T / mj_per_t if mj_per_t else None,
        fueleu_balance_t_per_t=schemes.balance_t_per_t,
    )


def _notes(accounts: Sequence[SchemeAccount], fuels: Iterable[Schemes]) -> Iterator[str]:
    if not accounts:
        yield "No carbon scheme or tax covers this plan. The schemes go by each place's zone."
    if unpriced := dict.fromkeys(account.scheme for account in accounts if not account.price_per_t):
        yield f"The scenario gives no price for {' or '.join(unpriced)}, so those tonnes cost nothing here."
    if any(account.scheme == "FuelEU" for account in accounts):
        for name in (schemes.fuel.name for schemes in fuels if not schemes.mj_per_t):
            yield f"{name} has no lcv_mj_per_kg and no kind, so its FuelEU balance means nothing."
