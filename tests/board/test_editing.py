"""Seeing and editing a plan, with real pointer and key events."""

import io
import zipfile

from playwright.sync_api import expect

import fgsp
from fgsp._board.sources import Files
from fgsp._board.view import view_of
from fgsp.editing import WorkingPlan
from tests.board import cases
from tests.board.conftest import centre

FIRST = "Lift at Alfa, Auk, 21 Mar 12:00"
AS_SAVED = [("Auk", "Alfa", 30, 72_000), ("Fulmar", "Bravo", 110, 60_000), ("Auk", "Alfa", 170, 78_000)]


def test_the_chart_is_in_the_scenarios_clock_and_units(serve, open_tab, tmp_path):
    tab = open_tab(serve(Files(*cases.write(tmp_path, barrels=True, firm_h=96))).url)
    page, audit = tab.page, fgsp.audit(cases.scenario(), cases.plan())
    expect(tab.verdict).to_have_text("Valid")
    expect(tab.figure("Cost")).to_have_text(f"{audit.cost:,.0f} USD")
    expect(tab.figure("Carbon bill")).to_have_text("21,600 USD")  # 72 h at sea, 3 t of CO2 an hour
    expect(tab.figure("Least margin")).to_have_text("18.0 h")
    expect(tab.call(f"{FIRST}, 452,866 bbl")).to_be_visible()
    # Hour 197 is after the clocks go forward.
    expect(tab.call("Discharge at Port, Auk, 28 Mar 12:00")).to_be_visible()
    expect(page.locator("#axis")).to_contain_text("Firm period")
    expect(page.locator("#row-labels b")).to_have_text(["Auk", "Fulmar", cases.ODD_NAME, "Outside ships"])
    assert page.locator("main img").count() == 0

    tab.call("B-1, Fulmar").first.click()
    expect(tab.panel).to_contain_text("24 Mar 06:00 to 26 Mar 06:00 (34.0 h to spare)")
    tab.click("Berths")
    expect(page.locator("#row-labels b")).to_have_text(["Alfa", "Bravo", "Port", "Quay"])

    before = tab.px_per_hour()
    tab.press("+", "+", "+")
    assert tab.px_per_hour() > 3 * before
    x = centre(tab.call(FIRST))[0]
    page.mouse.move(600, tab.row_y("Quay"))
    page.mouse.down()
    page.mouse.move(500, tab.row_y("Quay"), steps=2)
    page.mouse.up()
    assert centre(tab.call(FIRST))[0] == x - 100
    assert centre(page.locator("#rows .horizon-line"))[0] == centre(page.locator("#stocks .horizon-line"))[0]

    tab.press("/")
    tab.type("alfa auk")
    tab.press("Enter")
    expect(page.locator("#found")).to_have_text("1 of 2 found")
    expect(tab.call(FIRST)).to_be_in_viewport()


def test_a_drag_is_replayed_under_the_hand_and_its_fault_leads_to_its_cause(board, tab, files):
    page = tab.page
    tab.hold(FIRST, hours=24)
    expect(page.locator(".ghost-note")).to_contain_text("22 Mar 12:00 (+24.0 h)1 fault")
    expect(page.locator("#stocks .loss")).to_have_count(1)
    assert board.lifts() == AS_SAVED
    tab.drop()
    assert board.lifts()[0] == ("Auk", "Alfa", 54, 72_000)
    expect(page.locator("#verdict")).to_contain_text("1 fault3,000 m³ shut in")
    expect(tab.figure("Least margin")).to_have_text("0.0 h−18.0")

    tab.press("Escape")
    expect(tab.panel.locator(".changes li").first).to_have_text("Auk · Alfa22 Mar 12:00: 24.0 h later")
    page.locator("#fault-list button").click()
    expect(tab.call("Lift at Alfa, Auk, 22 Mar 12:00")).to_have_attribute("aria-selected", "true")
    tab.click("Undo")
    expect(tab.verdict).to_have_text("Valid")
    expect(page.locator("#unsaved")).to_be_hidden()

    tab.hold(FIRST, hours=10)
    page.keyboard.press("Escape")
    tab.drop()
    assert board.lifts() == AS_SAVED

    tab.hold(FIRST, y=tab.row_y("Skua"))
    expect(page.locator(".ghost-note")).to_contain_text("barred")
    tab.drop()
    expect(tab.toast).to_contain_text("barred")

    tab.drag(FIRST, y=tab.row_y("Fulmar"))
    tab.click("Save")
    saved = fgsp.load_plan(files[1])
    assert fgsp.audit(cases.scenario(), saved).valid
    assert [(call.place, call.start_h) for call in saved.ships[1].calls[::2]] == [
        ("Alfa", 30),
        ("Bravo", 110),
    ]


