"""Terms of a call and carbon schemes change the plan as worked out beside each case. See `one_field`."""

import pytest

from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.instance.variants import limits_of
from tests.solvers.continuous.cases import quick, tiny
from tests.solvers.continuous.cpsat.cases import PORT, TANKER, audited_cost, cargo, one_field, solved

DEEP = {"draft_m": 15, "tpc_t": 85}  # a metre of draft is 10,000 m³
TWO_PORTS = [PORT, PORT | {"name": "Q", "x_nm": 220}]
TWO_SHIPS = [{"name": "Ada", "tanker": "T"}, {"name": "Bea", "tanker": "T", "x_nm": -60, "y_nm": 0}]


def two_types(tanker, fpso=None, **terms):
    """U costs 1,100 an hour, so 33,000 for the round trip."""
    tankers = [TANKER, TANKER | {"name": "U", "hire_per_h": 1100}]
    return one_field(fpso, tankers=tankers, call_terms=[{"place": "A", "tanker": tanker, **terms}])


def with_carbon(fpso, port, speeds, **top):
    """A tonne of fuel costs 100, and its allowances 600 more where a scheme covers all of it."""
    fuels = [{"name": "oil", "price_per_t": 100, "co2_t_per_t": 3}]
    return one_field(fpso, port, {"fuel": "oil", "speeds": speeds}, fuels=fuels, **top)


def two_ports(fpso, price):
    ports = [PORT | {"zone": "EU"}, PORT | {"name": "Q", "x_nm": 210}]
    return with_carbon(fpso, None, [{"knots": 10, "fuel_t_per_h": 1}], ports=ports, eu_ets_price_per_t=price)


# The scenario, its optimum, and each ship's places.
CASES = {
    "largest cargo at the FPSO: two trips": (one_field({"max_cargo_m3": 20_000}), 60_000, {"T-1": "APAP"}),
    "largest cargo on arrival": (one_field(port={"max_cargo_m3": 20_000}), 60_000, {"T-1": "APAP"}),
    "3 m too deep leaves just 30,000 m³": (
        one_field(port={"max_draft_m": 12}, tanker=DEEP, oil_density_t_per_m3=0.85),
        30_000,
        {"T-1": "AP"},
    ),
    "3.1 m too deep: 2 h further, to deep water": (
        one_field(tanker=DEEP, ports=[PORT | {"max_draft_m": 11.9}, TWO_PORTS[1]], oil_density_t_per_m3=0.85),
        32_000,
        {"T-1": "AQ"},
    ),
    "T's fee is 5,000": (two_types("T", call_cost=5000), 33_000, {"U-1": "AP"}),
    "T's fee is 2,000": (two_types("T", call_cost=2000), 32_000, {"T-1": "AP"}),
    "T moors for 4 h": (two_types("T", mooring_h=4), 33_000, {"U-1": "AP"}),
    "U saves 4 h of 30": (two_types("U", transfer_h=1), 28_600, {"U-1": "AP"}),
    "T pumps for 5 h more": (two_types("T", transfer_m3_per_h=6000), 33_000, {"U-1": "AP"}),
    "T may not load it all": (two_types("T", max_cargo_m3=20_000), 33_000, {"U-1": "AP"}),
    "only U may load it all": (
        two_types("U", {"max_cargo_m3": 20_000}, max_cargo_m3=60_000),
        33_000,
        {"U-1": "AP"},
    ),
    "an outside ship has the place's own limit": (
        one_field(
            {"max_cargo_m3": 20_000},
            call_terms=[{"place": "A", "tanker": "T", "max_cargo_m3": 60_000}],
            cargoes=[cargo(outside_cost=1000)],
        ),
        30_000,
        {"T-1": "AP"},
    ),
    "unnamed oil goes 2 h further": (
        one_field(ports=[PORT | {"cargoes_only": True}, TWO_PORTS[1]]),
        32_000,
        {"T-1": "AQ"},
    ),
    "a named cargo need not": (
        one_field(ports=[PORT | {"cargoes_only": True}, TWO_PORTS[1]], cargoes=[cargo()]),
        30_000,
        {"T-1": "AP"},
    ),
    "the cargo's ship is 6 h further off": (
        one_field(tanker={"count": 2}, ships=TWO_SHIPS, cargoes=[cargo(ships=["Bea"])]),
        36_000,
        {"Bea": "AP"},
    ),
    "no allowances: the nearer port": (two_ports(None, 0), 32_000, {"T-1": "AP"}),
    # Out for 10 h at 1,400, since half is covered. Back would be the same, but 11 h to Q are at 1,100.
    "allowances: a port outside the EU": (two_ports(None, 200), 36_100, {"T-1": "AQ"}),
    # The ends are now the two ports: 21 h at 1,400, against 20 h at 1,700.
    "the FPSO is no port of call": (two_ports({"port_of_call": False}, 200), 39_400, {"T-1": "AQ"}),
}


