"""A small scenario to vary, and scenarios with a plan that is known to be valid."""

import json
import runpy
from pathlib import Path

import pytest

from fgsp._auditing.replay import audit
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from tests import planted

SHARED = Path(__file__).parents[5] / "shared"

PORT = {"name": "Port", "x_nm": 0, "y_nm": 0, "transfer_m3_per_h": 10_000}
ALFA = {
    "name": "Alfa",
    "x_nm": 100,
    "y_nm": 0,
    "capacity_m3": 100_000,
    "stock_m3": 50_000,
    "production_m3_per_h": 500,
    "transfer_m3_per_h": 10_000,
}
SHIP = {"name": "Ship", "capacity_m3": 80_000, "count": 1, "hire_per_h": 1000, "speeds": [{"knots": 10}]}


def small(port=(), alfa=(), ship=(), ports=(), fpsos=(), tankers=(), **top):
    """Alfa is full at hour 100, and must give up 50,000 m³: 20 h at sea and 10 h of pumping, for 30,000."""
    data = {
        "horizon_h": 200,
        "ports": [PORT | dict(port), *(PORT | more for more in ports)],
        "fpsos": [ALFA | dict(alfa), *(ALFA | more for more in fpsos)],
        "tankers": [SHIP | dict(ship), *(SHIP | more for more in tankers)],
    }
    return Scenario.model_validate(data | top)


def cargo(name="L1", volume_m3=50_000, from_h=20, to_h=60, **rest):
    return {"name": name, "fpso": "Alfa", "volume_m3": volume_m3, "from_h": from_h, "to_h": to_h} | rest


def shared_plans():
    """Each as its scenario's path and its own."""
    pairs = [(plan.with_name("scenario.json"), plan) for plan in SHARED.glob("cases/*/plan.json")]
    pairs += [(Path(str(plan).replace(".plan.", ".")), plan) for plan in SHARED.glob("programme/*.plan.json")]
    return [pytest.param(*pair, id=f"{pair[0].parent.name}/{pair[0].stem}") for pair in sorted(pairs)]


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def planted_programmes(seeds):
    return (planted.make(seed, ships=1 + seed % 3, voyages=1 + seed % 2) for seed in seeds)


def planted_tanks(seeds):
    maker = SHARED / "tools" / "planted.py"
    if not maker.exists():
        pytest.skip("needs the reference generator")
    make = runpy.run_path(str(maker))["make"]
    return (
        (Scenario.model_validate(scenario), Plan.model_validate(plan)) for scenario, plan in map(make, seeds)
    )


def valid_cost(scenario, plan):
    outcome = audit(scenario, plan)
    assert outcome.valid
    return outcome.cost
