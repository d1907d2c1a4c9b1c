"""What every revision does: it saves oil where that pays, keeps to ETAs, and says why and at what price."""

import threading
from itertools import pairwise

import pytest

from fgsp import Disturbance, audit, load, load_plan, replan, roll, save, save_plan
from fgsp._model.display import Display
from fgsp._operations.replanning import replan as replanning
from fgsp._operations.revising import revision
from fgsp._operations.revising.changes import firm_changes
from fgsp._reporting import verdicts
from fgsp._solvers.common.run import Run
from tests.operations.cases import CALLS, PLAN, QUICK, calls_of, plan_of, rolled, tiny

SHIP = "Aframax-1"
PRICED = {"shut_in_cost_per_m3": 150}
L1 = {"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "from_h": 20, "to_h": 45, "late_cost_per_h": 100}
NAMED = plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1])


def eta(hour):
    return {"kind": "eta", "target": SHIP, "eta_h": hour}


def held(hours):
    return [Disturbance(kind="delay", target=SHIP, hours=hours)]


def off_hire_beside_an_idle_ship(**top):
    ships = [{"name": SHIP, "off_hire": [{"from_h": 20, "to_h": 90}]}, {"name": "Other"}]
    return tiny(fpso=PRICED, tanker={"count": 2}, ships=[s | {"tanker": "Aframax"} for s in ships], **top)


@pytest.mark.parametrize("revise", [roll, replan])
def test_a_priced_shut_in_that_an_idle_ship_can_save_is_saved(revise):
    result = revise(off_hire_beside_an_idle_ship(), PLAN, 6, **QUICK)
    assert result.doing_nothing.lost_production_m3 > 20_000
    assert (result.outcome.lost_production_m3, result.plan.cost) == pytest.approx((0, 50_000), abs=1)


@pytest.mark.parametrize("revise", [roll, replan])
@pytest.mark.parametrize("plan", [NAMED, plan_of()], ids=["rows kept", "rows deleted"])
def test_the_oil_of_a_cancelled_cargo_is_lifted_all_the_same(revise, plan):
    result = revise(tiny(fpso=PRICED), plan, 6, **QUICK)
    assert result.outcome.valid
    assert (result.outcome.lost_production_m3, result.plan.cost) == pytest.approx((0, 50_000), abs=1)
    notes = (*getattr(result, "notes", ()), *result.plan.notes)
    assert any("no cargo L1" in note for note in notes) == (plan is NAMED)


@pytest.mark.parametrize("eta_h", [47, 55], ids=["at sea", "yet to leave"])
def test_an_eta_binds_and_the_loss_is_shown(eta_h):
    # It pumps two hours after it arrives, and Alfa is full at hour 48.
    result = rolled(tiny(fpso=PRICED), PLAN, 36, eta(eta_h))
    assert result.outcome.calls[0].arrive_h == pytest.approx(eta_h - 36)
    assert result.outcome.lost_production_m3 == pytest.approx(500 * (eta_h + 2 - 48))


def test_an_eta_still_binds_the_next_day_until_another_is_given(tmp_path):
    first = rolled(tiny(fpso=PRICED), PLAN, 36, eta(60))
    save(first.scenario, tmp_path / "s.xlsx")
    scenario, fuller = load(tmp_path / "s.xlsx"), {"kind": "stock", "target": "Alfa", "volume_m3": 98_000}
    assert rolled(scenario, first.plan, 4, fuller).outcome.calls[0].arrive_h == pytest.approx(20)
    assert rolled(scenario, first.plan, 4, eta(15)).outcome.calls[0].arrive_h == pytest.approx(11)
    assert replan(scenario, first.plan, 14, margin_h=1, **QUICK).outcome.calls[0].arrive_h >= 24 - 1e-3


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_saved_plan_keeps_the_causes_of_lateness_and_loss(tmp_path, suffix):
    first = rolled(tiny(fpso=PRICED, cargoes=[L1]), NAMED, 36, eta(50))
    save_plan(first.plan, tmp_path / f"plan{suffix}", first.scenario)
    saved = load_plan(tmp_path / f"plan{suffix}", first.scenario)
    cause = f"{SHIP} gave an ETA at Alfa 8.0 h later than planned"
    for outcome in (audit(first.scenario, saved), rolled(first.scenario, saved, 2).outcome):
        assert (outcome.cargoes[0].cause, outcome.tanks[0].cause) == (cause, cause)


