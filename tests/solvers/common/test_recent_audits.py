from unittest.mock import Mock

from fgsp._auditing import replay
from fgsp._model.plan import Plan
from fgsp._solvers.common.recent_audits import audit
from fgsp._solvers.driver import declare_losses
from tests.operations.cases import CALLS, plan_of, tiny


def test_an_audit_is_reused_only_for_the_same_scenario_and_calls(tiny):
    def plan(m3):
        calls = [
            {"place": "Alfa", "depart_h": 30, "knots": 10, "start_h": 44, "volume_m3": m3},
            {"place": "Port", "depart_h": 50, "knots": 10, "start_h": 64, "volume_m3": m3},
        ]
        return Plan(ships=[{"name": "Aframax-1", "tanker": "Aframax", "calls": calls}])

    first = audit(tiny, plan(36_000))
    assert first.valid
    assert audit(tiny, plan(36_000).replace(status="optimal", cost=50_000)) is first
    assert not audit(tiny, plan(30_000)).valid
    assert not audit(tiny.replace(horizon_h=200), plan(36_000)).valid


def test_one_replay_finds_a_plan_s_losses_and_audits_it_with_them(monkeypatch):
    scenario = tiny(fpso={"shut_in_cost_per_m3": 10})
    late = plan_of(CALLS[0] | {"start_h": 50}, CALLS[1] | {"depart_h": 56, "start_h": 70})
    replays = Mock(wraps=replay.replayed)
    monkeypatch.setattr(replay, "replayed", replays)
    plan, outcome = declare_losses(scenario, late)
    assert declare_losses(scenario, late) == declare_losses(scenario, plan) == (plan, outcome)
    assert (replays.call_count, plan.losses[0].volume_m3, outcome.valid) == (1, 1000, True)
    assert outcome == replay.audit(scenario, plan)
    assert not audit(scenario, late).valid
