"""The price of the preferences, and those that a plan misses, in the audit and the report."""

import json
import sys

import pytest

import fgsp
from fgsp._auditing.preference_notes import is_preference_note, preference_notes
from fgsp._cli.app import main
from fgsp._model.display import Display
from fgsp._reporting.preferences import price_notes
from tests.auditing.cases import DISCHARGE, NAMED_LIFT, cargo, plan_of, tiny

MISS = "starts 4.0 h before its laycan ends; buffer_h is 6."


def case(**account):
    return tiny(cargoes=[cargo()], buffer_h=6), plan_of([NAMED_LIFT, DISCHARGE], **account)


@pytest.mark.parametrize(
    ("account", "start"),
    [
        ({"preferences_cost": 10_000}, "The preferences cost 10,000 "),
        ({"preferences_cost": 10_000, "margin_h": 2}, "The preferences and the margin of 2 h cost 10,000 "),
        ({"margin_cost": 10_000, "margin_h": 2}, "The margin of 2 h costs 10,000 "),
    ],
)
def test_a_price_is_shown_until_the_plan_costs_something_else(account, start):
    scenario, plan = case(cost=50_000, **account)
    display, outcome = Display.of(scenario), fgsp.audit(scenario, plan)
    [note] = price_notes(display, plan, outcome)
    assert note.startswith(start)
    assert "(25.0%)" in note
    assert not price_notes(display, plan.replace(cost=49_000), outcome)


def test_the_report_gives_the_price_and_todays_misses_once(tmp_path):
    stale = "The lift of L1 is 5 m³ under its nominal volume."
    scenario, plan = case(cost=50_000, preferences_cost=10_000)
    plan = plan.replace(notes=(stale, "Agreed by phone.", *preference_notes(scenario, plan)))
    fgsp.report(scenario, plan, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    texts = ("The preferences cost 10,000", MISS, "Agreed by phone.", stale)
    assert [page.count(text) for text in texts] == [1, 1, 1, 0]


def test_the_note_of_each_preference_is_known_as_one():
    terms = cargo(volume_m3=37_000, tolerance=0.1)
    scenario = tiny(cargoes=[terms], buffer_h=6, keep_nominal=True, max_laden_wait_h=1)
    notes = preference_notes(scenario, plan_of([NAMED_LIFT, (*DISCHARGE[:3], 80, DISCHARGE[4])]))
    assert list(map(is_preference_note, notes)) == [True] * 3


def test_the_audit_lists_the_misses_and_still_passes(tmp_path, monkeypatch, capsys):
    scenario, plan = case()
    fgsp.save(scenario, tmp_path / "s.json")
    fgsp.save_plan(plan, tmp_path / "p.csv", scenario)
    monkeypatch.chdir(tmp_path)

    def audit(*flags):
        monkeypatch.setattr(sys, "argv", ["fgsp", "audit", "s.json", "p.csv", *flags])
        with pytest.raises(SystemExit) as stop:
            main()
        assert not stop.value.code
        return capsys.readouterr().out

    assert MISS in " ".join(audit().split())
    [note] = json.loads(audit("--json"))["missed_preferences"]
    assert MISS in note
    assert "starts 3.0 h before" in audit("--json", "--delay", f"{plan.ships[0].name}:1")
