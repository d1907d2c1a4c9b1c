"""Risk against closed forms, its repeatability, and waves."""

from dataclasses import replace
from datetime import UTC, datetime
from math import exp, log, log1p, sqrt
from statistics import NormalDist

import numpy as np
import pytest

from fgsp._io.waves import WaveRecord, load_waves
from fgsp._model.errors import InputError
from fgsp._studies.risk.study import Uncertainty, risk
from fgsp._studies.risk.weather import weather
from tests.auditing.cases import BRAVO, DISCHARGE, LIFT, NAMED_LIFT, SHARED, cargo, plan_of, tiny, two_ships

CALM = Uncertainty(0, 0, 0, 0, 0)
NEW_YEAR = datetime(2001, 1, 1, tzinfo=UTC)


def sea(hours=120, **heights):
    """1 m, except for `heights` such as h40_50=5."""
    height_m = np.ones(hours)
    for span, metres in heights.items():
        height_m[slice(*map(int, span[1:].split("_")))] = metres
    return WaveRecord(NEW_YEAR, 1.0, height_m)


def at_sea(record, runs=1, **scenario):
    return risk(tiny(**scenario), plan_of(), runs=runs, uncertainty=CALM, waves=record)


def test_random_sailing_against_the_lognormal_tail():
    # Alfa shuts in when the 12 h leg takes over 16 h, and loses 500 m³ for each hour more.
    sigma = sqrt(log1p(0.3**2))
    log_factor = NormalDist(-(sigma**2) / 2, sigma)
    result = risk(tiny(), plan_of(), runs=3000, uncertainty=replace(CALM, sailing_percent=30))
    exact = 1 - log_factor.cdf(log(16 / 12))
    assert result.shut_in.probability == pytest.approx(exact, abs=3 * sqrt(exact * (1 - exact) / 3000))
    assert result.shut_in.high - result.shut_in.low == pytest.approx(
        3.92 * sqrt(exact * (1 - exact) / 3000), 0.1
    )
    assert result.lost_production_m3.p50 == 0
    assert result.lost_production_m3.p90 == pytest.approx(
        500 * (12 * exp(log_factor.inv_cdf(0.9)) - 16), abs=250
    )
    (voyage,), (place,) = result.voyages, result.places
    assert voyage.probability == place.probability == result.shut_in.probability


def test_breakdowns_against_the_poisson_law():
    # With repairs that outlast the plan, Alfa shuts in if the ship fails before it moors at hour 42.
    odds = replace(CALM, breakdowns_per_year=100, repair_h=8760)
    result = risk(tiny(), plan_of(), runs=2000, uncertainty=odds)
    assert result.shut_in.probability == pytest.approx(1 - exp(-100 * 42 / 8766), abs=0.035)


def test_with_nothing_random_every_run_is_the_plan():
    result = risk(tiny(), plan_of(), runs=30, uncertainty=CALM)
    assert set(result.run_costs) == {50_000}
    assert (result.shut_in.probability, result.shut_in.low) == (0, 0)
    assert result.shut_in.high == pytest.approx(0.1135, abs=1e-4)
    (band,) = result.bands
    assert band.p10 == band.p90
    assert (band.p50[0], band.p50[-1]) == (76_000, 100_000)


def test_a_loss_in_the_cover_is_told_from_one_in_the_horizon():
    odds = replace(CALM, production_percent=1)
    result = risk(tiny(horizon_h=100, end_cover_h=20), plan_of(), runs=400, uncertainty=odds)
    assert result.shut_in.probability == pytest.approx(0.5, abs=0.08)
    assert result.shut_in_in_horizon.probability == 0
    assert result.voyages == ()


def test_one_seed_gives_one_answer_on_any_number_of_workers(monkeypatch):
    monkeypatch.setattr("fgsp._studies.risk.study._CALLS_WORTH_A_POOL", 0)
    done = []
    one = risk(*two_ships(), runs=110, seed=3, workers=1, on_progress=done.append)
    assert one == risk(*two_ships(), runs=110, seed=3, workers=2)
    assert one.run_costs[:40] == risk(*two_ships(), runs=40, seed=3, workers=1).run_costs
    assert one.run_costs != risk(*two_ships(), runs=110, seed=4, workers=1).run_costs
    assert done[-1] == 110


