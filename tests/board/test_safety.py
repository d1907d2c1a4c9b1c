"""Nothing is lost or overwritten: tabs, changed files, a killed server."""

import json
import shutil
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

from playwright.sync_api import expect

import fgsp
from fgsp._board.recovery import Recovery
from fgsp._board.server import listen
from fgsp._board.sources import Files
from tests.board import cases
from tests.board.conftest import Client
from tests.board.test_editing import AS_SAVED, FIRST


def command(*arguments):
    return [sys.executable, "-m", "fgsp", "board", *map(str, arguments), "--no-browser"]


@contextmanager
def running(*arguments):
    with subprocess.Popen(command(*arguments, "--json"), stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Client(json.loads(process.stdout.readline())["url"])
        finally:
            process.kill()


def test_edits_survive_a_reload_and_a_killed_server(files, open_tab, serve):
    with running(*files) as board:
        assert board.host.startswith("127.0.0.1:")
        tab = open_tab(board.url)
        tab.drag(FIRST, hours=6)
        tab.page.reload()
        expect(tab.call("Lift at Alfa, Auk, 21 Mar 18:00")).to_be_visible()
        assert serve(Files(*files)).lifts() == AS_SAVED  # a second board leaves the first one's edits alone
    expect(tab.banners).to_contain_text("The board's server does not answer")

    tab = open_tab(serve(Files(*files)).url)
    expect(tab.banners).to_contain_text("Your unsaved edits are back")
    expect(tab.call("Lift at Alfa, Auk, 21 Mar 18:00")).to_be_visible()
    tab.click("Undo")
    expect(tab.call(FIRST)).to_be_visible()


def test_a_port_in_use_gets_a_plain_message(files):
    with listen(0) as taken:
        port = taken.getsockname()[1]
        ended = subprocess.run(command(*files, "--port", port), capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert ended.stderr.startswith(f"error: port {port} is in use.")


def test_a_second_tab_cannot_silently_undo_the_first(board, tab, open_tab):
    other = open_tab(board.url)
    tab.hold(FIRST, hours=10)
    board.move_first_lift(36)
    expect(other.toast).to_contain_text("changed in another tab")
    tab.drop()
    expect(tab.toast).to_contain_text("Nothing was done")
    expect(tab.call("Lift at Alfa, Auk, 21 Mar 18:00")).to_be_visible()
    assert board.lifts()[0][2] == 36


def test_a_changed_plan_is_not_overwritten_and_a_changed_scenario_is_offered(board, tab, files):
    tab.drag(FIRST, hours=6)
    fgsp.save(cases.scenario(carbon_tax_per_t=200), files[0])
    expect(tab.banners).to_contain_text("The scenario, fortnight.json, has changed")
    tab.click("Load it")
    expect(tab.figure("Carbon bill")).to_have_text("43,200 USD")
    assert board.lifts()[0][2] == 36

    fgsp.save_plan(cases.plan().replace(notes=("A colleague's.",)), files[1])
    theirs = files[1].read_bytes()
    tab.click("Save")
    expect(tab.toast).to_contain_text("was not overwritten")
    tab.click("Save mine as a copy")
    assert files[1].read_bytes() == theirs
    assert fgsp.load_plan(files[1].with_name("plan-2.json")).ships[0].calls[0].start_h == 36


def test_restored_edits_do_not_overwrite_a_plan_that_changed_meanwhile(board, serve, files):
    board.move_first_lift(36)
    board.session.close()
    fgsp.save_plan(cases.plan().replace(notes=("A colleague's.",)), files[1])
    again = serve(Files(*files))
    assert again.lifts()[0][2] == 36
    assert "not overwritten" in again.do("save", expecting=409)["error"]


def test_a_schedule_is_kept_as_it_was_before_the_board_first_writes_it(serve, files):
    schedule = files[1].with_suffix(".csv")
    fgsp.save_plan(cases.plan(), schedule, cases.scenario())
    as_it_was = schedule.read_bytes()
    board = serve(Files(files[0], schedule))
    for start_h in (36, 38):
        board.move_first_lift(start_h)
        board.do("save")
    assert fgsp.load_plan(schedule, cases.scenario()).ships[0].calls[0].start_h == 38
    assert [path.read_bytes() for path in schedule.parent.glob("plan-*")] == [as_it_was]


def test_a_scenario_with_a_cargo_cancelled_is_loaded_with_a_note(board, files):
    board.move_first_lift(36)
    fgsp.save(cases.scenario(cargoes=[]), files[0])
    assert "no cargo B-1" in board.do("load")["notice"]
    assert board.lifts() == [("Auk", "Alfa", 36, 72_000), *AS_SAVED[1:]]


def test_a_broken_scenario_is_not_loaded(board, files):
    board.move_first_lift(36)
    files[0].write_text("{")
    assert "fortnight.json" in board.do("load", expecting=400)["error"]
    assert board.lifts()[0][2] == 36


def test_edits_that_no_longer_fit_the_scenario_are_set_aside(board, serve, files, state_folder):
    board.do("edit", edits=[{"kind": "port", "call": board.view()["calls"][0]["id"], "port": "Quay"}])
    board.session.close()
    files[0].write_text(files[0].read_text().replace("Quay", "Pier"))
    again = serve(Files(*files))
    (kept,) = state_folder.rglob("*.unused")
    assert str(kept) in again.ask("status")["notice"]
    assert again.lifts() == AS_SAVED


def test_a_saved_sample_of_unsaved_edits_still_opens(serve, files):
    source = Files(files[0], None)
    with closing(Recovery(source)) as recovery:
        recovery.path.parent.mkdir(parents=True)
        shutil.copy(Path(__file__).with_name("unsaved-format-1.json"), recovery.path)
    assert serve(source).lifts()[0] == ("Auk", "Alfa", 36, 72_000)
