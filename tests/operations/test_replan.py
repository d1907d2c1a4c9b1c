import random
from pathlib import Path

import pytest

from fgsp import Disturbance, InputError, Plan, audit, load, load_example, load_plan, replan, solve
from fgsp._auditing.disturbances import resolve
from fgsp._auditing.ranking import rank
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.search import split_fleet
from fgsp._operations.tracking.navigation import Navigator
from tests.operations.cases import CALLS, PLAN, calls_of, plan_of, tiny
from tests.planted import make


def held(hours, from_h=None, ship="Aframax-1"):
    return [Disturbance(kind="delay", target=ship, hours=hours, from_h=from_h)]


def replanned(scenario, plan, at_h, disturbances, work_limit=0.05, **options):
    return replan(scenario, plan, at_h, disturbances, workers=1, work_limit=work_limit, **options)


def case(name):
    folder = Path(__file__).parent / name
    scenario = load(folder / "scenario.json")
    return scenario, load_plan(folder / "plan.json", scenario)


def test_a_held_ship_makes_up_time_at_speed():
    # Free at hour 38, it pumps from 52 at 10 kn, four hours after tank-top, and from 48 at 15 kn.
    result = replanned(tiny(), PLAN, 30, held(8))
    assert (result.doing_nothing.lost_production_m3, result.outcome.lost_production_m3) == (2000, 0)
    assert (result.plan.status, result.plan.cost) == ("feasible", pytest.approx(52_000))
    assert [change.kind for change in result.changes] == ["changed", "moved"]


def test_a_pinned_discharge_keeps_its_port_though_another_is_nearer():
    base = tiny()
    scenario = base.replace(ports=(base.ports[0], base.ports[0].replace(name="Far", x_nm=420)))
    plan = plan_of(CALLS[0], CALLS[1] | {"place": "Far", "start_h": 82, "pinned": True})
    result = replanned(scenario, plan, 30, held(8))
    assert result.outcome.valid
    assert [(call[0], call[3]) for call in calls_of(result.plan)] == [("Alfa", 48), ("Far", 82)]


def test_a_harmless_delay_only_moves_calls():
    result = replanned(tiny(), PLAN, 30, held(4))
    assert {change.kind for change in result.changes} == {"moved"}
    assert result.outcome.cost == pytest.approx(50_000)


def test_no_disturbance_no_change():
    assert replanned(tiny(), PLAN, 45, []).changes == ()


def test_a_spare_ship_takes_over():
    result = replanned(
        tiny(tanker={"count": 2}), PLAN, 20, [Disturbance(kind="out", target="Aframax-1", from_h=20)]
    )
    assert result.outcome.valid
    assert [(ship.name, ship.calls[0].start_h) for ship in result.plan.ships] == [("Aframax-2", 44)]


def test_a_ship_at_sea_speeds_up_from_where_it_is():
    # Held from 35 to 41 with 70 nm to go: at 10 kn it would pump from 50, at 15 kn from 47:40.
    result = replanned(tiny(), PLAN, 41, held(6, from_h=35))
    first = result.plan.ships[0].calls[0]
    [sailed] = first.diversions
    assert (sailed.depart_h, sailed.knots, sailed.nm, sailed.onward_nm) == pytest.approx((30, 10, 50, 70))
    assert (first.knots, result.outcome.valid) == (15, True)


def test_the_miles_sailed_for_a_lift_that_is_given_up_keep_their_cost():
    result = replanned(tiny(), PLAN, 41, [Disturbance(kind="close", target="Alfa", from_h=41, to_h=200)])
    [sailed, *_] = [activity for activity in result.outcome.activities if activity.kind == "ballast"]
    assert (sailed.from_h, sailed.to_h, sailed.cost) == pytest.approx((30, 41, 16_500))
    assert [(call[0], call[4]) for call in calls_of(result.plan)] == [("Port", 0)]
    assert result.plan.cost == pytest.approx(2 * 16_500 + 2000)


def test_a_late_lift_is_kept_rather_than_its_oil_lost():
    out = Disturbance(kind="out", target="T0-1", from_h=19.1, to_h=99.1)
    result = replanned(*case("late-lift"), 22.1, [out])
    assert result.outcome.lost_production_m3 == 0
    # With no spare ship and a longer outage, it cannot be on time.
    scenario, plan = case("late-lift")
    result = replanned(
        scenario.replace(tankers=[scenario.tankers[0].replace(count=1)]), plan, 22.1, [out.replace(to_h=110)]
    )
    assert (result.outcome.lost_production_m3, result.plan.status) == (0, "unknown")
    assert any("after the horizon" in note for note in result.plan.notes)


