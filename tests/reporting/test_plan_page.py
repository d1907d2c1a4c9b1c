import re

import pytest

from fgsp._io.examples import load_example
from fgsp._model.plan import Plan
from fgsp._reporting.html.pages import report
from tests.reporting.cases import HOSTILE, hostile, programme, tiny


@pytest.fixture
def shown_plan(show, tmp_path):
    def write_and_show(scenario, plan, width=1280, **options):
        report(scenario, plan, tmp_path / "plan.html", **options)
        return show(tmp_path / "plan.html", width)

    return write_and_show


def test_the_page_tells_the_worked_example(shown_plan):
    shown = shown_plan(*tiny())
    assert "passes the audit" in shown.page.inner_text(".verdict")
    figures = ["50,000", "36,000", "1.39", "76.9", "1", "4.0"]
    assert shown.page.locator(".tiles b").all_text_contents() == figures
    lift = ["Aframax-1", "Alfa", "Lift", "1", "30.0", "10", "42.0", "44.0", "50.0", "36,000", "36,000", "4.0"]
    assert shown.rows("Liftings")[0] == lift
    # 76.944 t over 31,320 t carried 120 nm; and 0.513 of it over 105,000 dwt sailing 240 nm.
    assert shown.rows("Emissions by ship")[0][4:6] == ["20.47", "1.57"]

    (ballast,), (lifting,), (laden,) = (shown.bars("Ships", k) for k in ("In ballast", "Lift", "Laden"))
    assert ballast["width"] == pytest.approx(2 * lifting["width"], abs=1.5)
    assert lifting["right"] == pytest.approx(laden["left"], abs=1)
    assert shown.hover(laden)[1] == "Laden at 10 kn: Alfa to Port, 120 nm"
    assert shown.bars("Berths", "Lift")[0]["left"] == pytest.approx(lifting["left"], abs=0.5)


@pytest.mark.parametrize("click_ms", [0, 200])
def test_a_zoom_on_one_time_chart_is_made_on_all_and_undone(shown_plan, click_ms):
    shown = shown_plan(*tiny())
    (lifting,), mouse = shown.bars("Ships", "Lift"), shown.page.mouse
    mouse.move(lifting["left"], lifting["y"])
    mouse.down()
    mouse.move(lifting["right"], lifting["y"], steps=4)
    mouse.up()
    all_from = (
        "h => [...document.querySelectorAll('.timed')].every(c => Math.round(c.layout.xaxis.range[0]) == h)"
    )
    shown.page.wait_for_function(all_from, arg=44)
    shown.page.wait_for_selector("body[data-drawn]")
    mouse.dblclick(lifting["left"], lifting["y"], delay=click_ms)
    shown.page.wait_for_function(all_from, arg=0)


def test_a_late_plan_with_dates_barrels_and_a_closure(shown_plan):
    scenario, plan = tiny(start_h=54, start="2027-01-04T00:00:00Z", timezone="America/Sao_Paulo")
    scenario = scenario.replace(ports=[scenario.ports[0].replace(closed=[{"from_h": 3, "to_h": 27}])])
    shown = shown_plan(scenario, plan, barrels=True)
    # 3,000 m³ are 18,869 bbl.
    assert re.search("fails the audit.*18,869 bbl", shown.page.inner_text(".verdict"))
    assert shown.rows("Violations")[0][:2] == ["05 Jan 21:00", "Alfa"]
    assert "18,869 bbl" in shown.rows("Violations")[0][-1]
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
    assert "Cost (<s>$)" in shown.texts("Cost and CO₂", "th")
    assert set(HOSTILE) <= set(shown.page.locator(".sheet h3").all_text_contents())
    assert {row[1] for row in shown.rows("Liftings")} == {*HOSTILE, "<i>Port</i>"}
    hovers = {tuple(shown.hover(bar)[:2]) for bar in shown.bars("Ships", "Lift")}
    assert hovers == {(name, f"Loading 36,000 m³ at {name}") for name in HOSTILE}

    # The stock's hover is the one that Plotly fills in from a template.
    stocks = shown.section("Stocks").locator(".chart").nth(2)
    stocks.evaluate("chart => Plotly.Fx.hover(chart, [{curveNumber: 0, pointNumber: 0}])")
    assert stocks.locator(".hovertext .line").all_text_contents()[:2] == ["%{x} &amp;", "Stock: 76,000 m³"]


