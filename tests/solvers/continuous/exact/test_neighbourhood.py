from dataclasses import replace

import pytest

from fgsp import audit
from fgsp._solvers.continuous.exact.neighbourhood import improve_part
from fgsp._solvers.continuous.exact.retime import retime
from tests.solvers.continuous.exact.cases import FPSO, LIMITS, audited_cost, cargo, one_field, plan_of

BRIEF = replace(LIMITS, work=0.02)
ONE_TRIP = [("A", 20, 30_000), ("P", 35, 30_000)]
TWO_FIELDS = one_field(fpsos=[FPSO, FPSO | {"name": "B", "x_nm": 110}])


def test_adds_the_call_that_saves_a_tank():
    assert audited_cost(TWO_FIELDS, improve_part(TWO_FIELDS, plan_of(ONE_TRIP), LIMITS)) <= 62_000


def test_lifts_a_missed_cargo():
    scenario = one_field(cargoes=[cargo(from_h=80, to_h=90)])
    found = improve_part(scenario, plan_of(ONE_TRIP), LIMITS)
    audited_cost(scenario, found)
    assert "C" in {call.cargo for ship in found.ships for call in ship.calls}


def test_joins_two_voyages_of_a_valid_plan():
    scenario = TWO_FIELDS.replace(tankers=[TWO_FIELDS.tankers[0].replace(count=2)])
    plan = retime(scenario, plan_of(ONE_TRIP, [("B", 20, 30_000), ("P", 36, 30_000)]))
    assert plan.cost == pytest.approx(62_000)
    # 22 h at sea and three calls.
    assert audited_cost(scenario, improve_part(scenario, plan, BRIEF)) == pytest.approx(37_000)


def test_gives_none_for_the_best_plan():
    assert improve_part(one_field(), retime(one_field(), plan_of(ONE_TRIP)), BRIEF) is None


def test_gives_a_less_troubled_plan_where_none_is_valid():
    scenario = one_field(tanker={"available_h": 34})
    before, after = audit(scenario, plan_of()), audit(scenario, improve_part(scenario, plan_of(), BRIEF))
    assert (before.lost_production_m3, after.lost_production_m3) == pytest.approx((30_000, 2000), abs=1)


def test_keeps_a_pinned_call_and_its_ship():
    scenario = TWO_FIELDS.replace(tankers=[TWO_FIELDS.tankers[0].replace(count=2)])
    (ship,) = plan_of(ONE_TRIP).ships
    ship = ship.replace(name="Ada", calls=[ship.calls[0].replace(pinned=True), ship.calls[1]])
    found = improve_part(scenario, plan_of().replace(ships=[ship]), LIMITS)
    audited_cost(scenario, found)
    pins = [(s.name, call.start_h, call.volume_m3) for s in found.ships for call in s.calls if call.pinned]
    assert pins == [("Ada", 20, 30_000)]
