"""The order of audited plans."""

from fgsp._auditing.ranking import rank
from fgsp._auditing.replay import audit
from tests.auditing.cases import cargo, plan_of, tiny


def voyage(start_h, m3, name=None, knots=10):
    lift = ("Alfa", start_h - 14, knots, start_h, m3, {"cargo": name})
    return [lift, ("Port", start_h + 10, 10, start_h + 24, m3)]


def in_order(scenario, *plans, margin_h=0):
    ranks = [rank(scenario, audit(scenario, plan_of(calls)), margin_h) for calls in plans]
    return ranks == sorted(set(ranks))


def test_fewer_missed_cargoes_come_first_then_less_loss_then_less_lateness():
    scenario = tiny(cargoes=[cargo(to_h=44, volume_m3=30_000, tolerance=0.3)])
    assert in_order(
        scenario,
        voyage(44, 36_000, "L1"),
        voyage(44, 30_000, "L1"),  # keeps the cargo, and shuts in
        voyage(44.001, 36_000, "L1"),
        voyage(46, 36_000, "L1"),
        voyage(50, 36_000, "L1"),  # misses it, and shuts in
        voyage(44, 36_000, "L1", knots=11),  # no plan at all
    )


def test_a_late_cargo_beats_one_that_is_never_lifted():
    scenario = tiny(fpso={"stock_m3": 30_000}, cargoes=[cargo(to_h=44, volume_m3=30_000)])
    assert in_order(scenario, voyage(110, 30_000, "L1"), [])


def test_a_missed_end_stock_is_a_shortfall():
    scenario = tiny(fpso={"end_stock_m3": 90_000})
    assert in_order(scenario, voyage(44, 46_000), voyage(44, 45_999), voyage(44, 40_000), [])
    ranked = rank(scenario, audit(scenario, plan_of()))
    assert (ranked.broken_rules, ranked.missed_cargoes, ranked.lost, ranked.late_h) == (0, 0, 20_000, 0)


def test_a_lift_just_past_the_horizon_beats_a_shut_in():
    assert in_order(tiny(horizon_h=43, end_cover_h=77), voyage(43, 36_000), voyage(46, 36_000), [])


def test_the_margin_comes_before_the_cost():
    dear_and_early, cheap = voyage(30, 45_000), voyage(44, 36_000)
    assert in_order(tiny(), cheap, voyage(44, 45_000))
    assert in_order(tiny(), dear_and_early, cheap, margin_h=12)
