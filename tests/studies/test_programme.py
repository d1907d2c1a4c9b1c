"""The studies on scenarios with fleet lists, time charters, cargoes and grades."""

from pytest import approx

from fgsp._io.examples import load_example
from fgsp._model.plan import OutsideLift, Plan
from fgsp._model.scenario import Scenario
from fgsp._studies.compare import compare
from fgsp._studies.dedicated.dedications import dedications
from fgsp._studies.kpis import replayed
from fgsp._studies.parameters import Axis
from fgsp._studies.sweep import sweep
from tests.studies.plans import feasible

CARGO = {"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "from_h": 0, "to_h": 48}


def chartered(tiny, *names):
    """Each ship costs 120,000 to the horizon. The fuel for the voyage is 12,000 at 10 knots, 24,000 at 15."""
    tanker = tiny.tankers[0].replace(charter="time", count=None)
    return tiny.replace(tankers=[tanker], ships=[{"name": name, "tanker": tanker.name} for name in names])


def test_an_outside_lift_is_carried_along(tiny):
    scenario = tiny.replace(cargoes=[CARGO | {"outside_cost": 7000}])
    plan = Plan(ships=(), outside_lifts=[OutsideLift(cargo="L1", start_h=40, volume_m3=36_000)])
    figures = replayed(scenario, plan)
    assert (figures.valid, figures.cost, figures.outside_lifts) == (True, 7000, 1)
    assert figures.plan.outside_lifts == plan.outside_lifts
    assert replayed(scenario, feasible(10)).missed_cargoes == ("L1",)


def test_idle_hire_is_in_every_plan_and_savings_are_given_without_it(tiny):
    fast = feasible(15)
    baseline = fast.replace(ships=[fast.ships[0].replace(name="Gaivota")])
    best, given, *others = compare(
        chartered(tiny, "Gaivota", "Idle"), baseline=baseline, workers=1
    ).alternatives
    assert (best.figures.cost, best.figures.variable_cost) == approx((252_000, 12_000))
    assert (given.cost_saved, given.variable_cost_saved) == approx((12 / 264, 0.5))
    assert [one.figures.audit.costs.sunk_hire for one in others] == [240_000] * 3


def test_each_listed_ship_costs_its_hire_in_a_sweep(tiny):
    points = sweep(chartered(tiny, "Gaivota", "Idle"), "ships", [1, 2, 3], workers=1, time_limit_s=2).points
    assert [point.figures.cost for point in points] == approx([132_000, 252_000, 372_000])


def test_a_fleet_list_shrinks_from_its_end_and_keeps_laden_ships_longest():
    axis = Axis.of(load_example("operator-8"), "ships", "Suezmax")

    def names(size):
        return [ship.name for ship in axis.at(size).ships if ship.tanker == "Suezmax"]

    assert (names(0), names(1), names(2)) == ([], ["Biguá"], ["Albatroz", "Biguá"])
    assert names(4) == ["Albatroz", "Biguá", "Cagarra", "Suezmax-4"]


def test_the_hire_multiplier_covers_a_spot_fixture():
    assert Axis.of(load_example("operator-8"), "hire", None).at(2).tankers[2].voyage_cost == 660_000


def test_a_dedication_is_a_sound_scenario_that_keeps_the_ships_own_figures():
    scenario = load_example("operator-8")
    for dedication in dedications(scenario):
        variant = Scenario.model_validate(dedication.scenario.model_dump())
        ships = {tanker.name: variant.particulars(tanker, tanker.name) for tanker in variant.tankers}
        assert (ships["Biguá"].cargo_m3, ships["Biguá"].cargo_grade) == (148_000, "Medium")
        assert all(any(fpso.name not in t.barred for t in variant.tankers) for fpso in scenario.fpsos)
        assert all(t.capacity_m3 > 150_000 for t in variant.tankers if "P-76" not in t.barred)  # for L005


def test_a_dedication_heeds_the_types_that_cargoes_and_passages_name(tiny):
    dear = tiny.tankers[0].replace(name="Dear", hire_per_h=9000)
    scenario = tiny.replace(
        tankers=[tiny.tankers[0], dear],
        cargoes=[CARGO | {"tankers": ["Dear"]}],
        passages=[{"from": "Alfa", "to": "Port", "tanker": "Dear", "toll": 5}],
    )
    variant = dedications(scenario)[0].scenario
    assert (variant.cargoes[0].tankers, variant.passages[0].tanker) == (("Dear-1",), "Dear-1")
    assert not variant.tankers[-1].barred
