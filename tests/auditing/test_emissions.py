"""Fuel, CO2, EEOI and CII."""

import pytest

from fgsp._auditing.emissions import rating, required_cii, shuttle_share
from fgsp._auditing.replay import audit
from tests.auditing.cases import LIFT, plan_of, tiny

BURNS = {
    "idle_fuel_t_per_h": 0.2,
    "transfer_fuel_t_per_h": 0.5,
    "speeds": [{"knots": 10, "fuel_t_per_h": 1, "laden_fuel_t_per_h": 1.5}],
}


def test_fuel_and_co2_by_activity():
    outcome = audit(tiny(tanker=BURNS), plan_of([LIFT, ("Port", 50, 10, 69, 36_000)]))
    (ship,) = outcome.emissions
    assert ship.fuel_t == pytest.approx(
        {"ballast": 12, "laden": 18, "waiting": 1, "mooring": 2, "pumping": 5}
    )
    assert ship.co2_t["laden"] == pytest.approx(18 * 3.206)
    assert (outcome.fuel_t, outcome.co2_t, ship.nm) == pytest.approx((38, 38 * 3.206, 240))


def test_eeoi_sets_all_co2_against_laden_miles():
    outcome = audit(tiny(), plan_of())
    assert outcome.eeoi_g_per_t_nm == pytest.approx(76.944e6 / (36_000 * 0.87 * 120))
    assert outcome.emissions[0].cii is None
    assert audit(tiny(), plan_of([])).eeoi_g_per_t_nm is None


def test_published_cii_figures():
    assert shuttle_share(154_000) == pytest.approx(0.4736, abs=1e-4)
    assert required_cii(154_000, 2026) == pytest.approx(3.198, abs=1e-3)
    assert [rating(ratio, 1) for ratio in (0.81, 0.83, 1.07, 1.09, 1.29)] == list("ABCDE")


def test_the_correction_changes_the_rating_but_not_the_tax():
    scenario = tiny(tanker={"deadweight_t": 154_000}, carbon_tax_per_t=100, start="2030-03-01T00:00:00Z")
    outcome = audit(scenario, plan_of())
    (ship,) = outcome.emissions
    assert ship.cii == pytest.approx(0.4736 * 76.944e6 / (154_000 * 240), rel=1e-3)
    assert (ship.cii_required, ship.cii_rating) == (pytest.approx(3.198 / 0.89 * 0.785, abs=1e-3), "A")
    assert outcome.costs.carbon == pytest.approx(7694.4)


def test_tax_is_paid_on_the_taxed_share_of_a_built_in_factor():
    fuels = [{"name": "MGO", "kind": "LNG"}]
    outcome = audit(tiny(fuels=fuels, carbon_tax_per_t=100, taxed_share=0.5), plan_of())
    assert (outcome.co2_t, outcome.taxed_co2_t, outcome.costs.carbon) == pytest.approx((66, 33, 3300))
