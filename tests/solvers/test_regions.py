"""A very large scenario is first planned by regions."""

import threading

import pytest

from fgsp import Plan, Scenario
from fgsp._solvers.regions import regions_of
from tests.solvers.continuous.cases import quick
from tests.solvers.continuous.cpsat.cases import FPSO, PORT, TANKER


@pytest.fixture(autouse=True)
def _one_voyage_is_many(monkeypatch):
    monkeypatch.setattr("fgsp._solvers.regions._LARGE", 0)


def two_seas(fpsos_in_each=31, barred_ports=()):
    """Each has a port, a ship, and one FPSO that needs a round trip of 30,000."""
    data = {
        "horizon_h": 100,
        "ports": [PORT | {"name": name} for name in barred_ports],
        "fpsos": [],
        "tankers": [],
    }
    for sea, y_nm in (("North", 5000), ("South", 0)):
        data["ports"].append(PORT | {"name": sea, "y_nm": y_nm})
        data["tankers"].append(TANKER | {"name": f"{sea} ship", "start_at": sea, "barred": barred_ports})
        for n in range(fpsos_in_each):
            spare = {"stock_m3": 0, "x_nm": 100 + n} if n else {}
            data["fpsos"].append(FPSO | {"name": f"{sea} {n}", "y_nm": y_nm} | spare)
    return Scenario.model_validate(data)


def test_only_a_large_scenario_is_divided_and_each_region_has_its_own_ships():
    regions = regions_of(two_seas())
    assert [(len(r.fpsos), r.ports[0].name, r.tankers[0].name) for r in regions] == [
        (31, "North", "North ship"),
        (31, "South", "South ship"),
    ]
    assert regions_of(two_seas(20)) == []


def test_a_scenario_with_few_voyages_is_solved_whole_but_revised_by_regions(monkeypatch):
    monkeypatch.undo()
    assert regions_of(two_seas()) == []
    assert len(regions_of(two_seas(), Plan(ships=()))) == 2


@pytest.mark.parametrize("barred_ports", [(), ("Shut",)])
def test_the_regions_plans_make_one_with_a_true_bound(barred_ports):
    plan = quick(two_seas(barred_ports=barred_ports), 0.05, search_only=True)
    assert (plan.is_valid, plan.cost, plan.notes) == (True, pytest.approx(60_000), ())
    assert plan.lower_bound <= 60_000


def test_a_cancel_after_the_first_pass_gives_its_plan():
    cancel = threading.Event()

    def watch(progress):
        if progress.plan:
            cancel.set()

    plan = quick(two_seas(), 0.05, search_only=True, cancel=cancel, on_progress=watch)
    assert (plan.is_valid, plan.stopped, plan.cost) == (True, "interrupted", pytest.approx(60_000))
