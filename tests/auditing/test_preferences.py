"""On `tiny`, Alfa is full at hour 48 and must give up 36,000 m³. Each leg takes 12 h at 10 kn, or 8 at 15."""

import pytest

from fgsp._auditing.preference_notes import preference_notes
from fgsp._auditing.preferences import Miss, misses, shortfall
from fgsp._auditing.replay import audit
from tests.auditing.cases import DISCHARGE, LIFT, NAMED_LIFT, cargo, outside_plan, plan_of, tiny

NAMED = plan_of([NAMED_LIFT, DISCHARGE])
WAITING = plan_of([LIFT, ("Port", 55, 10, 94, 36_000)])  # 5 h off Alfa, and 25 h off the port


def missed(scenario, plan):
    outcome = audit(scenario, plan)
    assert outcome.valid
    return misses(scenario, outcome)


def note(scenario, plan):
    assert len(missed(scenario, plan)) == 1
    (only,) = preference_notes(scenario, plan)
    return only


def test_nothing_is_missed_that_is_not_asked_for():
    scenario = tiny(cargoes=[cargo(volume_m3=35_000, tolerance=0.05, to_h=44)])
    assert missed(scenario, NAMED) == preference_notes(scenario, NAMED) == ()


def test_each_miss_has_its_call_and_amount():
    terms = cargo(volume_m3=35_000, tolerance=0.05, from_h=20, deliver_to_h=100)
    scenario = tiny(cargoes=[terms], keep_nominal=True, buffer_h=10, max_laden_wait_h=0)
    plan = plan_of([NAMED_LIFT, ("Port", 55, 10, 94, 36_000)])
    assert set(missed(scenario, plan)) == {
        Miss("keep_nominal", 1000, "Aframax-1", 0, "Alfa", "L1", 44),
        Miss("buffer_h", 6, "Aframax-1", 0, "Alfa", "L1", 44),
        Miss("buffer_h", 4, "Aframax-1", 1, "Port", "L1", 94),
        Miss("max_laden_wait_h", 30, "Aframax-1", 1, "Port", None, 94),
    }
    assert shortfall(scenario, audit(scenario, plan)) == (1000, 10, 30)
    assert len(preference_notes(scenario, plan)) == 4
    assert len(preference_notes(scenario, plan, from_h=50)) == 2


def test_a_window_shorter_than_the_buffer_is_kept_as_it_opens():
    assert missed(tiny(cargoes=[cargo(from_h=44)], buffer_h=24), NAMED) == ()


def test_an_empty_ship_may_wait():
    assert missed(tiny(max_laden_wait_h=0), plan_of([("Alfa", 0, 10, 44, 36_000), DISCHARGE])) == ()


def test_a_ship_that_starts_laden_waits_from_when_it_is_available():
    scenario = tiny(tanker={"cargo_m3": 9000, "available_h": 3}, max_laden_wait_h=4)
    (miss,) = missed(scenario, plan_of([("Port", 10, 10, 12, 9000), LIFT, DISCHARGE]))
    assert (miss.call, miss.amount) == (0, 3)


@pytest.mark.parametrize(
    ("changes", "nominal_m3", "reason"),
    [
        (
            {},
            35_000,
            "is 1,000 m³ over its nominal volume. At that volume, Alfa would be full and shut in 1,000",
        ),
        (
            {"tanker": {"capacity_m3": 36_000}},
            37_000,
            "under its nominal volume. At that volume, a rule would",
        ),
        ({"fpso": {"min_stock_m3": 65_000}}, 37_000, "held up at Alfa: not enough oil"),
        ({}, 37_000, "a longer search may keep it"),
    ],
)
def test_why_a_volume_is_not_nominal(changes, nominal_m3, reason):
    scenario = tiny(cargoes=[cargo(volume_m3=nominal_m3, tolerance=0.05)], keep_nominal=True, **changes)
    assert reason in note(scenario, NAMED)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"fpso": {"closed": [{"from_h": 0, "to_h": 42}]}}, "It cannot start in time: Alfa closed."),
        ({"fpso": {"mooring_from_hour": 18, "mooring_to_hour": 19}}, "outside the mooring hours of Alfa"),
        ({"fpso": {"min_stock_m3": 65_000}}, "not enough oil"),
        ({"tanker": {"available_h": 30}}, "cannot be there in time, even at full speed"),
    ],
)
def test_why_a_lift_has_no_buffer(changes, reason):
    said = note(tiny(cargoes=[cargo(from_h=24)], buffer_h=12, **changes), NAMED)
    assert said.startswith(
        "The lift of L1 by Aframax-1 at Alfa, hour 44.0, starts 4.0 h before its laycan ends"
    )
    assert reason in said


def test_why_a_discharge_has_no_buffer():
    said = note(tiny(cargoes=[cargo(from_h=44, deliver_to_h=64)], buffer_h=12), NAMED)
    assert "starts just as its delivery window ends" in said
    assert said.endswith("as it is at Alfa until hour 50.0.")


def test_a_partner_that_finds_the_berth_taken():
    terms = cargo(from_h=38, to_h=52, outside_only=True)
    plan = outside_plan([("Alfa", 20, 10, 34, 48_000), ("Port", 42, 10, 56, 48_000)])
    said = note(tiny(cargoes=[terms], buffer_h=24), plan)
    assert "L1 by an outside ship" in said
    assert "berth taken by Aframax-1" in said


def test_a_wait_is_explained_from_both_ends():
    scenario = tiny(port={"closed": [{"from_h": 50, "to_h": 92}]}, max_laden_wait_h=20)
    assert note(scenario, WAITING) == (
        "Aframax-1 waits 30.0 h with oil on board before its call at Port, hour 94.0; "
        "max_laden_wait_h is 20. It cannot start in time: Port closed. "
        "If it called at Alfa later, Alfa would be full and shut in 3,000 m³."
    )
