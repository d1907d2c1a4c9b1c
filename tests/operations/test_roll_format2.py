"""Terms of a call, carbon schemes, owners and preferences through a roll."""

import pytest

from fgsp import Disturbance, audit
from fgsp._operations.revising.outlook import disturbed
from tests.operations.cases import CALLS, PLAN, plan_of, rolled, tiny

SHIP = "Aframax-1"
OWNERS = [{"fpso": "Alfa", "name": "A", "share": 0.6}, {"fpso": "Alfa", "name": "B", "share": 0.4}]
L1 = {"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "tolerance": 0.05, "from_h": 20, "to_h": 60}
NAMED = plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1])
CO2E_PER_T = 3.206


def zoned(port, fpso, port_of_call):
    """The ship waits off each place for an hour or more before it moors, and burns fuel there."""
    fpso_fields = {"zone": fpso, "port_of_call": port_of_call}
    scenario = tiny(fpso=fpso_fields, port={"zone": port}, tanker={"idle_fuel_t_per_h": 0.5})
    other = scenario.ports[0].replace(name="Other", zone="UK")
    plan = plan_of(CALLS[0] | {"depart_h": 28}, CALLS[1] | {"place": "Other", "start_h": 66})
    return scenario.replace(ports=(*scenario.ports, other)), plan


@pytest.mark.parametrize(
    ("port", "fpso", "port_of_call", "eu_shares", "uk_shares"),
    [
        ("EU", "UK", True, (0.5, 0), (0, 1)),
        ("other", "EEA", True, (0.5, 0.5), (0, 0)),
        ("EU", "UK", False, (0.5, 0.5), (0, 0)),
        ("UK", "EEA", False, (0, 0), (1, 1)),
    ],
)
# Fuel still to burn on the leg out and on the leg home: sailing takes 1 t an hour, and waiting half that.
@pytest.mark.parametrize(
    ("hours", "fuel_t"),
    [
        ([10], (13, 13)),
        ([34], (7, 13)),
        ([41], (0.5, 13)),
        ([46], (0, 13)),
        ([63], (0, 0.5)),
        ([34, 12, 9], (0, 8)),
    ],
)
def test_rolling_changes_no_legs_share_in_a_scheme(
    port, fpso, port_of_call, eu_shares, uk_shares, hours, fuel_t
):
    scenario, plan = zoned(port, fpso, port_of_call)
    for hour in hours:
        result = rolled(scenario, plan, hour, new_plan=False)
        scenario, plan = result.scenario, result.left
    outcome = audit(scenario, plan)
    for covered_t, shares in ((outcome.eu_ets_t, eu_shares), (outcome.uk_ets_t, uk_shares)):
        assert covered_t == pytest.approx(CO2E_PER_T * (shares[0] * fuel_t[0] + shares[1] * fuel_t[1]))


def test_a_scenario_without_zones_gets_none():
    assert rolled(tiny(), PLAN, 36, new_plan=False).scenario.ships[0].from_zone is None


def positions(result):
    return [owner.position_m3 for owner in result.outcome.owners]


@pytest.mark.parametrize("to_h", [10, 43, 46, 55, 80])
def test_owners_end_where_they_would_have(to_h):
    result = rolled(tiny(owners=OWNERS, cargoes=[L1 | {"owner": "B"}]), NAMED, to_h)
    assert positions(result) == pytest.approx([36_000, -12_000], abs=0.1)


@pytest.mark.parametrize(("volume_m3", "b_m3"), [(37_000, -13_000), (0, -12_000)])
def test_a_corrected_lift_in_hand_counts_once_for_its_owner(volume_m3, b_m3):
    scenario = tiny(fpso={"capacity_m3": 110_000}, owners=OWNERS, cargoes=[L1 | {"owner": "B", "buyer": "Z"}])
    first = rolled(scenario, NAMED, 43)
    second = rolled(first.scenario, first.plan, 5, {"kind": "lift", "target": "L1", "volume_m3": volume_m3})
    assert positions(second) == pytest.approx([36_000, b_m3], abs=0.1)
    [cargo] = (*second.scenario.cargoes, *second.scenario.ships[0].on_board)
    assert (cargo.owner, cargo.buyer) == ("B", "Z")


def test_a_reported_call_lasts_as_its_ships_terms_say_and_spare_ships_keep_those():
    terms = [{"place": "Alfa", "tanker": "Aframax", "transfer_m3_per_h": 12_000}]
    lift = {"kind": "lift", "target": SHIP, "at_h": 45, "volume_m3": 48_000}
    new = rolled(tiny(tanker={"count": None}, call_terms=terms), PLAN, 46, lift, new_plan=False).scenario
    assert new.ships[0].available_h == 3
    assert [(row.tanker, row.transfer_m3_per_h) for row in new.call_terms] == [
        ("Aframax", 12_000),
        ("Aframax (spare)", 12_000),
    ]


def test_slow_pumping_slows_a_types_own_terms_in_a_replan():
    scenario = tiny(call_terms=[{"place": "Alfa", "tanker": "Aframax", "transfer_m3_per_h": 12_000}])
    slow = PLAN.replace(disturbances=[Disturbance(kind="pumping", target="Alfa", percent=-50)])
    [row] = disturbed(scenario, slow, 0, wary=True).call_terms
    assert (row.transfer_m3_per_h, row.transfer_h) == (6000, None)


def test_preferences_and_a_places_clock_are_kept():
    preferences = {"firm_h": 48, "keep_nominal": True, "buffer_h": 6, "max_laden_wait_h": 12}
    # It moors at hour 42: 18:00 on the scenario's clock, and 03:00 in Tokyo.
    clock = {"timezone": "Asia/Tokyo", "mooring_from_hour": 2, "mooring_to_hour": 4}
    result = rolled(tiny(fpso=clock, start="2027-01-04T00:00:00Z", **preferences), PLAN, 31)
    assert result.scenario.model_dump(include=set(preferences)) == preferences
    assert result.scenario.fpsos[0].model_dump(include=set(clock)) == clock
    assert (result.outcome.valid, result.changes) == (True, ())
