"""What needs no browser."""

import pytest

from fgsp._model.plan import Plan
from fgsp._reporting import words
from fgsp._reporting.charts.captions import of_call, short_names
from fgsp._reporting.charts.style import shorten
from fgsp._reporting.charts.timeline import Timeline, page_display
from fgsp._reporting.html.pages import audited_page, report
from tests.reporting.cases import hostile, programme, tiny


def page_of(scenario, plan):
    return audited_page(page_display(scenario), plan)[0]


def chart_of(page, title):
    return next(section for section in page.sections if section.title == title).blocks[0]


@pytest.mark.parametrize(
    ("claims", "told"),
    [
        ({"status": "optimal", "cost": 50_000}, "proven optimal"),
        ({"status": "feasible", "cost": 50_000, "lower_bound": 45_000}, "10.0% gap to the lower bound"),
        ({"status": "optimal", "cost": 49_000, "lower_bound": 49_000}, ""),  # edited since it was solved
    ],
)
def test_the_solvers_claims_show_only_while_they_hold(claims, told):
    scenario, plan = tiny()
    assert page_of(scenario, plan.replace(**claims)).tiles[0].detail == told


def test_a_priced_loss_is_valid_but_never_hidden():
    scenario, plan = tiny(start_h=54)
    scenario = scenario.replace(fpsos=[scenario.fpsos[0].replace(shut_in_cost_per_m3=2)])
    verdict = page_of(scenario, plan.replace(losses=[{"place": "Alfa", "volume_m3": 3000}])).verdict
    assert verdict.tone == "warn"
    assert "3,000 m³ of production is shut in" in verdict.detail


def test_ships_alongside_together_get_a_berth_each():
    names = chart_of(page_of(*hostile()), "Berths").layout["yaxis"]["ticktext"]
    assert [name.split(", ")[1] for name in names if "Port" in name] == [f"berth {n}" for n in range(1, 9)]


def test_a_bar_ends_on_the_wall_clock_across_a_change_of_time():
    timeline = Timeline.of(tiny(start="2027-03-28T00:00:00+01:00", timezone="Europe/Oslo")[0])
    assert timeline.x(4) == "2027-03-28 05:00:00"
    assert timeline.length(0, 4) == 5 * 3_600_000


def test_a_long_plan_shows_years():
    timeline = Timeline.of(tiny(start="2027-01-04T00:00:00Z", horizon_h=600 * 24)[0])
    assert timeline.when(365 * 24) == "04 Jan 2028 00:00"


@pytest.mark.parametrize(
    "case",
    [
        (tiny(fpsos=[])[0], Plan(ships=())),
        (tiny()[0], Plan(ships=[{"name": "Idle", "tanker": "Aframax", "calls": []}])),
        tiny(start_h=9e5, start="2027-01-04T00:00:00Z"),
        tiny(start_h=-5),
        tiny(fuels=[{"name": "MGO"}], currency=""),
    ],
    ids=["no FPSO", "no call", "far in the future", "before the start", "no CO2"],
)
def test_odd_plans_get_a_page_with_their_verdict(case, tmp_path):
    outcome = report(*case, tmp_path / "page.html")
    assert ("fails the audit" in (tmp_path / "page.html").read_text(encoding="utf-8")) != outcome.valid


def test_long_names_keep_the_end_that_tells_them_apart():
    short = shorten("Cidade de Campos dos Goytacazes 2", 100)
    assert short.startswith("Cidade") and short.endswith(" 2") and len(short) < 22


def test_a_chance_is_not_rounded_to_a_certainty():
    assert [words.chance(p) for p in (0, 1e-4, 0.25, 0.9999, 1)] == ["0%", "<0.1%", "25%", ">99.9%", "100%"]


def test_the_gap_is_also_given_on_what_the_plan_can_change():
    # Two ships for 120 h at 1,000 are sunk; 24 t of fuel at 500 are not.
    scenario, plan = programme()
    cost, variable = page_of(scenario, plan.replace(cost=252_000, lower_bound=249_000)).tiles[:2]
    assert (cost.value, cost.detail) == ("252,000", "1.2% gap to the lower bound")
    assert (variable.value, variable.detail) == (
        "12,000",
        "without 240,000 of sunk hire; 25.0% gap to the lower bound",
    )


def test_only_a_tight_plan_gets_a_warning():
    (warning,) = page_of(*tiny()).warnings
    assert "Alfa" in warning and "4.0 h" in warning
    assert not page_of(*programme()).warnings


def test_short_names_are_words_and_keep_their_numbers():
    names = ["Rio de Janeiro", "Cidade de Paraty", "Cidade de Maricá", "Aframax laden 1"]
    assert list(short_names(names).values()) == ["Rio", "Paraty", "Maricá", "Aframax laden 1"]
    assert of_call("Suezmax 12", "Suezmax 12", ()) == ["Suezmax 12"]
