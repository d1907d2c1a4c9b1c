"""The carbon schemes against published examples, and the statement against the audit."""

from random import Random

import pytest
from pytest import approx

from fgsp._auditing.carbon.shares import CHARGES
from fgsp._auditing.carbon.statement import carbon_statement
from fgsp._auditing.replay import audit
from fgsp._auditing.schemes import refuse_paid_burning
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from tests.auditing.cases import BRAVO, DISCHARGE, LIFT, NAMED_LIFT, cargo, delay, plan_of, tiny
from tests.auditing.random_cases import random_case, random_disturbances

ZONES = ("EU", "EEA", "UK", "other")
PRICES = {"eu_ets_price_per_t": 90, "uk_ets_price_per_t": 60, "fueleu_price_per_t": 200}


def sailing(*ships, **top):
    """The statement of ships that each burn a fuel on legs of one hour, and nothing else.

    A ship is (fuel, the zone that it starts in, then (zone, tonnes) for each leg).
    """
    ports, tankers, fuels, plans = [], [], [], []
    for n, (fuel, start, *legs) in enumerate(ships):
        ports.append({"name": f"{n}", "zone": start, "x_nm": 0, "y_nm": 0})
        speeds, calls = [], []
        for knots, (zone, fuel_t) in enumerate(legs, 1):
            ports.append({"name": f"{n}/{knots}", "zone": zone, "x_nm": ports[-1]["x_nm"] + knots, "y_nm": 0})
            speeds.append({"knots": knots, "fuel_t_per_h": fuel_t})
            call = {"depart_h": knots - 1, "knots": knots, "start_h": knots, "volume_m3": 0}
            calls.append(call | {"place": ports[-1]["name"]})
        fuels.append({"name": f"{n}"} | fuel)
        tankers.append(
            dict.fromkeys(("name", "fuel", "start_at"), f"{n}") | {"capacity_m3": 1, "speeds": speeds}
        )
        plans.append({"name": f"{n}-1", "tanker": f"{n}", "calls": calls})
    data = {"horizon_h": 99, "ports": ports, "fpsos": [], "tankers": tankers, "fuels": fuels}
    statement = carbon_statement(Scenario.model_validate(data | top), Plan.model_validate({"ships": plans}))
    assert statement.valid
    return statement


def in_scope(fuel_t, **fuel):
    return fuel, "EU", ("EU", fuel_t)


def test_the_shipping_forums_fueleu_example():
    pool = sailing(in_scope(12_000, kind="HFO"), in_scope(1_400, kind="MGO")).fueleu_pool
    assert pool.intensity_g_per_mj == approx(91.637, abs=5e-4)
    assert pool.balance_t == approx(-1_255.52, abs=5e-3)
    assert pool.penalty_eur == approx(802_008, abs=0.5)


def test_ten_thousand_tonnes_of_heavy_fuel_oil():
    assert sailing(in_scope(10_000, kind="HFO")).fueleu_balance_t == approx(-975, abs=0.5)


def test_a_years_mix_of_legs_under_both_trading_schemes():
    # 40% within the EEA and 10% at its berths, 30% with one end there, 5% within the UK, 15% elsewhere.
    legs = [("EU", 0.4), ("EU", 0.1), ("UK", 0.3), ("UK", 0.05), ("other", 0.15)]
    statement = sailing(({"kind": "HFO"}, "EEA", *((zone, 4_300 * share) for zone, share in legs)))
    assert (statement.eu_ets_t, statement.uk_ets_t) == approx((8_840.86, 680.07), abs=5e-3)


def test_methane_slip():
    assert sailing(in_scope(100, kind="LNG")).eu_ets_t == approx(356.10, abs=5e-3)


def test_houston_rotterdam_southampton_bremen_singapore():
    statement = sailing(({"kind": "HFO"}, "other", ("EU", 1), ("UK", 1), ("EU", 1), ("other", 1)))
    assert [(leg.eu_ets_share, leg.uk_ets_share) for leg in statement.legs] == [(0.5, 0)] * 4


@pytest.mark.parametrize(("is_port_of_call", "shares"), [(True, [0.5, 0, 0.5, 1]), (False, [1, 1, 1, 1])])
def test_rotterdam_to_an_angolan_field_and_back(is_port_of_call, shares):
    scenario = tiny(port={"zone": "EU"}, fpso={"port_of_call": is_port_of_call})
    assert [leg.eu_ets_share for leg in carbon_statement(scenario, plan_of()).legs] == shares


