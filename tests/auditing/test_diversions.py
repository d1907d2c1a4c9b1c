"""Stretches sailed before a change of course or speed. Alfa and Bravo lie 120 nm either side of port."""

import pytest

from fgsp._auditing.replay import audit
from tests.auditing.cases import BRAVO, DISCHARGE, delay, kinds, plan_of, tiny, upset


def diverted(place, depart_h, knots, start_h, m3, /, **changes):
    stretch = {"towards": "Alfa", "depart_h": 30, "knots": 10, "nm": 60, "onward_nm": 60}
    return (place, depart_h, knots, start_h, m3, {"diversions": [stretch | changes]})


def test_a_ship_speeds_up_half_way():
    outcome = audit(tiny(), plan_of([diverted("Alfa", 36, 15, 42, 36_000), DISCHARGE]))
    first, second = outcome.activities[:2]
    assert (first.from_h, first.to_h, first.knots, first.nm, first.towards) == (30, 36, 10, 60, "Alfa")
    assert (second.from_h, second.to_h, second.knots, second.nm, second.towards) == (36, 40, 15, 60, None)
    assert (outcome.valid, outcome.calls[0].depart_h, outcome.calls[0].nm) == (True, 30, 120)
    # 4 h at 15 knots burn 12 t where 6 h at 10 burnt 6.
    assert (outcome.cost, outcome.fuel_t) == (53_000, 30)


def test_a_ship_that_turns_back_keeps_what_it_has_spent():
    scenario = tiny(horizon_h=45, tanker={"min_transfer_m3": 5000})
    plan = plan_of([diverted("Port", 41, 10, 54, 0, nm=110, onward_nm=110)])
    outcome = audit(scenario, plan)
    assert (outcome.valid, outcome.cost) == (True, 2 * 16_500 + 2000)
    broken_down = audit(scenario, plan, [upset("out", "Aframax-1", 41)])
    assert (broken_down.valid, broken_down.fuel_t) == (True, 11)


def test_a_hold_starts_from_the_first_stretch():
    plan = plan_of([diverted("Alfa", 36, 15, 42, 36_000), DISCHARGE])
    assert audit(tiny(), plan, [delay(3)]).calls[0].start_h == 45


@pytest.mark.parametrize(
    ("place", "changes", "kind"),
    [
        ("Bravo", {"onward_nm": 180}, None),
        ("Bravo", {"onward_nm": 179}, "diversion"),
        ("Alfa", {"onward_nm": 59}, "diversion"),
        ("Port", {"onward_nm": 59}, "diversion"),
        ("Alfa", {"nm": 121, "depart_h": 0}, "diversion"),
        ("Alfa", {"depart_h": 30.01}, "diversion"),
        ("Alfa", {"knots": 11}, "speed"),
    ],
)
def test_a_diversion_must_be_possible(place, changes, kind):
    scenario = tiny(fpso={"production_m3_per_h": 0}, more_fpsos=[BRAVO | {"production_m3_per_h": 0}])
    plan = plan_of([diverted(place, 36, 10, 60, 0, **changes), ("Port", 60, 10, 74, 0)])
    assert kinds(audit(scenario, plan)) == ({kind} if kind else set())
