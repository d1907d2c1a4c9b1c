import pytest
from pytest import approx

from fgsp._auditing.replay import audit
from fgsp._io.examples import load_example
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._studies import jobs
from fgsp._studies.compare import at_fixed_speed, compare
from fgsp._studies.dedicated.dedications import dedications
from tests.studies.plans import feasible


def by_policy(result):
    return {alternative.policy: alternative for alternative in result.alternatives}


def own_fpsos(dedication):
    names = {fpso.name for fpso in dedication.scenario.fpsos}
    return {ship.name: names - set(ship.barred) for ship in dedication.scenario.tankers}


def test_free_speed_saves_money_here_and_costs_co2(dear_hire):
    fixed = by_policy(compare(dear_hire, workers=1, time_limit_s=2))["fixed speed"]
    assert fixed.figures.cost == approx(126_000, rel=1e-4)
    assert (fixed.cost_saved, fixed.co2_saved) == approx((12 / 126, -1), rel=1e-3)
    assert fixed.cost_per_m3 == approx(3.5, rel=1e-3)
    # Cheapest at its speed, but not for the scenario.
    assert fixed.figures.status == "feasible"


def test_the_fixed_speed_is_the_papers_third_unless_given():
    scenario = load_example("table1-10")

    def knots(*wanted):
        return [
            speed.knots for tanker in at_fixed_speed(scenario, *wanted).tankers for speed in tanker.speeds
        ]

    assert knots() == [13, 12, 11, 11, 11]
    assert knots(9.2) == [10, 9, 8, 8, 8]
    assert knots({"B": 17}) == [13, 17, 11, 11, 11]
    with pytest.raises(InputError, match="no tanker type 'F'"):
        knots({"F": 12})


def test_single_visit_has_only_the_fixed_speed_baseline(tiny):
    assert list(by_policy(compare(tiny.replace(rules="single-visit"), workers=1, time_limit_s=2))) == [
        "optimised",
        "fixed speed",
    ]


def test_a_baseline_that_shuts_in_is_said_to_and_saves_nothing(tiny):
    # Full at hour 12. Pumping can start at hour 10 at 15 knots, and at hour 14 at 10.
    result = by_policy(
        compare(tiny.replace(fpsos=[tiny.fpsos[0].replace(stock_m3=94_000)]), workers=1, time_limit_s=1)
    )
    fixed = result["fixed speed"]
    assert result["optimised"].figures.valid
    assert (fixed.figures.valid, fixed.cost_saved) == (False, None)
    assert fixed.figures.lost_production_m3 == approx(1000, abs=10)
    assert "Alfa shuts in" in " ".join(fixed.notes)


def test_a_baseline_that_beats_the_search_is_used(tiny, monkeypatch):
    real = jobs.solve
    nothing = Plan(status="unknown", ships=())
    monkeypatch.setattr(jobs, "solve", lambda s, **options: nothing if s == tiny else real(s, **options))
    best, fixed, *_ = compare(tiny, workers=1, time_limit_s=2).alternatives
    assert best.figures.cost == approx(50_000, rel=1e-4)
    assert fixed.cost_saved == approx(0, abs=1e-4)
    assert "free search found none better" in best.notes[0]


def test_no_saving_is_claimed_over_a_rule_that_the_optimised_plan_keeps(tiny, monkeypatch):
    # Its one ship sails at 10 knots, so it is both a dedicated and a fixed-speed plan.
    real = jobs.solve
    nothing = Plan(status="unknown", ships=())
    monkeypatch.setattr(jobs, "solve", lambda s, **options: real(s, **options) if s == tiny else nothing)
    result = by_policy(compare(tiny, workers=1, time_limit_s=2))
    assert (result["fixed speed"].cost_saved, result["dedicated"].cost_saved) == (0, 0)


def test_every_baseline_is_a_valid_plan_of_the_scenario_itself():
    scenario = load_example("santos-6")
    result = compare(scenario, workers=1, work_limit=0.2)
    assert list(by_policy(result)) == ["optimised", "fixed speed", "dispatcher", "dedicated"]
    for alternative in result.alternatives:
        outcome = audit(scenario, alternative.figures.plan)
        assert outcome.valid
        assert outcome.cost == alternative.figures.cost >= result.alternatives[0].figures.cost
    lifts = [(call.place, call.ship) for call in by_policy(result)["dedicated"].figures.audit.calls]
    assert all(len({ship for place, ship in lifts if place == fpso.name}) <= 1 for fpso in scenario.fpsos)
    lifted = [alternative.figures.lifted_m3 for alternative in result.alternatives]
    assert bool(result.notes) == any(abs(m3 / lifted[0] - 1) > 0.001 for m3 in lifted)


@pytest.mark.parametrize("name", ["norway-13", "brazil-40"])
def test_a_dedication_serves_every_fpso_within_the_fleet(name):
    scenario = load_example(name)
    for dedication in dedications(scenario):
        groups = own_fpsos(dedication)
        assert sorted(name for group in groups.values() for name in group) == sorted(
            f.name for f in scenario.fpsos
        )
        for tanker in scenario.tankers:
            ships = [ship for ship, kind in dedication.types.items() if kind == tanker.name]
            assert len(ships) == tanker.count if tanker.cargo_m3 else len(ships) <= tanker.count
            assert not any(groups[ship] & set(tanker.barred) for ship in ships)


def test_an_fpso_too_big_for_one_ship_gets_two(tiny):
    # 2,500 m³/h fills a 100,000 m³ parcel in 40 h, and a round trip takes 56.
    busy = tiny.replace(
        horizon_h=1000,
        fpsos=[tiny.fpsos[0].replace(production_m3_per_h=2500, stock_m3=0)],
        tankers=[tiny.tankers[0].replace(count=None)],
    )
    assert own_fpsos(dedications(busy)[0]) == {"Aframax-1": {"Alfa"}, "Aframax-2": {"Alfa"}}


def test_the_search_starts_from_a_valid_baseline_and_is_never_worse(tiny, monkeypatch):
    starts = []

    def poor_search(scenario, start_from, **options):
        starts.append(start_from)
        return feasible(15) if scenario == tiny else Plan(ships=())

    monkeypatch.setattr(jobs, "solve", poor_search)
    own = feasible(10)
    pinned = own.ships[0].replace(calls=[call.replace(pinned=True) for call in own.ships[0].calls])
    best, given, *_ = compare(
        tiny, baseline=own.replace(ships=[pinned], cost=1), workers=1, time_limit_s=2
    ).alternatives
    assert starts[0].ships == own.ships
    assert (given.policy, given.figures.cost, best.figures.cost) == ("baseline", 50_000, approx(50_000))
    assert given.cost_saved == approx(0, abs=1e-4)


def test_a_baseline_that_is_not_valid_is_shown_and_said_to_be(tiny):
    for plan, lost_m3 in ((feasible(10, 54), 3000), (Plan(ships=()), 36_000)):
        best, given, *_ = compare(tiny, baseline=plan, workers=1, time_limit_s=2).alternatives
        assert best.figures.valid and not given.figures.valid
        assert (given.figures.lost_production_m3, given.cost_saved) == (approx(lost_m3), None)
        assert "It is not valid" in given.notes[-1]


def test_the_scenarios_margin_is_kept_and_a_plan_short_of_it_is_named(tiny):
    result = compare(tiny.replace(margin_h=12), baseline=feasible(10), workers=1, time_limit_s=2)
    best, given, *_ = result.alternatives
    assert result.margin_h == best.figures.plan.margin_h == 12
    assert best.figures.min_margin_h > 11.99
    assert "only 4.0 h of the 12 h margin" in given.notes[-1]