def test_the_margin_holds_and_nothing_moves_far():
    scenario, plan = case("margin")
    result = replanned(scenario, plan, 49, held(9, ship="Fragata-1"), work_limit=0.2)
    assert (result.outcome.valid, result.plan.margin_h) == (True, 24)
    assert min(call.margin_h for call in result.outcome.calls if call.margin_h is not None) >= 24 - 0.05
    assert all(c.old and c.new and abs(c.new.start_h - c.old.start_h) < 24 for c in result.changes)


@pytest.mark.parametrize("source", ["flag", "plan", "scenario"])
def test_a_delay_that_eats_into_the_margin_is_made_up(source):
    scenario = tiny(margin_h=4 * (source == "scenario"))
    plan = PLAN.replace(margin_h=4 if source == "plan" else None)
    result = replanned(scenario, plan, 30, held(3), margin_h=4 if source == "flag" else None)
    assert (result.outcome.calls[0].knots, result.plan.margin_h) == (15, 4)
    assert result.outcome.calls[0].margin_h >= 4 - 1e-3


def test_a_named_cargo_and_an_outside_lift_come_through_a_replan():
    cargo = {"fpso": "Alfa", "volume_m3": 18_000}
    cargoes = [
        cargo | {"name": "L1", "from_h": 40, "to_h": 48},
        cargo | {"name": "P1", "from_h": 60, "to_h": 80, "outside_only": True},
    ]
    calls = CALLS[0] | {"cargo": "L1", "volume_m3": 18_000}, CALLS[1] | {"volume_m3": 18_000}
    plan = plan_of(*calls, outside_lifts=[{"cargo": "P1", "start_h": 70, "volume_m3": 18_000}])
    result = replanned(tiny(cargoes=cargoes), plan, 30, held(8))
    assert (result.doing_nothing.valid, result.outcome.valid) == (False, True)
    assert (result.plan.ships[0].calls[0].cargo, result.plan.outside_lifts) == ("L1", plan.outside_lifts)


def test_more_production_means_a_larger_lift():
    result = replanned(
        tiny(), PLAN, 40, [Disturbance(kind="production", target="Alfa", percent=20, from_h=60)]
    )
    assert result.outcome.valid
    assert result.plan.ships[0].calls[0].volume_m3 == pytest.approx(42_000, abs=1)


def test_a_pinned_lift_stays_and_another_takes_the_extra_oil():
    pinned = PLAN.model_dump()
    pinned["ships"][0]["calls"][0]["pinned"] = True
    more = [Disturbance(kind="production", target="Alfa", percent=20, from_h=60)]
    result = replanned(tiny(), Plan.model_validate(pinned), 10, more)
    lifts = [call for call in result.plan.ships[0].calls if call.place == "Alfa"]
    assert result.outcome.valid
    assert len(lifts) == 2
    assert [(call.start_h, call.volume_m3) for call in lifts if call.pinned] == [(44, 36_000)]


def test_the_new_plan_audits_under_the_same_disturbances_and_can_be_replanned():
    scenario = tiny(tanker={"count": 2})
    first = replanned(scenario, PLAN, 30, held(8))
    assert audit(scenario, first.plan, held(8)) == audit(scenario, first.plan) == first.outcome
    second = replanned(
        scenario, first.plan, 60, [Disturbance(kind="production", target="Alfa", percent=50, from_h=70)]
    )
    assert second.outcome.valid
    assert len(second.plan.disturbances) == 2


def test_an_hour_past_the_horizon_is_refused():
    with pytest.raises(InputError, match="from 0 to the horizon"):
        replanned(tiny(), PLAN, 500, [])


def test_single_visit_hands_an_fpso_to_another_ship():
    scenario = load_example("table1-10")
    plan = solve(scenario)
    result = replanned(scenario, plan, 0, held(150, from_h=0, ship=plan.ships[0].name), work_limit=5)
    assert result.doing_nothing.lost_production_m3 > 0
    assert result.outcome.valid


def random_disturbances(rng, scenario, plan, at_h):
    ship, place, fpso = rng.choice(plan.ships).name, rng.choice(scenario.places), rng.choice(scenario.fpsos)
    from_h = max(0, at_h + rng.uniform(-20, 20))
    period = {"from_h": from_h, "to_h": rng.choice([None, from_h + 40])}
    options = [
        Disturbance(kind="delay", target=ship, hours=rng.uniform(10, 90), from_h=from_h),
        Disturbance(kind="out", target=ship, **period),
        Disturbance(kind="slow", target=ship, percent=40, **period),
        Disturbance(kind="close", target=place.name, from_h=from_h, to_h=from_h + 50),
        Disturbance(kind="pumping", target=place.name, percent=-50, **period),
        Disturbance(kind="production", target=fpso.name, percent=rng.choice([-40, 40]), **period),
    ]
    return rng.sample(options, 2)