@pytest.mark.parametrize(
    ("fuel", "intensity"),
    [
        *(
            ({"kind": kind}, g)
            for kind, g in {"HFO": 91.74, "LFO": 91.39, "MDO": 90.77, "MGO": 90.77}.items()
        ),
        ({"kind": "methanol"}, 103.15),
        ({"kind": "LNG"}, 89.20),
        *(
            ({"kind": "LNG", "slip": slip}, g)
            for slip, g in {0.026: 86.94, 0.017: 82.87, 0.002: 76.08}.items()
        ),
    ],
)
def test_well_to_wake_intensities(fuel, intensity):
    assert sailing(in_scope(1, **fuel)).fueleu[0].intensity_g_per_mj == approx(intensity, abs=5e-3)


@pytest.mark.parametrize(
    ("year", "cut"),
    [(2024, 2), (2029, 2), (2030, 6), (2035, 14.5), (2044, 31), (2045, 62), (2050, 80), (2090, 80)],
)
def test_the_target_is_that_of_the_year_of_the_start(year, cut):
    statement = sailing(in_scope(1, kind="HFO"), start=f"{year}-12-31T23:00:00Z")
    assert statement.fueleu[0].target_g_per_mj == approx(91.16 * (1 - cut / 100))


def test_norway_is_in_fueleu_only_if_the_scenario_says_so():
    ship = ({"kind": "HFO"}, "EEA", ("EU", 1))
    shares = [sailing(ship, fueleu_in_eea=inside).legs[0].fueleu_share for inside in (False, True)]
    assert shares == [0.5, 1]


def test_a_certified_biofuel_pays_for_methane_and_n2o_alone_and_earns_its_surplus():
    bio = {"kind": "MGO", "zero_rated": True, "wtt_g_per_mj": -60}
    statement = sailing(in_scope(100, **bio), **PRICES)
    ets, fueleu = statement.schemes
    assert (ets.covered_t, ets.allowances_t) == approx((325.51, 4.91))
    assert statement.co2_t == approx(320.6)
    assert fueleu.cost == approx(-200 * fueleu.balance_t) and fueleu.cost < 0
    assert statement.fueleu[0].penalty_eur == 0


def test_a_ship_at_sea_comes_from_its_zone_or_else_from_that_of_its_next_port():
    def first_leg(**own):
        ship = {"name": "Aframax-1", "tanker": "Aframax", "x_nm": 0, "y_nm": 0} | own
        leg = carbon_statement(tiny(fpso={"zone": "UK"}, ships=[ship]), plan_of()).legs[0]
        return leg.last_zone, leg.next_zone, leg.eu_ets_share, leg.uk_ets_share

    assert first_leg() == ("UK", "UK", 0, 1)
    assert first_leg(from_zone="EEA") == ("EEA", "UK", 0.5, 0)


def test_waiting_belongs_to_the_stay_until_the_ship_leaves_and_then_to_the_leg():
    tanker = {"charter": "time", "idle_fuel_t_per_h": 1, "transfer_fuel_t_per_h": 2}
    speeds = {"speeds": [{"knots": 10, "fuel_t_per_h": 3}]}
    # It lies 5 h at Alfa after its lift, and waits 7 h off the port.
    plan = plan_of([LIFT, ("Port", 55, 10, 76, 36_000)])
    legs = carbon_statement(tiny(tanker=tanker | speeds), plan).legs
    assert [(leg.kind, leg.place, leg.from_h, leg.to_h, leg.fuel_t) for leg in legs] == [
        ("idle", "Port", 0, 30, 30),
        ("leg", "Alfa", 30, 42, 36),
        ("stay", "Alfa", 42, 55, 8 * 2 + 5),
        ("leg", "Port", 55, 74, 36 + 7),
        ("stay", "Port", 74, 80, 6 * 2),
        ("idle", "Port", 80, 120, 40),
    ]


