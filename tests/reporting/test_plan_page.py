import re
from itertools import combinations

import pytest

from fgsp._io.examples import load_example
from fgsp._model.plan import Plan
from fgsp._reporting.html.pages import report
from tests.reporting.cases import HOSTILE, hostile, tiny


@pytest.fixture
def shown_plan(show, tmp_path):
    def write_and_show(scenario, plan, **options):
        report(scenario, plan, tmp_path / "plan.html", **options)
        return show(tmp_path / "plan.html")

    return write_and_show


def test_the_page_tells_the_worked_example(shown_plan):
    shown = shown_plan(*tiny())
    assert "passes the audit" in shown.page.inner_text(".verdict")
    figures = ["50,000", "36,000", "1.39", "76.9", "1", "4.0"]
    assert shown.page.locator(".tiles b").all_text_contents() == figures
    lift = ["Aframax-1", "Alfa", "Lift", "1", "30.0", "10", "42.0", "44.0", "50.0", "36,000", "36,000", "4.0"]
    assert shown.rows("Liftings")[0] == lift
    # 76.944 t over 31,320 t carried 120 nm; and 0.513 of it over 105,000 dwt sailing 240 nm.
    assert shown.rows("Emissions by ship")[0][9:11] == ["20.47", "1.57"]

    (ballast,), (lifting,), (laden,) = (
        shown.bars("Ships", k) for k in ("In ballast", "Pumping: lift", "Laden")
    )
    assert ballast["width"] == pytest.approx(2 * lifting["width"], abs=1.5)
    assert lifting["right"] == pytest.approx(laden["left"], abs=1)
    assert shown.hover(laden)[1] == "Laden at 10 kn: Alfa to Port, 120 nm"
    assert shown.bars("Berths", "Pumping: lift")[0]["left"] == pytest.approx(lifting["left"], abs=0.5)


def test_a_zoom_on_one_time_chart_is_made_on_all_and_undone(shown_plan):
    shown = shown_plan(*tiny())
    (lifting,), mouse = shown.bars("Ships", "Pumping: lift"), shown.page.mouse
    mouse.move(lifting["left"], lifting["y"])
    mouse.down()
    mouse.move(lifting["right"], lifting["y"], steps=4)
    mouse.up()
    all_from = (
        "h => [...document.querySelectorAll('.timed')].every(c => Math.round(c.layout.xaxis.range[0]) == h)"
    )
    shown.page.wait_for_function(all_from, arg=44)
    mouse.dblclick(lifting["left"], lifting["y"], delay=20)
    shown.page.wait_for_function(all_from, arg=0)


def test_a_late_plan_with_dates_barrels_and_a_closure(shown_plan):
    scenario, plan = tiny(start_h=54, start="2027-01-04T00:00:00Z", timezone="America/Sao_Paulo")
    scenario = scenario.replace(ports=[scenario.ports[0].replace(closed=[{"from_h": 3, "to_h": 27}])])
    shown = shown_plan(scenario, plan, barrels=True)
    # 3,000 m³ are 18,869 bbl.
    assert re.search("fails the audit.*18,869 bbl", shown.page.inner_text(".verdict"))
    assert shown.rows("Violations")[0][:2] == ["05 Jan 21:00", "Alfa"]
    assert "18,869 bbl" in shown.rows("Violations")[0][3]
    assert shown.rows("Liftings")[0][7:10] == ["06 Jan 03:00", "06 Jan 09:00", "226,433"]
    assert "18,869 bbl lost" in shown.texts("Stocks")
    assert len(shown.bars("Berths", "Shut in or run dry")) == 1

    (closed,) = shown.bars("Berths", "Closed")
    assert shown.hover(closed)[1] == "Closed 04 Jan 00:00 to 05 Jan 00:00 (24.0 h)"
    tick = (
        shown.section("Berths").locator(".xtick text", has_text=re.compile("^5 Jan( 00:00)?$")).bounding_box()
    )
    assert tick["x"] + tick["width"] / 2 == pytest.approx(closed["right"], abs=2)


def test_hostile_names_stay_text(shown_plan):
    shown = shown_plan(*hostile())
    assert shown.page.title() == "Lifting plan: </title>{{ 7 * 7 }}"
    assert shown.page.locator("main img, main s, svg a").count() == 0
    for title in ("Ships", "Berths", "Emissions by ship"):
        assert set(HOSTILE) <= set(shown.texts(title, ".ytick text")), title
    for title in ("Stocks", "Voyages"):
        assert set(HOSTILE) <= set(shown.texts(title, ".annotation text")), title
    assert set(HOSTILE) <= set(shown.texts("Ships", ".textpoint text"))
    assert "Cost (<s>$)" in shown.texts("Cost and CO₂")
    assert {row[1] for row in shown.rows("Liftings")} == {*HOSTILE, "<i>Port</i>"}
    hovers = {tuple(shown.hover(bar)[:2]) for bar in shown.bars("Ships", "Pumping: lift")}
    assert hovers == {(name, f"Loading 36,000 m³ at {name}") for name in HOSTILE}

    # The stock's hover is the one that Plotly fills in from a template.
    stocks = shown.section("Stocks").locator(".chart").first
    stocks.evaluate("chart => Plotly.Fx.hover(chart, [{curveNumber: 2, pointNumber: 0}], 'x3y3')")
    assert stocks.locator(".hovertext .line").all_text_contents()[:2] == ["%{x} &amp;", "Stock: 76,000 m³"]


def test_a_long_table_can_be_filtered(shown_plan):
    scenario, plan = tiny()
    shown = shown_plan(scenario, Plan(ships=[plan.ships[0].replace(name=f"Ship {n}") for n in range(16)]))
    assert len(shown.rows("Liftings")) == 32
    shown.section("Liftings").get_by_role("searchbox").fill("ship 7")
    assert [row[:2] for row in shown.rows("Liftings")] == [["Ship 7", "Alfa"], ["Ship 7", "Port"]]


def test_a_crowded_basin_is_legible_and_fits_the_paper(shown_plan):
    scenario = load_example("brazil-40")
    shown = shown_plan(scenario, Plan(ships=()))
    assert {place.name for place in scenario.places} <= set(shown.texts("Voyages", ".annotation text"))
    script = "texts => texts.map(text => text.getBoundingClientRect().toJSON())"
    for a, b in combinations(shown.section("Voyages").locator(".annotation text").evaluate_all(script), 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        assert min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) < 1

    shown.page.emulate_media(media="print")
    # Landscape, less margins, at 96 px an inch: US Letter is the narrower and A4 the lower.
    assert shown.page.locator("main").bounding_box()["width"] <= 980
    assert max(chart.bounding_box()["height"] for chart in shown.page.locator(".chart").all()) <= 718 - 60
    width, height = re.search(
        rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", shown.page.pdf(prefer_css_page_size=True)
    ).groups()
    assert float(width) > float(height)