@pytest.mark.parametrize("seed", range(20))
def test_the_past_stays_and_the_outcome_is_never_worse(seed):
    rng, (scenario, plan) = random.Random(seed), make(seed)
    at_h = rng.uniform(0, scenario.horizon_h / 2)
    disturbances = random_disturbances(rng, scenario, plan, at_h)
    result = replanned(scenario, plan, at_h, disturbances, work_limit=0.02)
    new, old = result.outcome, result.doing_nothing

    def past(outcome):
        calls = [call for call in outcome.calls if call.moor_h < at_h - 1e-4]
        return sorted((c.ship, c.place, round(c.start_h, 3), round(c.volume_m3)) for c in calls)

    def sailed_nm(outcome):
        legs = [a for a in outcome.activities if a.nm and a.from_h < at_h]
        return sum(a.nm * min((at_h - a.from_h) / (a.to_h - a.from_h), 1) for a in legs)

    assert (past(new), sailed_nm(new)) == (past(old), pytest.approx(sailed_nm(old), abs=0.01))
    assert new.lost_production_m3 <= old.lost_production_m3 + 0.5
    assert rank(scenario, new).broken_rules <= rank(scenario, old).broken_rules
    assert new.valid >= old.valid
    assert audit(scenario, result.plan, disturbances).cost == pytest.approx(new.cost)


def test_a_voyage_may_span_an_outage_to_save_oil():
    result = replanned(tiny(), PLAN, 20, [Disturbance(kind="out", target="Aframax-1", from_h=40, to_h=64)])
    assert (result.doing_nothing.lost_production_m3, result.outcome.valid) == (10_000, True)


def test_a_valid_plan_that_would_wait_at_great_cost_is_mended():
    # It would lie laden off the closed port from hour 62 to 100.
    closed = [Disturbance(kind="close", target="Port", from_h=60, to_h=100)]
    two_ports = tiny().replace(ports=(*tiny().ports, tiny().ports[0].replace(name="Other")))
    result = replanned(two_ports, PLAN, 20, closed)
    assert (result.doing_nothing.valid, result.doing_nothing.cost) == (True, 88_000)
    assert result.outcome.cost == pytest.approx(50_000)


def test_a_ship_that_will_be_out_for_good_hurries_home():
    result = replanned(tiny(), PLAN, 45, [Disturbance(kind="out", target="Aframax-1", from_h=60)])
    assert (result.doing_nothing.valid, result.outcome.valid) == (False, True)
    assert result.plan.ships[0].calls[1].knots == 15


def test_a_ship_that_will_be_out_for_good_makes_for_a_port_that_it_may_enter():
    port = tiny().ports[0].model_dump(exclude_unset=True)
    scenario = tiny(format=2, ports=[port, port | {"name": "Creek", "x_nm": 60, "max_cargo_m3": 10_000}])
    gone = Disturbance(kind="out", target="Aframax-1", from_h=60)
    plan = PLAN.replace(disturbances=resolve(scenario, PLAN, [gone]))
    [split] = split_fleet(Navigator(scenario), plan, audit(scenario, plan), 45, Kept())
    [home] = [baseline.call for baseline in split.start.calls]
    assert (home.place, home.knots, home.start_h) == ("Port", 15, 60)


def test_a_stranded_cargo_is_reported_whatever_else_befalls_the_ship():
    result = replanned(
        tiny(), PLAN, 57, [Disturbance(kind="out", target="Aframax-1", from_h=57), *held(12, 77)]
    )
    assert [violation.kind for violation in result.outcome.violations] == ["stranded"]


def test_a_ship_that_breaks_down_for_good_at_sea_keeps_the_cost_of_its_miles():
    gone = [Disturbance(kind="out", target="Aframax-1", from_h=33)]
    result = replanned(tiny(tanker={"count": 2}), PLAN, 33, gone)
    assert result.outcome.valid
    assert [a.nm for a in result.outcome.activities if a.ship == "Aframax-1" and a.nm] == [30]


def test_single_visit_calls_that_only_slip_stay_valid():
    scenario = load_example("table1-10")
    plan = solve(scenario)
    result = replanned(scenario, plan, 0, held(0.5, ship=plan.ships[0].name))
    assert result.doing_nothing.valid and result.outcome.valid


def test_single_visit_hands_on_all_the_lifts_of_a_ship_that_is_out_for_good():
    scenario = load_example("table1-10")
    plan = solve(scenario)
    ship = next(ship for ship in plan.ships if len(ship.calls) > 2)
    hour = ship.calls[0].depart_h + 1
    result = replanned(scenario, plan, hour, [Disturbance(kind="out", target=ship.name, from_h=hour)], 5)
    assert (result.doing_nothing.valid, result.outcome.valid) == (False, True)