def test_a_voyage_is_shared_out_by_volume():
    scenario = tiny(
        more_fpsos=[BRAVO], cargoes=[cargo(owner="A")], port={"zone": "EU"}, eu_ets_price_per_t=90
    )
    plan = plan_of([NAMED_LIFT, ("Bravo", 50, 10, 76, 12_000), ("Port", 78, 10, 92, 48_000)])
    statement = carbon_statement(scenario, plan)
    assert [(row.cargo, row.owner, row.fpso) for row in statement.cargoes] == [
        ("L1", "A", "Alfa"),
        (None, None, "Bravo"),
    ]
    assert [row.freight / statement.freight for row in statement.cargoes] == approx([0.75, 0.25])
    assert [row.eu_ets_t / statement.eu_ets_t for row in statement.cargoes] == approx([0.75, 0.25])


def test_calls_and_activities_carry_their_share_of_the_schemes():
    scenario = tiny(
        port={"zone": "EU"},
        tanker={"transfer_fuel_t_per_h": 1, "idle_fuel_t_per_h": 1},
        **PRICES,
        fuels=[{"name": tiny().tankers[0].fuel, "kind": "HFO"}],
    )
    outcome = audit(scenario, plan_of([LIFT, DISCHARGE]), [delay(3, at=50)])
    assert outcome.eu_ets_t > 0
    assert sum(call.cost for call in outcome.calls) == approx(outcome.cost)
    assert sum(activity.cost for activity in outcome.activities) == approx(outcome.cost)


@pytest.mark.parametrize("seed", range(40))
def test_every_table_adds_up_to_the_audit_whatever_goes_wrong(seed):
    random = Random(seed)
    data, plan = random_case(random)
    for place in data["ports"] + data["fpsos"]:
        place["zone"] = random.choice(ZONES)
    for fpso in data["fpsos"]:
        fpso["port_of_call"] = random.random() < 0.5
    for tanker in data["tankers"]:
        off_hire = random.choice(([], [{"from_h": 60, "to_h": 90}]))
        tanker |= {"charter": random.choice(("time", "voyage")), "count": 2, "off_hire": off_hire}
    data["fuels"][0]["kind"] = "LNG"
    scenario, plan = Scenario.model_validate(data | PRICES), Plan.model_validate(plan)
    upsets = list(random_disturbances(random, scenario, plan, seed % 4))
    outcome, statement = audit(scenario, plan, upsets), carbon_statement(scenario, plan, upsets)

    def close(figure):
        return approx(figure, rel=1e-6, abs=1e-6)

    for name in ("fuel_t", "co2_t", "eu_ets_t", "uk_ets_t", "fueleu_balance_t"):
        assert getattr(statement, name) == close(getattr(outcome, name))
    assert statement.carbon_cost == close(outcome.costs.carbon)
    assert statement.freight + statement.carbon_cost + statement.other_cost == close(outcome.cost)
    for rows in (statement.voyages, statement.cargoes):
        for name in CHARGES:
            assert sum(getattr(row, name) for row in rows) == close(getattr(statement, name))
    for accounts in (statement.ships, statement.schemes):
        assert sum(account.cost for account in accounts) == close(outcome.costs.carbon)


def test_a_single_visit_plan_has_a_statement_too():
    scenario = tiny(rules="single-visit")
    plan = plan_of([("Alfa", 30, 10, 44, 98_000), ("Port", 61, 10, 75, 98_000)])
    outcome, statement = audit(scenario, plan), carbon_statement(scenario, plan)
    assert (statement.fuel_t, statement.carbon_cost) == approx((outcome.fuel_t, outcome.costs.carbon))
    assert statement.freight + statement.carbon_cost == approx(outcome.cost)


def test_a_fuel_that_pays_to_burn_cannot_be_planned_for():
    def scenario(price_per_t):
        fuel = {
            "name": tiny().tankers[0].fuel,
            "kind": "MGO",
            "wtt_g_per_mj": -60,
            "price_per_t": price_per_t,
        }
        return tiny(port={"zone": "EU"}, fuels=[fuel], fueleu_price_per_t=200, carbon_tax_per_t=0)

    refuse_paid_burning(scenario(624))  # the surplus of a tonne is 3.116 t
    with pytest.raises(
        InputError, match="surplus is worth more than the fuel costs: burning a tonne earns 23"
    ):
        refuse_paid_burning(scenario(600))


def test_only_a_tanker_with_dynamic_positioning_gets_the_cii_correction():
    usual, without = (
        audit(tiny(tanker={"deadweight_t": 154_000} | own), plan_of()).emissions[0].cii
        for own in ({}, {"dynamic_positioning": False})
    )
    assert usual / without == approx(0.4736, abs=5e-5)
