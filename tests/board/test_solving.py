"""Searches in the worker, what-ifs, and their review."""

import re

import psutil
from playwright.sync_api import expect

import fgsp
from fgsp._board import searches
from fgsp._board.sources import Files
from tests.board import cases
from tests.board.test_editing import AS_SAVED, FIRST


def test_the_rest_is_fixed_round_an_edit_and_a_crash_loses_nothing(board, tab, monkeypatch):
    monkeypatch.setattr(searches, "FIX_S", 30)
    # With only 30,000 m³ lifted, Alfa is full again at hour 108, before its next lift.
    tab.call(FIRST).click()
    tab.page.get_by_label("Volume").fill("30000")
    tab.click("Apply")
    expect(tab.verdict).to_contain_text("fault")
    edited = board.lifts()

    board.session.worker.warm()
    worker = psutil.Process(board.session.worker._process.pid)
    worker.suspend()
    tab.click("Fix the rest")
    expect(tab.panel).to_contain_text("Fixing the rest")
    worker.kill()
    expect(tab.banners).to_contain_text("The solver failed")
    assert board.lifts() == edited

    tab.click("OK")
    tab.click("Fix the rest")
    expect(tab.verdict).to_have_text("Valid")
    tab.press("Escape")
    expect(tab.panel).to_contain_text("proposed changes")
    assert board.lifts() == edited
    tab.click("Accept")
    assert board.view()["figures"]["valid"]
    assert ("Auk", "Alfa", 30, 30_000) in board.lifts()
    tab.click("Undo")
    assert board.lifts() == edited


def test_optimise_keeps_a_pinned_lift_and_improves_the_rest(board, tab):
    board.do("edit", edits=[{"kind": "port", "call": board.view()["calls"][2]["id"], "port": "Quay"}])
    expect(tab.call("Discharge at Quay")).to_be_visible()  # which charges 5,000 a call
    cost = board.view()["figures"]["cost"]
    tab.call(FIRST).click()
    tab.click("Pin")
    tab.page.get_by_label("Time to optimise for").select_option("600")
    tab.click("Optimise")
    expect(tab.page.locator("#verdict")).to_have_text(re.compile("(Best so far|Proposed)Valid"))
    expect(tab.call("Discharge at Quay")).to_have_count(0)
    tab.press("Escape")
    tab.click("Accept")
    expect(tab.call(f"{FIRST}, 72,000 m³, pinned")).to_be_visible()
    assert board.view()["figures"]["cost"] < cost


def test_a_what_if_draws_its_closures_and_holds(board):
    closure = {"kind": "close", "target": "Alfa", "from": "20", "to": "40"}
    hold = {"kind": "delay", "target": "Fulmar", "hours": "5"}  # from its departure
    view = board.ask("whatif", disturbances=[closure, hold])["view"]
    assert [place["closed"] for place in view["places"]] == [[[20, 40]], [], [], []]
    assert [[period[:2] for period in ship["stoppages"]] for ship in view["ships"]] == [[], [[96, 101]], []]


def test_with_no_plan_it_solves_and_stops_with_its_best(serve, open_tab, files):
    board = serve(Files(files[0], None))
    board.do("optimise", seconds=600)
    tab = open_tab(board.url)
    expect(tab.verdict).to_have_text("Valid")
    expect(tab.call("Lift at Alfa").first).to_be_visible()
    tab.press("Escape")
    expect(tab.page.locator("#unsaved")).to_be_visible()
    tab.click("Save")
    assert fgsp.audit(cases.scenario(), fgsp.load_plan(files[0].with_name("fortnight-plan.json"))).valid


def test_a_what_if_shows_its_causes_and_can_be_dropped_or_replanned(board, tab, monkeypatch):
    monkeypatch.setattr(searches, "REPLAN_S", 30)

    def hold_auk():
        tab.press("w")
        tab.type("", "Auk", "24", "16\n")  # from its departure, so it pumps at 54 and not at 30
        expect(tab.page.locator("#verdict")).to_contain_text("3,000 m³ shut in")

    hold_auk()
    expect(tab.panel.locator(".findings")).to_contain_text("Auk is held for 24")
    expect(tab.page.locator("#rows .former")).to_have_count(2)
    tab.click("Drop it")
    expect(tab.verdict).to_have_text("Valid")

    hold_auk()
    tab.click("Replan")
    expect(tab.page.locator("#verdict")).to_have_text(re.compile("(Best so far|Proposed)Valid"))
    tab.press("Escape")
    expect(tab.panel).to_contain_text("proposed changes")
    tab.click("Discard")
    assert board.lifts() == AS_SAVED
    assert not board.ask("status")["unsaved"]