def test_a_row_refuses_a_lift_only_while_its_ship_is_off_hire(serve, open_tab, tmp_path):
    fulmar = {"name": "Fulmar", "tanker": "Aframax", "off_hire": [{"from_h": 0, "to_h": 20}]}
    board = serve(Files(*cases.write(tmp_path, ships=[{"name": "Auk", "tanker": "Aframax"}, fulmar])))
    tab = open_tab(board.url)
    mark = tab.page.locator(".row-mark").nth(1)
    tab.hold(FIRST, hours=-15, y=tab.row_y("Fulmar"))
    expect(mark).to_have_text("Fulmar is off hire from 20 Mar 06:00 to 21 Mar 02:00.")
    tab.drop()
    expect(tab.toast).to_contain_text("off hire")
    assert board.lifts() == AS_SAVED

    tab.hold(FIRST, hours=10, y=tab.row_y("Fulmar"))
    expect(mark).to_have_text("")
    tab.drop()
    assert board.lifts()[0] == ("Fulmar", "Alfa", 40, 72_000)


def test_a_priced_shut_in_is_told_before_the_drop(serve, open_tab, tmp_path):
    alfa, bravo = cases.scenario().fpsos
    fpsos = [alfa.replace(shut_in_cost_per_m3=100), bravo]
    tab = open_tab(serve(Files(*cases.write(tmp_path, fpsos=fpsos))).url)
    tab.hold(FIRST, hours=24)
    expect(tab.page.locator(".ghost-note")).to_contain_text("Valid, 3,000 m³ shut in")


def test_every_turn_of_the_wheel_counts_when_several_come_in_one_frame(tab):
    before = tab.px_per_hour()
    tab.page.locator("#axis").evaluate("""async (axis) => {
        for (let turn = 0; turn < 4; turn++) axis.dispatchEvent(new WheelEvent("wheel", {deltaY: -100}));
        await new Promise(requestAnimationFrame);
    }""")
    assert tab.px_per_hour() > 3 * before  # one turn makes it 1.35 times as wide


def test_lifts_go_to_the_tray_and_back_and_a_discharge_to_another_port(board, tab):
    page, tray_y = tab.page, centre(tab.page.locator("#tray"))[1]
    tab.drag("Lift at Bravo", y=tray_y)
    expect(page.locator(".chip")).to_contain_text("B-1Outside")
    assert board.lifts()[1][0] == "outside"

    x = centre(tab.call(FIRST).locator(".bar"))[0]
    tab.drag(FIRST, y=tray_y)
    expect(tab.verdict).to_contain_text("fault")
    page.mouse.move(*centre(page.locator(".chip.unplanned")))
    page.mouse.down()
    page.mouse.move(x, tab.row_y("Fulmar"), steps=3)
    tab.drop()
    assert board.lifts()[0] == ("Fulmar", "Alfa", 35, 72_000)  # the middle of the bar
    expect(tab.verdict).to_have_text("Valid")

    tab.click("Berths")
    tab.drag("Discharge at Port, Fulmar", y=tab.row_y("Quay"))
    expect(tab.call("Discharge at Quay, Fulmar")).to_be_visible()