def test_a_replan_records_its_hour_and_its_causes():
    scenario = tiny(fpso=PRICED, cargoes=[L1])
    plan = replan(scenario, NAMED, 30, held(20), **QUICK).plan
    assert (plan.at_h, audit(scenario, plan).cargoes[0].cause) == (30, f"{SHIP}: held")
    assert replan(scenario, plan, 10, **QUICK).at_h == 30


def test_no_verdict_is_good_if_oil_is_lost():
    result = rolled(tiny(fpso=PRICED), PLAN, 36, eta(50))
    for verdict_of in (verdicts.of_audit, verdicts.validity):
        verdict = verdict_of(Display.of(result.scenario), result.outcome)
        assert (verdict.tone, "loses oil" in verdict.headline, "ETA" in verdict.detail) == (
            "warn",
            True,
            True,
        )
        assert verdict_of(Display.of(tiny()), audit(tiny(), PLAN)).tone == "good"


@pytest.mark.parametrize("revise", [roll, replan])
def test_a_revision_says_what_a_free_solve_would_save_and_does_not_take_it(revise):
    # Out at 15 knots: 8 h at 2,500 an hour, where 12 h at 1,500 would do.
    hasty = plan_of(CALLS[0] | {"depart_h": 34, "knots": 15}, CALLS[1])
    result = revise(tiny(), hasty, 6, **QUICK | {"work_limit": 0.3})
    assert (result.changes, result.plan.cost) == ((), 52_000)
    assert (result.free_solve.cost, result.free_solve.saving) == pytest.approx((50_000, 2000), abs=1)
    assert 1 <= result.free_solve.calls_changed <= 2


def test_loading_the_search_takes_none_of_the_free_solve_s_time(monkeypatch):
    order = []
    part = Run.part

    def noted_part(run, seconds, shows="all"):
        if shows == "nothing":
            order.append(seconds)
        return part(run, seconds, shows)

    monkeypatch.setattr(Run, "part", noted_part)
    monkeypatch.setattr(revision, "_load_search", lambda: order.append("loaded"))
    roll(tiny(), PLAN, 6, workers=1, time_limit_s=10)
    assert order == ["loaded", 1]


@pytest.mark.parametrize(
    ("lift", "discharge", "firm_h", "places"),
    [
        ({"start_h": 56, "knots": 15}, {"start_h": 76}, 100, []),
        ({"start_h": 57}, {"start_h": 77}, 100, ["Alfa", "Port"]),
        ({"start_h": 57}, {"start_h": 77}, 50, ["Alfa"]),
        ({"volume_m3": 37_000}, {"volume_m3": 37_000}, 100, ["Alfa"]),
        ({"volume_m3": 37_000}, {"volume_m3": 37_000}, 0, []),
    ],
)
def test_what_the_firm_period_allows(lift, discharge, firm_h, places):
    new = plan_of(CALLS[0] | lift, CALLS[1] | discharge)
    assert [change.call.place for change in firm_changes(tiny(firm_h=firm_h), PLAN, new, 0)] == places


def test_a_change_in_the_firm_period_is_named_with_its_reason():
    result = rolled(off_hire_beside_an_idle_ship(firm_h=48), PLAN, 6)
    [found] = [one for one in result.firm_changes if one.change.call.place == "Alfa"]
    assert (found.change.old_ship, found.change.new_ship) == (SHIP, "Other")
    assert found.reason == f"it would have been 60.0 h late ({SHIP}: off hire)"


@pytest.mark.parametrize("revise", [roll, replan])
def test_a_cancelled_revision_hands_over_its_best_plan_and_progress_shows_it(revise):
    cancel, shown = threading.Event(), []
    cancel.set()
    result = revise(tiny(), PLAN, 6, cancel=cancel, on_progress=shown.append, workers=1)
    assert (result.plan.stopped, result.outcome.valid, result.free_solve) == ("interrupted", True, None)
    assert calls_of(shown[-1].plan) == calls_of(result.plan)


def test_a_revision_cancelled_after_retiming_keeps_the_oil_that_retiming_saved():
    cancel, costs = threading.Event(), []

    def cancel_at_the_first_gain(progress):
        costs.extend([progress.cost] if progress.plan else [])
        if costs and costs[-1] < costs[0]:
            cancel.set()

    full = {"kind": "stock", "target": "Alfa", "volume_m3": 100_000}
    result = rolled(tiny(fpso=PRICED), PLAN, 30, full, cancel=cancel, on_progress=cancel_at_the_first_gain)
    assert (result.plan.stopped, result.plan.cost) == ("interrupted", pytest.approx(min(costs)))
    assert 0 < result.outcome.lost_production_m3 < result.doing_nothing.lost_production_m3