@pytest.mark.parametrize("name", CASES)
def test_the_search_finds_the_optimum_and_nothing_claims_more(name):
    scenario, cost, routes = CASES[name]
    plan = quick(scenario, 0.05, search_only=True)
    assert {ship.name: "".join(call.place for call in ship.calls) for ship in plan.ships} == routes
    assert audited_cost(scenario, plan) == pytest.approx(cost, abs=0.01)
    assert plan.lower_bound <= cost
    assert plan.notes == ()
    exact = solved(scenario, plan, work=0.05)
    assert (exact.plan, exact.infeasible) == (None, False)
    assert (exact.lower_bound or 0) <= cost


@pytest.mark.parametrize(("timezone", "start_h"), [(None, 30), ("Asia/Tokyo", 21)])
def test_mooring_hours_are_on_the_place_s_own_clock(timezone, start_h):
    fpso = {"mooring_from_hour": 6, "mooring_to_hour": 8, "timezone": timezone}
    plan = quick(one_field(fpso, start="2027-01-04T00:00:00Z"), 0.05, search_only=True)
    assert plan.ships[0].calls[0].start_h == pytest.approx(start_h)


@pytest.mark.parametrize(
    ("zones", "price", "knots", "cost"),
    [
        (("other", "other"), "eu_ets_price_per_t", 20, 24_000),
        (("other", "EU"), "eu_ets_price_per_t", 20, 36_000),
        (("EEA", "EU"), "eu_ets_price_per_t", 10, 44_000),
        (("UK", "EU"), "uk_ets_price_per_t", 20, 24_000),
        (("UK", "UK"), "uk_ets_price_per_t", 10, 44_000),
    ],
)
def test_allowances_slow_a_ship_down(zones, price, knots, cost):
    # A leg takes 10 h and 10 t, or 5 h and 20 t. They break even at 500 a tonne.
    speeds = [{"knots": 10, "fuel_t_per_h": 1}, {"knots": 20, "fuel_t_per_h": 4}]
    scenario = with_carbon({"zone": zones[0]}, {"zone": zones[1]}, speeds, **{price: 200})
    plan = quick(scenario, 0.05, search_only=True)
    assert [call.knots for call in plan.ships[0].calls] == [knots, knots]
    assert plan.lower_bound <= plan.cost == pytest.approx(cost)


def test_a_cargo_that_no_ship_may_bring_to_its_port_is_named():
    plan = quick(one_field(port={"max_cargo_m3": 20_000}, cargoes=[cargo(port="P")]), 0.05)
    assert plan.status == "infeasible"
    assert "is over P's limit on cargo or draft" in plan.notes[0]


@pytest.mark.parametrize("by_type", [False, True])
def test_a_largest_cargo_that_is_the_bottleneck_is_named(by_type):
    # Three voyages of 7,000 m³ fit in the time, and 30,000 m³ must go.
    limit = {"max_cargo_m3": 7000}
    rows = [{"place": "A", "tanker": "T", **limit}] * by_type
    plan = quick(one_field(None if by_type else limit, call_terms=rows), 0.05)
    assert not plan.is_valid
    assert "Bottleneck: largest cargo or draft (A). With no such limit, nothing is lost." in plan.notes


def test_a_port_for_named_cargoes_that_is_the_bottleneck_is_named():
    # Q is too far for a second voyage, and one lifts too little.
    ports = [PORT | {"cargoes_only": True}, PORT | {"name": "Q", "x_nm": 900}]
    plan = quick(one_field(tanker={"capacity_m3": 20_000, "start_at": "P"}, ports=ports), 0.05)
    assert "Bottleneck: named cargoes only (P). With other oil taken too, nothing is lost." in plan.notes


def test_more_ships_may_carry_a_cargo_only_if_they_are_like_one_that_it_names():
    tankers = [TANKER | {"count": 2}, TANKER | {"name": "U"}]
    scenario = one_field(tankers=tankers, ships=TWO_SHIPS, cargoes=[cargo(ships=["Bea"])])
    relaxed = next(limits_of(Instance(scenario))).relaxed([])
    assert {ship.label for ship in relaxed.ships if "C" in ship.vessels.cargoes} == {"Bea", "T +"}


@pytest.mark.parametrize(("ship_m3", "share"), [(120_000, 0.1), (600_000 * 0.158987294928, 0)])
def test_a_parcel_whose_least_volume_just_fills_the_ship_can_be_lifted(ship_m3, share):
    # In floating point, 120,000 / 0.9 * 0.9 is a hair over 120,000.
    parcels = {"parcels_m3": [ship_m3 / (1 - share)], "parcel_tolerance": share}
    scenario = tiny({"capacity_m3": 200_000, "stock_m3": 170_000} | parcels, {"capacity_m3": ship_m3})
    plan = quick(scenario, search_only=True)
    assert plan.is_valid
    assert plan.ships[0].calls[0].volume_m3 == pytest.approx(ship_m3)