def test_every_edit_can_be_made_with_the_keyboard_alone(board, tab):
    page = tab.page
    tab.press("ArrowDown", "Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowDown", "Enter")
    assert board.lifts()[0] == ("Fulmar", "Alfa", 32, 72_000)

    tab.press("Enter", "Control+a")
    tab.type("soon\n")
    expect(tab.toast).to_contain_text("Start: 'soon' is neither an hour")
    expect(page.get_by_label("Start")).to_have_attribute("aria-invalid", "true")
    tab.press("Control+a")
    tab.type("2027-03-21 16:00", "75,000", "Auk", "Quay\n")
    assert board.lifts()[0] == ("Auk", "Alfa", 34, 75_000)
    expect(tab.call("Discharge at Quay, Auk")).to_be_visible()

    tab.press("Escape", "p")
    expect(tab.call("75,000 m³, pinned")).to_be_visible()
    tab.press("p", "t")
    expect(page.locator(".chip")).to_have_count(1)
    tab.press("Control+z", "Delete")
    assert len(board.lifts()) == 2

    tab.press("a")
    tab.type("Alfa", "Fulmar", "40", "80000\n")
    assert board.lifts()[0] == ("Fulmar", "Alfa", 40, 80_000)
    tab.press(*["Control+z"] * 6)
    assert board.lifts() == AS_SAVED
    tab.press("Control+y")
    assert board.lifts()[0] == ("Fulmar", "Alfa", 32, 72_000)


def test_other_ships_are_ranked_and_one_can_be_taken(board, tab):
    tab.call("Lift at Bravo").click()
    tab.click("Rank other ships")
    # The voyage costs 67,200: 48 h of hire, and 24 t of fuel at 800. An outside ship costs 90,000.
    options = tab.page.locator(".alternatives li")
    expect(options).to_have_count(3)
    expect(options.last).to_have_text("Outside shipValid+22,800 USD")
    options.last.click()
    expect(tab.figure("Cost")).to_contain_text("+22,800")


def test_mooring_hours_follow_the_change_of_clocks():
    scenario = cases.scenario(dates=True)
    alfa = scenario.fpsos[0].replace(mooring_from_hour=8, mooring_to_hour=16)
    view = view_of(WorkingPlan.of(scenario.replace(fpsos=(alfa, scenario.fpsos[1])), cases.plan()))
    nights = view["places"][0]["no_mooring"]
    assert nights[:2] == [(0, 2), (10, 26)]
    assert (178, 193) in nights  # an hour short
    assert view["clock"]["offsets"] == [(0, 60), (188, 120)]


def test_what_has_happened_cannot_be_moved(serve, open_tab, files):
    fgsp.save_plan(cases.plan().replace(at_h=60), files[1])
    board = serve(Files(*files))
    tab = open_tab(board.url)
    tab.drag(FIRST, hours=10)
    expect(tab.toast).to_have_text(board.view()["calls"][0]["locked"])
    assert tab.panel.locator("input").count() == 0
    assert board.lifts() == AS_SAVED


def test_the_downloads_hold_the_unsaved_plan(board, tab, tmp_path):
    tab.drag(FIRST, hours=6)
    saved = {}
    for kind in ("Schedule", "Report", "Notices"):
        tab.click("Download")
        with tab.page.expect_download() as download:
            tab.page.get_by_role("button", name=kind).click()
        saved[kind] = tmp_path / download.value.suggested_filename
        download.value.save_as(saved[kind])
    assert saved["Schedule"].name == "Fortnight-schedule.xlsx"
    assert fgsp.load_plan(saved["Schedule"], cases.scenario()).ships[0].calls[0].start_h == 36
    assert "21 Mar 18:00" in saved["Report"].read_text(encoding="utf-8")
    assert "ship-Auk.html" in zipfile.ZipFile(io.BytesIO(saved["Notices"].read_bytes())).namelist()
