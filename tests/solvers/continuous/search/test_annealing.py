import threading

import numpy as np
import pytest

from fgsp import Plan, audit, load_example
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous import interpreted
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.search.anneal import Stage
from fgsp._solvers.continuous.search.annealer import Annealer
from fgsp._solvers.continuous.search.cooling import Effort, cool
from fgsp._solvers.continuous.search.moves.propose import DROP_LIFT
from fgsp._solvers.continuous.search.plans.assembly import assemble
from fgsp._solvers.continuous.search.plans.first_plan import dispatched
from fgsp._solvers.continuous.search.recipes import natural_recipe
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.timetable import timetable_of
from tests import planted
from tests.solvers.continuous.cases import annealed, exported, imported, setup_of, tiny


def test_huge_figures_that_no_plan_uses_set_no_scale():
    scenario = load_example("santos-6").replace(distances=())
    dear = scenario.tankers[0].replace(name="Gold", hire_per_h=1e12)
    no_route = {"from": scenario.fpsos[0].name, "to": scenario.ports[1].name, "nm": 99_999}
    odd = scenario.replace(tankers=(*scenario.tankers, dear), distances=[no_route])
    assert setup_of(odd).voyage_cost == pytest.approx(setup_of(scenario).voyage_cost)


def test_a_plan_whose_voyages_cross_is_taken_in_as_it_is():
    base = tiny({"production_m3_per_h": 0}, {"count": 2})
    scenario = base.replace(fpsos=(base.fpsos[0], base.fpsos[0].replace(name="Bravo")))

    def ship(number, *places):
        hours = ((0, 14), (20, 24), (30, 44))
        calls = [
            {"place": place, "depart_h": depart_h, "knots": 10, "start_h": start_h, "volume_m3": volume_m3}
            for place, (depart_h, start_h), volume_m3 in zip(places, hours, (6e3, 6e3, 12e3), strict=True)
        ]
        return {"name": f"Aframax-{number}", "tanker": "Aframax", "calls": calls}

    crossing = Plan(ships=[ship(1, "Alfa", "Bravo", "Port"), ship(2, "Bravo", "Alfa", "Port")])
    # Were one voyage decoded wholly before the other, its last lift would miss the horizon.
    setup = setup_of(
        scenario.replace(fpsos=[fpso.replace(mooring_h=4) for fpso in scenario.fpsos], horizon_h=25)
    )
    schedule = imported(setup, crossing)
    assert schedule.valid
    assert schedule.plan.stops["lag"].any()
    assert audit(setup.instance.source, exported(setup, schedule)).valid


@pytest.mark.parametrize(("chance", "voyages"), [(0, 2), (1, 1)])
def test_a_lift_that_is_dropped_moves_the_other_to_a_larger_ship(chance, voyages):
    base = tiny({"stock_m3": 99_000, "production_m3_per_h": 50}, horizon_h=1200)  # 59,000 m³ must go
    small = base.tankers[0].replace(name="Small", capacity_m3=30_000)
    setup = setup_of(base.replace(tankers=(small, base.tankers[0].replace(hire_per_h=1200))))
    calls = [
        {"place": place, "depart_h": hour, "knots": 10, "start_h": hour + 14, "volume_m3": 29_500}
        for place, hour in (("Alfa", 0), ("Port", 20), ("Alfa", 40), ("Port", 60))
    ]
    start = imported(setup, Plan(ships=[{"name": "Small-1", "tanker": "Small", "calls": calls}]))
    assert (start.valid, start.size) == (True, 2)
    annealer = Annealer(setup, start.plan)
    annealer.chain = annealer.chain._replace(mix=np.array([DROP_LIFT]))
    stage = {"moves": 3, "least_penalty": 1, "most_penalty": 1, "fit_classes": chance}
    assert annealer.run(r.filled(Stage, [stage]))
    assert (annealer.current().valid, annealer.current().size) == (True, voyages)


def test_the_kernels_give_one_result_compiled_or_not(monkeypatch):
    setup = setup_of(load_example("operator-8"))
    compiled = annealed(setup, 300).current()
    monkeypatch.setattr(KERNELS, "ready", lambda: False)
    interpreted = annealed(setup, 300).current()
    assert compiled.cost < dispatched(setup).cost
    assert interpreted.cost == pytest.approx(compiled.cost, rel=1e-12)
    assert np.array_equal(interpreted.legs["vessel"][:, 0], compiled.legs["vessel"][:, 0])


def test_decoding_only_what_a_move_reaches_scores_as_decoding_all():
    annealer = annealed(setup_of(load_example("brazil-40")), 20_000)
    whole = annealer.best()
    assert annealer.best_score.cost == pytest.approx(whole.cost, rel=1e-9)
    assert annealer.best_score.lost_m3 == pytest.approx(whole.score.lost_m3, abs=1e-3)


def test_a_voyage_too_long_to_hold_is_cut_and_not_written_past_its_row():
    places = ["Alfa", *["Port"] * 40]
    calls = [
        {
            "place": place,
            "depart_h": 0,
            "knots": 10,
            "start_h": 14 + 20 * k,
            "volume_m3": 1000 if k else 40_000,
        }
        for k, place in enumerate(places)
    ]
    plan, setup = Plan(ships=[{"name": "A", "tanker": "Aframax", "calls": calls}]), setup_of(tiny())
    assert imported(setup, plan).calls <= setup.most_stops < 41
    assert imported(setup.with_room_for([timetable_of(setup.instance, plan)]), plan).calls == 41


@pytest.mark.parametrize("seed", range(6))
def test_no_move_uses_a_negative_index(seed, monkeypatch):
    """Compiled, it would read or write outside the table."""

    def strictly(records, index):
        assert index >= 0
        return list.__getitem__(records, index)

    monkeypatch.setattr(interpreted._Records, "__getitem__", strictly)
    monkeypatch.setattr(KERNELS, "ready", lambda: False)
    setup = setup_of(planted.make(seed)[0])
    annealer = Annealer(setup, dispatched(setup).plan, seed=seed)
    stage = {
        "moves": 300,
        "temperature": setup.voyage_cost,
        "most_penalty": 1,
        "compound": 0.85,
        "refit": 0.5,
    }
    assert annealer.run(r.filled(Stage, [stage]))


def test_a_sweep_plans_a_long_rota_of_full_cargoes():
    # Forty shiploads of 50,000 m³ must go, and a round trip takes about 42 of the 100 h between them.
    scenario = tiny(tanker={"capacity_m3": 50_000, "min_transfer_m3": 50_000}, horizon_h=4040)
    setup = setup_of(scenario)
    start = dispatched(setup)
    recipe = natural_recipe(setup, start)
    budget = Budget(Run(600, threading.Event(), None), Settings(), KERNELS)
    empty = assemble(setup, [])
    swept = cool(setup, empty, recipe, Effort(40_000, chains=2), 0, budget).best
    assert recipe.foresight_h > 0
    assert (swept.valid, swept.size) == (True, 40)
    assert swept.cost == pytest.approx(40 * (40_000 + 50_000 * (1000 / 6000 + 1000 / 9000)), rel=5e-3)