def test_progress_never_goes_back_to_a_plan_that_loses_more():
    shown, full = [], {"kind": "stock", "target": "Alfa", "volume_m3": 100_000}
    rolled(tiny(fpso=PRICED), PLAN, 30, full, on_progress=shown.append)
    costs = [progress.cost for progress in shown if progress.plan]
    assert costs[-1] < costs[0]
    assert all(later <= cost + 0.01 for cost, later in pairwise(costs))


def test_a_low_reading_shortens_one_lift_rather_than_delaying_every_call():
    # Each lift empties the tank, so with 1,000 m³ less in it all of them would be two hours late.
    scenario = tiny(fpso={"stock_m3": 50_000, "min_stock_m3": 30_000}, horizon_h=420)
    calls = [
        call | {"depart_h": call["depart_h"] + hours, "start_h": call["start_h"] + hours}
        for hours in range(-18, 300, 72)
        for call in CALLS
    ]
    result = rolled(scenario, plan_of(*calls), 6, {"kind": "stock", "target": "Alfa", "volume_m3": 52_000})
    assert len(result.doing_nothing.calls) == len(calls)
    assert result.outcome.valid
    assert sum(abs(change.new.start_h - change.old.start_h) > 1 for change in result.changes) <= 2


def test_a_shut_in_that_only_a_nomination_can_avoid_says_so():
    scenario = tiny(fpso=PRICED, port={"cargoes_only": True}, cargoes=[L1])
    outcome = rolled(scenario, NAMED, 36, extend_h=48).outcome
    assert outcome.lost_production_m3 == pytest.approx(48 * 500, abs=1)
    assert outcome.tanks[0].cause == "no port takes its oil except as a named cargo: nominate one"


@pytest.mark.parametrize(("opens_h", "needs_a_cargo"), [(52, True), (200, False)])
def test_a_closure_is_named_as_the_cause_where_oil_needs_a_nomination(opens_h, needs_a_cargo):
    scenario = tiny(fpso=PRICED, port={"cargoes_only": True}, cargoes=[L1])
    closed = {"kind": "closed", "target": "Alfa", "from_h": 38, "to_h": opens_h}
    cause = rolled(scenario, NAMED, 36, closed, extend_h=24).outcome.tanks[0].cause
    assert ("closed" in cause, "nominate one" in cause) == (True, needs_a_cargo)


def test_a_small_surplus_is_lifted_by_the_same_calls_with_no_search():
    shown, fuller = [], {"kind": "stock", "target": "Alfa", "volume_m3": 79_500}
    result = rolled(tiny(fpso=PRICED), PLAN, 6, fuller, on_progress=shown.append)
    assert result.doing_nothing.lost_production_m3 == pytest.approx(500)
    assert (result.outcome.lost_production_m3, result.plan.cost) == pytest.approx((0, 50_139), abs=0.5)
    assert "dispatching" not in {progress.phase for progress in shown}
    assert result.free_solve.saving == 0


def test_oil_that_a_free_solve_saves_is_saved_by_the_plan_that_keeps_the_firm_period(monkeypatch):
    # Alfa is full at hour 43. The hour's oil is worth 500, hurrying costs 2,000, and leaving early nothing.
    scenario = tiny(fpso={"stock_m3": 78_500, "shut_in_cost_per_m3": 1}, horizon_h=100, firm_h=100)
    hurried = plan_of(CALLS[0] | {"depart_h": 32, "knots": 15, "start_h": 42}, CALLS[1] | {"depart_h": 50})
    early = plan_of(CALLS[0] | {"depart_h": 10, "start_h": 24}, CALLS[1] | {"depart_h": 30, "start_h": 44})
    monkeypatch.setattr(replanning, "searched_plans", lambda *_: [hurried])
    monkeypatch.setattr(revision, "searched_plans", lambda *_: [early])
    result = replan(scenario, PLAN, 6, **QUICK)
    assert result.doing_nothing.lost_production_m3 == pytest.approx(500)
    assert (calls_of(result.plan), result.firm_changes) == (calls_of(hurried), ())
    assert result.free_solve.cost == pytest.approx(50_000)


def test_a_part_of_the_solver_that_fails_is_named_once(monkeypatch):
    monkeypatch.setattr("fgsp._solvers.continuous.retiming.retime.retime", lambda *_: 1 / 0)
    result = rolled(tiny(), PLAN, 10, {"kind": "stock", "target": "Alfa", "volume_m3": 90_000})
    assert result.plan.is_valid
    assert sum(note.startswith("Retiming was given up") for note in result.plan.notes) == 1
