"""Disturbances with answers derived on paper, their cause chains, and critical tasks."""

import pytest

from fgsp._auditing.disturbances import resolve
from fgsp._auditing.replay import audit
from fgsp._model.errors import InputError
from fgsp._studies.whatif.study import critical_tasks, whatif
from tests import planted
from tests.auditing.cases import (
    BRAVO,
    DISCHARGE,
    LIFT,
    NAMED_LIFT,
    cargo,
    delay,
    kinds,
    outside_plan,
    plan_of,
    tiny,
    two_ships,
    upset,
)

# Disturbances: (hour that the lift starts, m³ lost, cost). Undisturbed: 44, 0 and 50,000.
CASES = {
    "the worked example": ([delay(10)], (54, 3000, 50_000)),
    "a hold that the margin takes": ([delay(4)], (48, 0, 50_000)),
    "a hold before it was to leave": ([delay(10, at=5)], (44, 0, 50_000)),
    "a hold under way": ([delay(10, at=35)], (54, 3000, 60_000)),
    "a hold while mooring": ([delay(10, at=43)], (54, 3000, 60_000)),
    "a hold while pumping": ([delay(10, at=45)], (44, 0, 60_000)),
    "holds overlap as a union": ([delay(6), delay(6, at=34)], (54, 3000, 50_000)),
    "out of service": ([upset("out", "Aframax-1", 20, 40)], (54, 3000, 50_000)),
    "out once alongside": ([upset("out", "Aframax-1", 43, 55)], (44, 0, 55_000)),
    "half speed": ([upset("slow", "Aframax-1", percent=50)], (56, 4000, 86_000)),
    "slowdowns multiply": ([upset("slow", "Aframax-1", 30, 34, 50)] * 2, (47, 0, 54_500)),
    "a closure that the stay would run into": ([upset("close", "Alfa", 49, 52)], (54, 3000, 60_000)),
    "overlapping storms": (
        [upset("close", "Alfa", 50, 60), upset("close", "Alfa", 40, 55)],
        (62, 7000, 68_000),
    ),
    "slow pumps": ([upset("pumping", "Alfa", percent=-50)], (44, 0, 56_000)),
    # Full at hour 40, so 4 h are lost; 67,600 at hour 50 is full again at 104, so 16 h more.
    "more production": ([upset("production", "Alfa", percent=20)], (44, 12_000, 50_000)),
    "a delay past the horizon": ([delay(500)], (544, 36_000, 50_000)),
    "a delay after the last call": ([delay(5, at=900)], (44, 0, 50_000)),
}


@pytest.mark.parametrize(("disturbances", "expected"), CASES.values(), ids=CASES)
def test_outcomes_derived_on_paper(disturbances, expected):
    result = whatif(tiny(), plan_of(), disturbances)
    outcome = result.outcome
    assert (outcome.calls[0].start_h, outcome.lost_production_m3, outcome.cost) == pytest.approx(expected)
    assert outcome.valid == (expected[1] == 0)
    assert result.extra_cost == pytest.approx(expected[2] - 50_000)


def test_a_ship_out_for_good_strands_its_cargo():
    result = whatif(tiny(), plan_of(), [upset("out", "Aframax-1", 55)])
    assert kinds(result.outcome) == {"stranded"}
    assert [(slip.place, slip.start_h) for slip in result.slips] == [("Port", None)]
    assert result.outcome.cost == 90 * 1000 + 17 * 500


def test_a_lift_falls_short_when_production_stops():
    outcome = audit(
        tiny(fpso={"min_stock_m3": 50_000}), plan_of(), [upset("production", "Alfa", percent=-100)]
    )
    assert [violation.kind for violation in outcome.violations] == ["shortfall"]
    assert [call.volume_m3 for call in outcome.calls] == pytest.approx([26_000, 26_000])


def test_a_delay_may_miss_a_window_or_run_into_drydock():
    scenario = tiny(fpso={"latest_h": 45}, tanker={"off_hire": [{"from_h": 70, "to_h": 99}]})
    assert audit(scenario, plan_of(), [delay(1)]).valid
    assert kinds(audit(scenario, plan_of(), [delay(3)])) == {"window", "off_hire"}


def test_the_chain_runs_from_a_late_ship_through_a_berth_to_a_shut_in():
    result = whatif(*two_ships(), [delay(5, at=55)])
    assert [(q.ship, q.place, q.from_h, q.to_h, q.behind) for q in result.queues] == [
        ("Aframax-2", "Port", 68, 73, "Aframax-1")
    ]
    (chain,) = result.chains
    assert chain.steps == (
        "Aframax-1 is held for 5.0 h from hour 55.0.",
        "Aframax-1 leaves its berth at Port 5.0 h late.",
        "Aframax-2 waits at Port for 5.0 h from hour 68.0: berth taken by Aframax-1.",
        "Aframax-2 starts at Bravo 5.0 h late.",
        "Bravo shuts in at hour 88.0 for 3.0 h: 1,500 m³ lost.",
    )


