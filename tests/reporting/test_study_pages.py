import pytest

from fgsp._model.disturbance import Disturbance
from fgsp._reporting.html import pages
from fgsp._reporting.tables import studies as tables
from fgsp._studies.compare import Alternative, Comparison
from fgsp._studies.kpis import replayed
from fgsp._studies.risk.study import risk
from fgsp._studies.robust import MarginOption, Robustness
from fgsp._studies.sweep import CommonVoyage, Point, Sweep
from fgsp._studies.whatif.study import whatif
from tests.reporting.cases import tiny

NAME = "<b>%{x}</b>"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.html"


def figures(**changes):
    return replayed(*tiny(fpso=NAME, **changes))


def test_whatif_draws_the_outcome_over_the_plan(show, path):
    scenario, plan = tiny(fpso=NAME)
    held = Disturbance(kind="delay", target="Aframax-1", hours=10)
    pages.study_report(scenario, whatif(scenario, plan, [held]), path, plan=plan)
    shown = show(path)
    assert "3,000 m³ of production is shut in" in shown.page.inner_text(".verdict")
    assert shown.texts("Disturbances", ".items li") == ["Aframax-1 is held for 10.0 h from hour 30.0."]
    assert shown.texts("Why", "b") == [f"{NAME}: 3,000 m³ shut in from hour 48.0"]
    assert "Aframax-1" in shown.texts("Why", "ol li")[0]
    assert shown.rows("Calls that slip")[0][3:6] == ["44.0", "54.0", "10.0"]
    assert ["Shut in (m³)", "0", "3,000", "+3,000"] in shown.rows("Plan against outcome")
    outcome, planned = shown.bars("Ships", "Lift")
    assert outcome["left"] - planned["left"] == pytest.approx(outcome["width"] * 10 / 6, abs=2)
    assert "held" in shown.hover(shown.bars("Ships", "Waiting")[0])[1]


def test_risk_shows_the_chances_and_a_band(show, path):
    scenario, plan = tiny(fpso=NAME, start_h=47.5, end_cover_h=1)
    result = risk(scenario, plan, runs=50, seed=1, workers=1)
    pages.study_report(scenario, result, path, plan=plan)
    shown = show(path)
    assert (
        f"within the horizon in {result.shut_in_in_horizon.probability:.0%} of 50 runs"
        in shown.page.inner_text(".verdict")
    )
    assert shown.rows("Shut-in within the horizon, by FPSO")[0][0] == NAME
    assert NAME in shown.texts("Stock bands")
    assert shown.section("Stock bands").locator(".js-fill").bounding_box()["height"] > 10
    shares = shown.section("Outcomes").locator(".chart").evaluate_all("cs => cs.map(c => c.data[0].y)")
    assert [sum(bars) for bars in shares] == pytest.approx([1, 1])


def test_compare_charts_only_valid_plans(show, path):
    alternatives = (
        Alternative("optimised", figures(), 1.39, 2.14),
        Alternative("fixed speed", figures(carbon_tax_per_t=100), 1.6, 2.14, cost_saved=0.1334),
        Alternative("dispatcher", figures(start_h=54), notes=(f"{NAME} shuts in.",)),
        Alternative("dedicated", None),
    )
    pages.study_report(tiny()[0], Comparison(alternatives), path)
    shown = show(path)
    assert "13.3% less than the best alternative, “fixed speed”" in shown.page.inner_text(".verdict")
    assert set(shown.texts("Cost and CO₂", ".ytick text")) == {"Optimised", "Fixed speed"}
    assert shown.rows("Figures")[0] == ["Audit", "valid", "valid", "NOT VALID", "no plan"]
    assert shown.texts("Notes", ".items li") == [f"Dispatcher: {NAME} shuts in."]


def test_sweep_leaves_out_the_points_that_failed(show, path):
    points = (
        Point(0, figures()),
        Point(50, None, error="the worker was lost"),
        Point(100, figures(carbon_tax_per_t=100)),
        Point(150, figures(start_h=54)),
    )
    result = Sweep("hire", NAME, f"Hire of {NAME}", points, (CommonVoyage((NAME, "Port"), 1),))
    pages.study_report(tiny()[0], result, path)
    shown = show(path)
    assert "2 of 4" in shown.page.inner_text(".verdict")
    assert shown.section("Cost, CO₂ and speed").locator(".chart").first.locator("path.point").count() == 2
    assert f"Hire of {NAME}" in shown.texts("Cost, CO₂ and speed")
    assert [row[1] for row in shown.rows("Points")] == ["valid", "failed", "valid", "NOT VALID"]
    assert [row[2] for row in shown.rows("Points")][:3] == ["50,000", "–", "57,694"]
    assert "avoided" not in shown.page.inner_text(".tiles").lower()
    assert shown.texts("Notes", ".items li") == [
        "At 50: Its solve failed: the worker was lost",
        "At 150: The best plan found loses 3,000 m³.",
    ]


def test_robust_sets_cost_against_risk(show, path):
    scenario, plan = tiny(fpso=NAME, start_h=47.5)
    chances = risk(scenario, plan, runs=20, seed=1, workers=1)
    options = (
        MarginOption(0, figures(), chances, 0, 4),
        MarginOption(4, figures(), chances, 0, 4),
        MarginOption(48, None, error="no ship is there in time"),
    )
    pages.study_report(scenario, Robustness(options), path)
    shown = show(path)
    assert shown.texts("What a margin buys").count("0, 4 h") == 2  # once in each chart
    assert shown.page.locator(".tiles dt").all_text_contents() == [
        "Cheapest, and loses least",
        "Its mean loss",
    ]
    assert [row[1] for row in shown.rows("Margins")] == ["valid", "valid", "failed"]


def test_a_sweep_says_when_its_plans_have_no_voyage_in_common():
    result = Sweep("hire", None, "Hire", (Point(1, figures()), Point(2, figures())), ())
    assert tables.sweep_notes(result) == ("No voyage is common to all valid plans.",)
