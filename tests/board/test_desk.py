"""A desk on the board: the morning, and revisions."""

import pytest
from playwright.sync_api import expect

from fgsp._board.morning import _value
from fgsp._board.sources import DeskFolder
from fgsp._desk import Desk
from tests.board import cases


@pytest.fixture
def desk(tmp_path):
    return Desk.start(tmp_path / "desk", cases.scenario(barrels=True), cases.plan())


@pytest.fixture
def board(serve, desk, tmp_path):
    return serve(DeskFolder(tmp_path / "desk"))


def test_the_morning_is_typed_reviewed_and_accepted_as_a_revision(desk, tab):
    page = tab.page
    tab.press("ArrowDown", "m")
    stock = page.get_by_label("Bravo: Volume (bbl)")
    expect(stock).to_have_value("407580")  # 64,800 m³ at hour 24
    stock.fill("plenty")
    tab.click("Add news")
    tab.type("Quay", "2027-03-25 06:00", "26 Mar 06:00")
    tab.click("Review the changes")
    expect(page.locator("#morning-error")).to_contain_text("Row 2, Volume (bbl): 'plenty' is not a number")

    stock.fill("420,000")
    page.reload()
    tab.click("Morning")
    expect(stock).to_have_value("420,000")
    tab.click("Review the changes")
    expect(tab.panel).to_contain_text("12,420 bbl more")
    assert desk.latest().number == 1
    expect(page.locator(".call[aria-selected]")).to_have_count(0)  # its id may now be another call's

    tab.click("Accept as a revision")
    expect(page.locator("#source")).to_have_text("desk, revision 2")
    today = desk.latest().scenario
    assert today.fpsos[1].stock_m3 == pytest.approx(66_775, abs=1)
    assert [(period.from_h, period.to_h) for period in today.ports[1].closed] == [(96, 120)]

    tab.press("r")
    page.get_by_role("button", name="Revision 1").click()
    expect(page.locator("#corner")).to_contain_text("20 Mar")
    tab.click("Restore revision 1")
    assert (desk.latest().number, desk.latest().restores) == (3, 1)


def test_edits_are_saved_as_a_revision_unless_the_desk_has_moved_on(desk, board):
    board.move_first_lift(36)
    assert "Save your edits" in board.ask("expected", expecting=400, to="24")["error"]
    assert board.do("save")["said"] == "Saved as revision 2."
    assert desk.latest().plan.ships[0].calls[0].start_h == 36

    board.move_first_lift(38)
    desk.back(1)
    board.do("save", expecting=409)
    status = board.ask("status")
    assert (status["outdated"], status["load_drops_edits"]) == ("The desk has moved on to revision 3.", True)
    assert desk.latest().number == 3
    board.do("load")
    assert board.lifts()[0][2] == 30


def test_a_time_with_a_plus_counts_from_the_morning(tiny):
    assert [_value(tiny, "to_h", text, 24) for text in ("+48h", "48")] == [72, 48]
