"""Fragata lifts L1 at Alfa at hour 24 for Ours, and Theirs lifts L2 at Bravo with a ship of its own."""

import io
import json
import re
import sys
from datetime import UTC, datetime
from html import unescape

import openpyxl
import pytest

import fgsp
from fgsp._cli.app import main
from fgsp._reporting.notices.file_names import stems
from tests.reporting.cases import HOSTILE, hostile, programme, tiny

BRAVO = "Cidade de Bravo"


def owned(late_h=0):
    scenario, plan = programme(late_h)
    first, second = scenario.cargoes
    shares = [
        {"fpso": fpso.name, "name": name, "share": 0.5, "opening_m3": opening_m3}
        for fpso in scenario.fpsos
        for name, opening_m3 in (("Ours", 0), ("Theirs", 7777))
    ]
    scenario = scenario.replace(
        owners=shares,
        cargoes=[first.replace(owner="Ours", buyer="Refiner"), second.replace(owner="Theirs")],
        ports=[scenario.ports[0].replace(timezone="America/Sao_Paulo", call_cost=4321)],
        notes="Hire is dear.",
    )
    return scenario, plan


def to(result, name):
    return next(notice for notice in result.notices if notice.name == name)


def page_text(notice):
    body = notice.html().partition("<main>")[2]
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", body)).split())


def cells(notice):
    book = openpyxl.load_workbook(io.BytesIO(notice.workbook()))
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]


def all_text(notice):
    return " ".join([page_text(notice), *(str(cell.value) for cell in cells(notice))])


def names_to_send(result):
    return [notice.name for notice in result.to_send]


def test_every_reader_gets_a_page_and_a_workbook(tmp_path):
    fgsp.notices(*owned(), tmp_path / "new" / "out")
    readers = "ship-Fragata ship-Spare fpso-Alfa fpso-Cidade-de-Bravo terminal-Port owner-Ours owner-Theirs"
    expected = {f"{stem}.{ending}" for stem in readers.split() for ending in ("html", "xlsx")}
    assert {path.name for path in (tmp_path / "new" / "out").iterdir()} == expected | {"summary.html"}


def test_nobody_sees_money_or_what_is_not_theirs():
    result = fgsp.notices(*owned(), revision=1)
    for notice in result.notices:
        assert not re.search("USD|[Cc]ost|[Hh]ire|4,?321", all_text(notice))
    ours, theirs = all_text(to(result, "Ours")), all_text(to(result, "Theirs"))
    assert all(word in ours for word in ("L1", "Refiner", "Fragata", "−6,000"))
    assert not re.search("L2|Theirs|7,?777", ours)
    assert all(word in theirs for word in ("L2", "+7,777"))
    assert not re.search("L1|Ours|Refiner|Fragata|6,?000 ", theirs.replace("36,000", "").replace("36000", ""))
    assert not re.search("L2|Ours|Refiner", all_text(to(result, "Port")) + all_text(to(result, "Fragata")))


def test_times_are_local_and_named():
    result = fgsp.notices(*owned(), revision=7, issued=datetime(2027, 1, 3, 12, 30, tzinfo=UTC))
    port, ship = page_text(to(result, "Port")), page_text(to(result, "Fragata"))
    assert "Revision 7 Issued 03 Jan 2027 09:30 UTC-03" in port
    assert "America/Sao_Paulo" in port
    assert (
        "Fragata L1 Light 36,000 05 Jan 2027 15:00 UTC-03 05 Jan 2027 15:00 UTC-03 05 Jan 2027 17:00" in port
    )
    assert "Alfa Lift L1 Light 36,000 04 Jan 2027 12:00 UTC 05 Jan 2027 06:00 UTC" in ship
    (start,) = (cell for cell in cells(to(result, "Port")) if cell.value == datetime(2027, 1, 5, 17))
    assert "UTC-03" in start.number_format


def test_a_moved_voyage_is_marked_for_those_that_it_touches():
    result = fgsp.notices(*owned(late_h=2), since=owned())
    assert names_to_send(result) == ["Fragata", "Alfa", "Port", "Ours"]
    assert "05 Jan 2027 02:00 UTC was 05 Jan 2027 00:00 UTC" in page_text(to(result, "Alfa"))
    assert "05 Jan 2027 00:00 UTC" in [cell.value for cell in cells(to(result, "Alfa"))]
    assert "No change since the last notice." in page_text(to(result, BRAVO))
    assert result.revision != fgsp.notices(*owned()).revision == fgsp.notices(*owned()).revision


