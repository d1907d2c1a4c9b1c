from fgsp._model.plan import Plan
from fgsp._solvers.common.recent_audits import audit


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
