"""Small scenarios and plans, whose figures can be worked out with a pencil."""

import json
from copy import deepcopy
from pathlib import Path

from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
# Alfa is 12 h out at 10 kn and full at hour 48. 36,000 m³ take 6 h to lift and 4 h to discharge.
TINY = json.loads((ROOT / "examples" / "tiny.json").read_text(encoding="utf-8"))
LIFT = ("Alfa", 30, 10, 44, 36_000)
DISCHARGE = ("Port", 50, 10, 64, 36_000)
NAMED_LIFT = (*LIFT, {"cargo": "L1"})
BRAVO = TINY["fpsos"][0] | {"name": "Bravo", "x_nm": -120}


def tiny(fpso=(), port=(), tanker=(), more_fpsos=(), **top):
    data = deepcopy(TINY) | top
    for table, changes in (("fpsos", fpso), ("ports", port), ("tankers", tanker)):
        data[table][0].update(changes)
    data["fpsos"] += more_fpsos
    return Scenario.model_validate(data)


def plan_of(*ships, **top):
    """Each ship is a list of (place, depart_h, knots, start_h, volume_m3), with any other fields last.

    By default it is the worked example.
    """
    keys = ("place", "depart_h", "knots", "start_h", "volume_m3")
    rows = [
        {
            "name": f"Aframax-{n}",
            "tanker": "Aframax",
            "calls": [dict(zip(keys, c[:5], strict=True), **dict(*c[5:])) for c in calls],
        }
        for n, calls in enumerate(ships or ([LIFT, DISCHARGE],), 1)
    ]
    return Plan.model_validate({"ships": rows} | top)


def cargo(**terms):
    return {"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "from_h": 40, "to_h": 48} | terms


def outside_plan(calls=(), start_h=44):
    return plan_of(calls, outside_lifts=[{"cargo": "L1", "start_h": start_h, "volume_m3": 36_000}])


def two_ships(bravo_m3=56_000, **port):
    """Aframax-1 has the berth from 62 to 68, then Aframax-2 until 72, which lifts Bravo at 86."""
    scenario = tiny(port=port, tanker={"count": 2}, more_fpsos=[BRAVO | {"stock_m3": bravo_m3}])
    second = [
        ("Alfa", 39, 10, 53, 18_000),
        ("Port", 56, 10, 70, 18_000),
        ("Bravo", 72, 10, 86, 18_000),
        ("Port", 89, 10, 103, 18_000),
    ]
    return scenario, plan_of([LIFT, DISCHARGE], second)


def delay(hours, at=None, ship="Aframax-1"):
    return Disturbance(kind="delay", target=ship, hours=hours, from_h=at)


def upset(kind, target, from_h=None, to_h=None, percent=None):
    return Disturbance(kind=kind, target=target, from_h=from_h, to_h=to_h, percent=percent)


def kinds(outcome):
    return {violation.kind for violation in outcome.violations}
