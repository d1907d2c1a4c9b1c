"""On `tiny`, Alfa produces 500 m³ an hour for 120 h, and 36,000 m³ are lifted at hour 44."""

import pytest
from pytest import approx

from fgsp._auditing.owners import Lifted, carried_owners, position_before
from fgsp._auditing.replay import audit
from fgsp._reporting.json_output import audit_json
from tests.auditing.cases import DISCHARGE, NAMED_LIFT, cargo, delay, outside_plan, plan_of, tiny, upset

OWNERS = [
    {"fpso": "Alfa", "name": "A", "share": 0.6},
    {"fpso": "Alfa", "name": "B", "share": 0.4, "opening_m3": 10_000},
]
NAMED = plan_of([NAMED_LIFT, DISCHARGE])


def at_horizon(outcome):
    return [owner.position_m3 for owner in outcome.owners]


def test_positions_over_time():
    outcome = audit(tiny(owners=OWNERS, cargoes=[cargo(owner="B")]), NAMED)
    assert [position_before(owner, 44) for owner in outcome.owners] == approx([13_200, 18_800])
    assert outcome.owners[1].positions == ((0, 10_000), (44, 18_800), (44, -17_200), (120, -2000))
    shown = [(owner["fpso"], owner["name"], owner["position_m3"]) for owner in audit_json(outcome)["owners"]]
    assert shown == [("Alfa", "A", 36_000), ("Alfa", "B", -2000)]


def test_an_unnamed_lift_is_nobodys_and_a_partners_own_lift_is_its_own():
    assert at_horizon(audit(tiny(owners=OWNERS), plan_of())) == approx([36_000, 34_000])
    scenario = tiny(owners=OWNERS, cargoes=[cargo(owner="A", outside_only=True)])
    assert at_horizon(audit(scenario, outside_plan())) == approx([0, 34_000])


@pytest.mark.parametrize(
    ("disturbance", "produced_m3"),
    [(delay(10), 57_000), (upset("production", "Alfa", 60, 80, percent=-50), 55_000)],
)
def test_only_oil_really_produced_is_shared(disturbance, produced_m3):
    outcome = audit(tiny(owners=OWNERS, cargoes=[cargo(owner="B")]), NAMED, [disturbance])
    assert at_horizon(outcome) == approx([0.6 * produced_m3, 10_000 + 0.4 * produced_m3 - 36_000])


def test_positions_are_carried_to_a_new_start():
    """By hour 60 Alfa should hold 70,000 m³. It holds 69,000, so 29,000 were produced."""
    carried = carried_owners(tiny(owners=OWNERS), {"Alfa": 69_000}, [Lifted("Alfa", "B", 36_000)])
    assert [owner.opening_m3 for owner in carried] == [17_400, -14_400]