def test_a_long_table_can_be_filtered(shown_plan):
    scenario, plan = tiny()
    shown = shown_plan(scenario, Plan(ships=[plan.ships[0].replace(name=f"Ship {n}") for n in range(16)]))
    assert len(shown.rows("Liftings")) == 32
    shown.section("Liftings").get_by_role("searchbox").fill("ship 7")
    assert [row[:2] for row in shown.rows("Liftings")] == [["Ship 7", "Alfa"], ["Ship 7", "Port"]]


def test_a_crowded_basin_fits_the_paper(shown_plan):
    shown = shown_plan(load_example("brazil-40"), Plan(ships=()))
    shown.page.emulate_media(media="print")
    # Landscape, less margins, at 96 px an inch: US Letter is the narrower and A4 the lower.
    assert shown.page.locator("main").bounding_box()["width"] <= 980
    assert max(chart.bounding_box()["height"] for chart in shown.page.locator(".chart").all()) <= 718 - 60


def test_the_programme_is_named_and_can_be_coloured_by_grade(shown_plan):
    shown = shown_plan(*programme(late_h=10))
    assert {"Alfa · L1", "Port · L1", "Cidade de Bravo · L2", "36,000"} <= set(shown.captions("Ships"))
    assert shown.texts("Ships", ".ytick text") == ["Fragata", "Spare", "Outside the fleet"]
    assert shown.rows("Late or missed cargoes")[0][:3] == ["L1", "lifted 4.0 h late", "2,000"]
    laycan, lift = shown.bars("Berths", "Laycan")[0], shown.bars("Berths", "Lift")[0]
    assert laycan["width"] == pytest.approx(3 * lift["width"], abs=2)
    assert lift["left"] > laycan["right"]
    panels = [text for text in shown.texts("Stocks", ".annotation text") if "(" in text]
    assert panels == ["Alfa (Light)", "Port (Light)", "Cidade de Bravo (Heavy)", "Port (Heavy)"]

    colours = "c => new Set([c.data.find(trace => trace.name === 'Lift').marker.color].flat()).size"
    chart = shown.section("Ships").locator(".chart")
    assert chart.evaluate(colours) == 1
    shown.section("Ships").get_by_label("Colour by grade").check()
    assert chart.evaluate(colours) == 2
    assert "Heavy" in shown.section("Ships").locator(".legend:visible").inner_text()


def test_a_phone_gets_a_week_at_a_time_and_paper_gets_a_page_for_each_sheet(shown_plan):
    scenario, plan = programme()
    shown = shown_plan(scenario.replace(horizon_h=60 * 24), plan, width=390)
    page, chart = shown.page, shown.section("Ships").locator(".chart")
    page.locator(".sheet summary", has_text="Fragata").click()
    rights = "boxes => boxes.map(box => box.getBoundingClientRect().right)"
    assert max(page.locator("table:visible, .main-svg").evaluate_all(rights)) <= 390
    assert "Port · L1" in shown.captions("Ships")

    def days():
        return [end[:10] for end in chart.evaluate("chart => chart.layout.xaxis.range")]

    assert days() == ["2027-01-04", "2027-01-11"]
    shown.section("Ships").get_by_label("Later").click()
    assert days() == ["2027-01-11", "2027-01-18"]
    shown.section("Ships").get_by_text("Whole plan").click()
    assert days() == ["2027-01-04", "2027-03-05"]
    assert "Alfa · L1" in shown.captions("Ships")

    def sheets_of_paper():
        pdf = page.pdf(prefer_css_page_size=True)
        return [(float(w), float(h)) for w, h in re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", pdf)]

    page.evaluate("() => { window.print = () => {} }")
    page.get_by_text("Print all").first.click()
    (width, height), _ = sheets_of_paper()  # Alfa and Bravo
    assert width > height
    page.get_by_text("Print without the sheets").click()
    report_alone = len(sheets_of_paper())
    assert len(sheets_of_paper()) == report_alone + 4