@pytest.mark.parametrize(
    ("disturbance", "root"),
    [
        (upset("production", "Alfa", percent=20), "Alfa produces 20% more throughout."),
        (upset("slow", "Aframax-1", percent=50), "Aframax-1 loses 12.0 h sailing slowly."),
        (upset("close", "Alfa", 40, 55), "Aframax-1 waits at Alfa for 13.0 h from hour 42.0: Alfa closed."),
        (upset("out", "Aframax-1", 35), "Aframax-1 is out of service indefinitely from hour 35.0."),
    ],
)
def test_a_chain_begins_with_its_root(disturbance, root):
    assert whatif(tiny(), plan_of(), [disturbance]).chains[0].steps[0] == root


def test_the_slack_of_the_worked_example():
    (task,) = critical_tasks(tiny(), plan_of())
    assert (task.ship, task.slack_h, task.first_loss_at) == ("Aframax-1", 4, "Alfa")


def test_critical_tasks_follow_knock_on_delays_and_come_worst_first():
    # Bravo has 2 h to spare, and in port Aframax-2 follows straight after Aframax-1.
    tasks = critical_tasks(*two_ships())
    assert [(t.ship, t.voyage, t.slack_h, t.first_loss_at) for t in tasks] == [
        ("Aframax-1", 1, 2, "Bravo"),
        ("Aframax-2", 1, 2, "Bravo"),
        ("Aframax-2", 2, 2, "Bravo"),
    ]


def test_a_short_delay_may_lose_oil_where_a_longer_one_does_not():
    # From 6 h on, Aframax-1 comes after Aframax-2 has moored, and is no longer in its way.
    scenario = tiny(
        fpso={"production_m3_per_h": 0}, tanker={"count": 2}, more_fpsos=[BRAVO | {"stock_m3": 56_000}]
    )
    second = [("Port", 68, 10, 70, 0), ("Bravo", 70, 10, 84, 18_000), ("Port", 87, 10, 101, 18_000)]
    plan = plan_of([LIFT, DISCHARGE], second)
    assert audit(scenario, plan, [delay(7)]).valid
    assert next(task.slack_h for task in critical_tasks(scenario, plan) if task.ship == "Aframax-1") == 4


def test_a_voyage_that_nothing_waits_for_has_no_limit():
    (task,) = critical_tasks(tiny(fpso={"production_m3_per_h": 0}), plan_of())
    assert (task.slack_h, task.first_loss_at) == (None, None)


def test_recorded_disturbances_apply_once():
    slow = upset("slow", "Aframax-1", 0, 10, 5)
    plan = plan_of(disturbances=[delay(10, at=7), slow])
    assert resolve(tiny(), plan, [delay(10), slow]) == plan.disturbances
    assert resolve(tiny(), plan, [delay(3)]) == (*plan.disturbances, delay(3, at=30))
    assert audit(tiny(), plan_of(disturbances=[delay(10, at=30)])).lost_production_m3 == 3000


@pytest.mark.parametrize(
    ("disturbance", "hint"),
    [
        (delay(1, ship="Aframax 1"), "Did you mean 'Aframax-1'"),
        (delay(1, ship="Aframax-2"), "no such ship"),
        (upset("close", "Alpha", 1, 2), "Did you mean 'Alfa'"),
        (upset("production", "Port", percent=1), "no such FPSO"),
    ],
)
def test_an_unknown_name_gets_a_suggestion(disturbance, hint):
    with pytest.raises(InputError, match=hint):
        whatif(tiny(), plan_of(), [disturbance])


def test_an_idle_ship_of_the_fleet_may_be_disturbed():
    outcome = audit(tiny(tanker={"count": 2}), plan_of(), [delay(9, ship="Aframax-2")])
    assert outcome.valid
    assert "changes nothing" in outcome.remarks[0]


DAYLIGHT = {"mooring_from_hour": 6, "mooring_to_hour": 19, "capacity_m3": 200_000}  # it moors at 18:00
NAMED = plan_of([NAMED_LIFT, DISCHARGE])


def test_a_ship_that_misses_the_mooring_hours_waits_and_its_cargo_is_late():
    scenario = tiny(fpso=DAYLIGHT, cargoes=[cargo(late_cost_per_h=100)])
    result = whatif(scenario, NAMED, [delay(2)])
    (late,), (chain,) = result.outcome.cargoes, result.chains
    assert (result.outcome.valid, late.lifted_h, late.late_cost) == (True, 56, 800)
    assert late.cause == "held, then outside the mooring hours of Alfa"
    assert (chain.cargo, chain.from_h, chain.to_h, chain.late_cost) == ("L1", 48, 56, 800)
    assert chain.steps == (
        "Aframax-1 is held for 2.0 h from hour 30.0.",
        "Aframax-1 waits at Alfa for 10.0 h from hour 44.0: outside the mooring hours of Alfa.",
        "Aframax-1 starts at Alfa 12.0 h late.",
        "L1 misses its laycan, which ends at hour 48.0, by 8.0 h, at a cost of 800.",
    )
    assert whatif(scenario, NAMED, [delay(1)]).chains == ()