def test_two_plans_meet_the_same_draws():
    scenario = tiny(tanker={"count": 2}, more_fpsos=[BRAVO | {"production_m3_per_h": 0}])
    errand = [("Bravo", 200, 10, 214, 0), ("Port", 214, 10, 228, 0)]
    longer = plan_of([LIFT, DISCHARGE, *errand], errand)
    plans = plan_of(), longer.replace(ships=longer.ships[::-1])
    one, other = (risk(scenario, plan, runs=60, uncertainty=Uncertainty(30)).run_lost_m3 for plan in plans)
    assert any(one)
    assert one == pytest.approx(other)


@pytest.mark.parametrize(
    "settings", [{"runs": 0}, {"uncertainty": Uncertainty(sailing_percent=float("nan"))}]
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        risk(tiny(), plan_of(), **settings)


@pytest.mark.parametrize(
    ("heights", "lost_m3", "cost"),
    [
        ({"h40_52": 4.4}, 0, 50_000),
        ({"h40_52": 4.5}, 3000, 60_000),
        ({"h45_52": 5.5}, 0, 50_000),
        ({"h45_47": 5.6, "h47_52": 5}, 0, 57_000),
        ({"h60_70": 9}, 0, 50_000),
    ],
    ids=[
        "connects",
        "too rough to connect",
        "stays connected",
        "stands off until it can connect",
        "ports are sheltered",
    ],
)
def test_wave_limits(heights, lost_m3, cost):
    result = at_sea(sea(**heights))
    assert (result.run_lost_m3, result.run_costs) == ((lost_m3,), (cost,))


def test_a_gap_is_reported_and_not_taken_for_calm():
    bridged = at_sea(sea(h39_40=5, h40_46=np.nan))
    assert bridged.run_costs == (54_000,)
    assert "Gaps in the wave record: 1, of 6 h" in bridged.notes[1]
    unknown = at_sea(sea(h40_52=np.nan))
    assert unknown.run_lost_m3 == (3000,)
    assert "too rough" in unknown.notes[2]
    avoided = at_sea(sea(200, h40_52=np.nan), runs=50)
    assert set(avoided.run_costs) == {50_000}
    assert "52 start times" in avoided.notes[2]


def test_starts_come_from_the_plans_season():
    stormy_winter = sea(8760, h0_2000=6)
    chances = [
        at_sea(stormy_winter, runs=200, start=start).shut_in.probability
        for start in ("2027-02-01T00:00:00Z", "2027-07-01T00:00:00Z", None)
    ]
    assert chances == [1, 0, pytest.approx(1954 / 8641, abs=0.09)]


def test_a_record_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match="covers 100 h"):
        at_sea(sea(100))
    with pytest.raises(InputError, match="season"):
        at_sea(sea(500), start="2027-07-01T00:00:00Z")


@pytest.mark.parametrize(
    "path", sorted((SHARED / "public" / "waves").glob("*.csv")), ids=lambda path: path.stem
)
def test_real_hindcasts(path):
    scenario, record = tiny(fpso={"connect_limit_m": 1.5, "disconnect_limit_m": 2}), load_waves(path)
    ((rough, _),) = weather(scenario, record).periods.values()
    assert (rough[:, 1] - rough[:, 0]).sum() == (record.height_m >= 1.5).sum()
    assert 0 < risk(scenario, plan_of(), runs=200, uncertainty=CALM, waves=record).shut_in.probability < 0.7


def test_the_chances_of_a_late_cargo_and_of_each_fpso_against_their_closed_forms():
    # The 12 h leg may take 14 h for the laycan and 16 h for Alfa's tank. Nobody lifts L2.
    cargoes = [cargo(to_h=46, late_cost_per_h=100), cargo(name="L2")]
    scenario = tiny(cargoes=cargoes, more_fpsos=[BRAVO | {"production_m3_per_h": 0}])
    plan, uncertainty = plan_of([NAMED_LIFT, DISCHARGE]), replace(CALM, sailing_percent=25)
    result = risk(scenario, plan, runs=600, uncertainty=uncertainty, workers=1)
    sigma = sqrt(log1p(0.25**2))
    late, shut_in = (1 - NormalDist(-(sigma**2) / 2, sigma).cdf(log(hours / 12)) for hours in (14, 16))
    left_out, lifted = result.cargoes
    assert (left_out.cargo, left_out.late.probability, result.late_cargo.probability) == ("L2", 1, 1)
    assert lifted.late.low < late < lifted.late.high
    assert (lifted.lift_probability, lifted.delivery_probability) == (lifted.late.probability, 0)
    assert lifted.mean_late_cost == pytest.approx(100 * lifted.late_h.mean)
    alfa, bravo = (fpso.shut_in_in_horizon for fpso in result.fpsos)
    assert alfa.low < shut_in < alfa.high
    assert bravo.probability == 0