def test_a_cargo_given_to_another_ship_and_owner_is_withdrawn_from_the_old_ones():
    scenario, plan = owned()
    cargoes = [scenario.cargoes[0].replace(owner="Theirs", buyer="Secret"), scenario.cargoes[1]]
    swapped = plan.replace(ships=[plan.ships[0].replace(name="Spare")])
    result = fgsp.notices(scenario.replace(cargoes=cargoes), swapped, since=(scenario, plan))
    assert to(result, "Fragata").changes[0] == "The lift of L1 at Alfa is withdrawn."
    assert to(result, "Spare").changes[0] == "The lift of L1 at Alfa is new."
    assert to(result, "Port").changes == ("The discharge of L1 at Port. Ship: Spare, was Fragata.",)
    assert not re.search("Theirs|Secret|Spare", all_text(to(result, "Ours")))
    assert not re.search("Ours|Refiner|Fragata", all_text(to(result, "Theirs")))


def test_a_nominated_lift_is_the_same_lift_with_a_number():
    before = tiny(start="2027-01-04T00:00Z")
    nominated = fgsp.nominate(*before)
    (change,) = to(fgsp.notices(nominated.scenario, nominated.plan, since=before), "Alfa").changes
    assert "Cargo: ALF-001, was none; Laycan from: 04 Jan 2027 00:00 UTC, was none" in change


@pytest.mark.parametrize("hour", [5, 15, 23, 27, 35, 60])
def test_the_passing_of_time_is_no_change(hour):
    rolled = fgsp.roll(*owned(), hour, extend_h=0)
    assert names_to_send(fgsp.notices(rolled.scenario, rolled.plan, since=owned())) == []


def test_without_dates_the_hours_between_are_given_or_guessed_aloud():
    rolled = fgsp.roll(*tiny(), 36)
    guessed = fgsp.notices(rolled.scenario, rolled.plan, since=tiny())
    assert names_to_send(guessed) == []
    assert "the old hour 36" in guessed.notes[0]
    assert "8:00 14:00" in page_text(to(guessed, "Alfa"))
    extended = rolled.scenario.replace(horizon_h=120)
    with pytest.raises(fgsp.InputError, match="--elapsed"):
        fgsp.notices(extended, rolled.plan, since=tiny())
    assert names_to_send(fgsp.notices(extended, rolled.plan, since=tiny(), elapsed_h=36)) == []


def test_a_cargo_left_out_of_the_plan_is_told_and_the_notices_are_stamped():
    scenario, plan = owned()
    result = fgsp.notices(scenario, plan.replace(outside_lifts=()))
    assert "L2 Heavy 36,000 Theirs NOT PLANNED" in page_text(to(result, BRAVO))
    assert all("NOT VALID" in page_text(notice) for notice in result.notices)
    assert any("NOT VALID" in str(cell.value) for cell in cells(to(result, "Spare")))


def test_file_names_are_safe_and_distinct():
    names = ["../x", "x", "X", "a/b", "a b", "a:b", "é", "e", "CON", "?", "*", "油" * 200, "油" * 199]
    found = stems([("ship", name) for name in names])
    assert len({stem.casefold() for stem in found}) == len(names)
    assert all(re.fullmatch(r"ship-[\w-]+", stem) and len(stem.encode()) < 250 for stem in found)


def test_names_stay_text_and_pages_fit_a4(browser, tmp_path):
    result = fgsp.notices(*hostile(), tmp_path)
    page = browser.new_page(viewport={"width": 1047, "height": 700})  # A4 less its margins
    page.emulate_media(media="print")
    for name in HOSTILE[:3]:
        page.goto((tmp_path / f"{to(result, name).stem}.html").as_uri())
        assert page.locator("h1").inner_text() == page.locator("td").first.inner_text() == name
        assert page.evaluate("document.documentElement.scrollWidth") <= 1047
    page.close()
    shown = cells(to(result, "<i>Port</i>"))
    assert set(HOSTILE) <= {cell.value for cell in shown if cell.data_type == "s"}


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    fgsp.save(owned()[0], "s.json")
    for name, late_h in (("old.json", 0), ("new.json", 2)):
        fgsp.save_plan(owned(late_h)[1], name)

    def run(*options):
        monkeypatch.setattr(sys, "argv", ["fgsp", "notices", "s.json", "new.json", *options])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capsys.readouterr()

    status, out, _ = run("-o", "out", "--since", "s.json", "old.json", "--revision", "2")
    assert status == 0
    assert "Revision 2: 4 of 7 readers need a new notice." in out
    assert "Ship: Spare" in out.partition("No new notice is needed by:")[2]
    assert json.loads(run("-o", "out", "--json")[1])["notices"][0]["changed"] is True
    status, _, err = run("-o", "old.json")
    assert status == 2
    assert "it is a file" in err


def test_each_sheet_of_an_owners_workbook_says_what_it_lists():
    book = openpyxl.load_workbook(io.BytesIO(to(fgsp.notices(*owned()), "Ours").workbook()))
    assert [sheet["A1"].value.partition(": ")[2] for sheet in book] == ["liftings", "deliveries", "positions"]