@pytest.mark.parametrize(
    ("start", "opens", "closes", "moor_h"),
    [
        ("2027-03-26T00:00", 6, 19, 53),  # the night is an hour shorter
        ("2027-10-29T00:00", 6, 19, 55),
        ("2027-03-26T00:00", 2.5, 19, 50),  # 02:30 never comes, and 03:00 will do
        ("2027-03-26T00:00", 2.2, 2.5, 73.2),
    ],
)
def test_the_next_mooring_hours_over_a_change_of_clocks(start, opens, closes, moor_h):
    fpso = {"mooring_from_hour": opens, "mooring_to_hour": closes}
    outcome = audit(tiny(fpso=fpso, start=start, timezone="Europe/Oslo"), plan_of(), [delay(2)])
    assert outcome.calls[0].moor_h == pytest.approx(moor_h)


def test_a_missed_delivery_without_a_price_is_a_violation_with_its_cause():
    scenario = tiny(cargoes=[cargo(deliver_to_h=66)])
    (violation,) = audit(scenario, NAMED, [upset("close", "Port", 60, 70)]).violations
    assert (violation.kind, violation.cargo, violation.late_h) == ("delivery", "L1", 6)
    assert violation.message.endswith("6.0 h after its delivery window ends at hour 66.0: Port closed.")
    result = whatif(scenario, NAMED, [upset("out", "Aframax-1", 55)])
    assert (result.chains[0].steps[-1], result.outcome.cargoes[0].cause) == (
        "L1 is never delivered.",
        "out of service",
    )


def test_an_outside_ship_queues_and_waits_for_oil():
    scenario = tiny(fpso={"min_stock_m3": 33_000}, cargoes=[cargo(to_h=52, outside_only=True)])
    plan = outside_plan([LIFT, DISCHARGE], start_h=52)
    queued = whatif(scenario, plan, [delay(3)])
    assert queued.planned.valid
    assert [(q.ship, q.behind) for q in queued.queues] == [("L1's outside ship", "Aframax-1")]
    assert [chain.cargo for chain in queued.chains] == ["L1"]
    dry = audit(scenario, plan, [upset("production", "Alfa", 0, 10, -100)])
    assert (dry.outside_lifts[0].start_h, dry.cargoes[0].cause) == (pytest.approx(62), "not enough oil")


def test_ships_of_the_fleet_list_go_by_their_names_in_any_case():
    ships = [{"name": name, "tanker": "Aframax"} for name in ("Biguá", "Gannet")]
    scenario, plan = tiny(tanker={"count": 2}, ships=ships), plan_of()
    plan = plan.replace(ships=[plan.ships[0].replace(name="Biguá")])
    assert audit(scenario, plan, [delay(10, ship="BIGUÁ")]).lost_production_m3 == 3000
    assert "changes nothing" in audit(scenario, plan, [delay(10, ship="Gannet")]).remarks[0]
    with pytest.raises(InputError, match="no such ship"):
        audit(scenario, plan, [delay(1, ship="Aframax-2")])


@pytest.mark.parametrize(
    ("fpso", "terms", "expected"),
    [
        ({}, {"to_h": 47}, (3, "Alfa", "L1")),
        ({}, {"to_h": 60}, (4, "Alfa", None)),
        ({}, {"deliver_to_h": 66}, (2, "Port", "L1")),
        (DAYLIGHT, {"to_h": 55}, (1, "Alfa", "L1")),
        (DAYLIGHT, {"to_h": 58}, (14, "Alfa", "L1")),
    ],
)
def test_critical_tasks_heed_cargoes_and_mooring_hours(fpso, terms, expected):
    (task,) = critical_tasks(tiny(fpso=fpso, cargoes=[cargo(**terms)]), NAMED)
    assert (task.slack_h, task.first_loss_at, task.late_cargo) == (
        pytest.approx(expected[0], abs=0.02),
        *expected[1:],
    )


def test_a_hold_of_the_slack_does_no_harm_and_a_longer_one_does(seeds=range(12)):
    def harms(task, hours):
        result = whatif(scenario, plan, [delay(hours, task.depart_h, task.ship)])
        tanks = zip(result.planned.tanks, result.outcome.tanks, strict=True)
        return any(new.lost_m3 > old.lost_m3 + 0.5 for old, new in tanks) or any(
            c.cargo for c in result.chains
        )

    for seed in seeds:
        scenario, plan = planted.make(seed)
        for task in critical_tasks(scenario, plan):
            if task.slack_h is not None:
                assert (harms(task, task.slack_h), harms(task, task.slack_h + 0.03)) == (False, True)
