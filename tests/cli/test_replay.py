"""`fgsp audit`, `whatif` and `risk`, as a user runs them."""

import json
import sys

import pytest

from fgsp._cli.app import main
from fgsp._io.plans import save_plan
from fgsp._io.scenarios import save
from fgsp._studies.risk.outcome import Uncertainty
from tests.auditing.cases import plan_of, tiny


@pytest.fixture
def fgsp(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    save(tiny(start="2027-01-04T00:00:00Z", tanker={"deadweight_t": 110_000}), "tiny.json")
    save_plan(plan_of(), "plan.json")

    def run(command, *options):
        monkeypatch.setattr(sys, "argv", ["fgsp", command, "tiny.json", "plan.json", *options])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capsys.readouterr()

    return run


def test_audit_as_json(fgsp):
    status, out, _ = fgsp("audit", "--json")
    result = json.loads(out)
    assert (status, result["valid"], result["cost"], result["violations"]) == (0, True, 50_000, [])
    assert (result["tanks"][0]["min_margin_h"], result["emissions"][0]["cii_rating"]) == (4, "A")


@pytest.mark.parametrize("command", ["audit", "whatif"])
def test_the_worked_example_as_json(fgsp, command):
    status, out, _ = fgsp(command, "--delay", "Aframax-1:10", "--json", "--barrels")
    result = json.loads(out)
    assert (status, result["valid"], result["lost_production_m3"]) == (1, False, 3000)
    (violation,) = result["violations"]
    assert (violation["kind"], violation["place"], violation["hour"]) == ("shut_in", "Alfa", 48)
    assert "3,000 m³" in violation["message"]
    assert result["waits"][0]["cause"] == "held"
    assert fgsp(command, "--delay", "Aframax-1:4")[0] == 0


def test_flags_repeat_and_combine_with_a_file(fgsp, tmp_path):
    (tmp_path / "storm.json").write_text('[{"kind": "close", "target": "Alfa", "from_h": 40, "to_h": 50}]')
    flags = "--close", "Alfa:2027-01-06T01:00..2027-01-06T04:00", "--close", "Alfa:51-60"
    result = json.loads(fgsp("whatif", "--disturbances", "storm.json", *flags, "--json")[1])
    assert (len(result["disturbances"]), result["slips"][0]["start_h"]) == (3, 62)


def test_whatif_with_no_disturbance_lists_critical_tasks(fgsp):
    status, out, _ = fgsp("whatif", "--json")
    assert (status, json.loads(out)["critical_tasks"][0]["slack_h"]) == (0, 4)


def test_risk_as_json(fgsp):
    status, out, err = fgsp("risk", "--runs", "40", "--production-spread", "0", "--json")
    result = json.loads(out)
    assert (status, result["runs"], result["uncertainty"]["production_percent"]) == (0, 40, 0)
    assert result["shut_in"]["low"] <= result["shut_in"]["probability"] < result["shut_in"]["high"]
    assert "40 of 40" in err


def test_the_help_states_the_true_defaults(fgsp):
    text = " ".join(fgsp("risk", "--help")[1].split())
    assert all(f"[default: {figure:g}]" in text for figure in vars(Uncertainty()).values())


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["audit"], "Rating"),
        (["whatif"], "05 Jan 06:00"),
        (["whatif", "--delay", "Aframax-1:10"], "18,869 bbl lost"),
        (["whatif", "--out", "Aframax-1:35"], "never"),
        (["risk", "--runs", "30"], "Shut-in within the horizon"),
    ],
)
def test_the_terminal_and_the_page(fgsp, tmp_path, arguments, shown):
    _, out, _ = fgsp(*arguments, "--barrels", "--dates", "--report", "page.html")
    assert shown in out
    assert "…" not in out
    assert "Alfa" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["whatif", "--delay", "Aframx-1:3"], "Did you mean 'Aframax-1'?"),
        (["audit", "--close", "Alpha:1-2"], "Did you mean 'Alfa'?"),
        (["risk", "--sailing-spread", "-1"], "from 0 to 100"),
        (["risk", "--waves", "none.csv"], "none.csv"),
        (["audit", "--report", "plan.json"], "plan.json"),
    ],
)
def test_bad_input_exits_with_2(fgsp, arguments, hint):
    status, out, err = fgsp(*arguments)
    assert (status, out) == (2, "")
    assert hint in err


def test_the_scenarios_units_hold_unless_a_flag_says_otherwise(fgsp):
    save(tiny(start="2027-01-04T00:00:00Z", barrels=True, dates=True), "tiny.json")
    out = fgsp("whatif", "--delay", "Aframax-1:10")[1]
    assert "18,869 bbl" in out and "06 Jan 00:00" in out and "m³" not in out
    out = fgsp("whatif", "--delay", "Aframax-1:10", "--m3", "--hours")[1]
    assert "3,000 m³" in out and "Jan" not in out and "bbl" not in out


def test_a_tight_plan_is_valid_with_a_warning(fgsp):
    status, out, _ = fgsp("audit")
    assert status == 0
    assert out.count("Warning: Alfa") == 1
    assert "fgsp repair" not in out


def test_audit_offers_repair_for_a_lift_with_no_discharge(fgsp):
    plan = plan_of()
    save_plan(plan.replace(ships=[plan.ships[0].replace(calls=plan.ships[0].calls[:1])]), "plan.json")
    status, out, _ = fgsp("audit")
    assert status == 1
    assert "fgsp repair" in " ".join(out.split())


def test_risk_leads_with_the_horizon(fgsp):
    # The plan leaves Alfa full at hour 120, so a day of cover is always lost.
    save(tiny(end_cover_h=24), "tiny.json")
    result = json.loads(fgsp("risk", "--runs", "20", "--json")[1])
    within = result["shut_in_in_horizon"]["probability"]
    assert 0 < within < result["shut_in"]["probability"]
    assert fgsp("risk", "--runs", "20")[1].startswith(
        f"A shut-in within the horizon in {within:.0%} of 20 runs"
    )
