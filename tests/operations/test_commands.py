import json

import pytest
from typer.testing import CliRunner

from fgsp import InputError, audit, load, load_plan, save, save_plan
from fgsp._cli.app import app
from tests.operations.cases import CALLS, PLAN, plan_of, tiny


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tiny(start="2027-01-04T00:00:00", timezone="America/Sao_Paulo"), "s.json")
    save_plan(PLAN, "p.json")


def run(line):
    command, *rest = line.split()
    arguments = [command, "s.json", "p.json", *rest, "--work-limit", "0.05", "--workers", "1"]
    return CliRunner().invoke(app, [*arguments, "--time-limit", "1e5"], catch_exceptions=False)


def test_replan_prints_a_plan_with_the_comparison(tmp_path):
    done = run("replan --at 30 --delay Aframax-1:8 --json -o new.json")
    result = json.loads(done.stdout)
    assert (done.exit_code, result["lost_production_m3"]) == (0, 0)
    assert result["doing_nothing"]["lost_production_m3"] == 2000
    assert result["ships"] == json.loads((tmp_path / "new.json").read_text())["ships"]


def test_replan_says_when_a_pin_cannot_be_kept():
    done = run("replan --at 30 --delay Aframax-1:8 --pin alfa@40 --dates")
    assert "The pinned call of Aframax-1 at Alfa, 05 Jan 20:00, could not be kept" in done.stdout


def test_replan_gives_the_cause_of_a_late_cargo():
    cargo = {"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "from_h": 40, "to_h": 45}
    save(tiny(cargoes=[cargo]), "s.json")
    save_plan(plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1]), "p.json")
    assert "Alfa closed" in run("replan --at 30 --close Alfa:30-45").stdout


def test_replan_suggests_a_name_for_a_misspelt_pin():
    with pytest.raises(InputError, match="Did you mean 'Alfa'"):
        run("replan --at 30 --pin Alpha")


def test_a_morning_of_typing_over_the_sheet(tmp_path):
    assert run("roll --to 2027-01-05T12:00 --blank-actuals a.csv --barrels").exit_code == 0
    sheet = tmp_path / "a.csv"
    assert "591242" in sheet.read_text()  # 94,000 m³
    sheet.write_text(sheet.read_text().replace("591242", "610000"))
    done = run("roll --to 2027-01-05T12:00 --actuals a.csv -o new.xlsx --plan-out new.csv --barrels --dates")
    shown = " ".join(done.stdout.split())
    assert (done.exit_code, "18,758 bbl more" in shown, "15 kn, was 10" in shown) == (0, True, True)
    new = load("new.xlsx")
    assert (new.barrels, audit(new, load_plan("new.csv", new)).valid) == (False, True)


def test_roll_exits_1_if_oil_will_be_lost_and_still_saves(tmp_path):
    (tmp_path / "a.json").write_text('[{"kind": "stock", "target": "Alfa", "volume_m3": 99000}]')
    done = run("roll --to 36 --actuals a.json -o new.json --plan-out new-plan.json --json")
    result = json.loads(done.stdout)
    assert (done.exit_code, result["valid"], result["lost_production_m3"]) == (1, False, pytest.approx(2000))
    assert result["differences"][0]["expected_m3"] == 94_000
    assert load("new.json").fpsos[0].stock_m3 == result["scenario"]["fpsos"][0]["stock_m3"] == 99_000


@pytest.mark.parametrize(
    "flags", ["", "-o s.json", "-o new.json --plan-out new.json", "-o n.json --extend x"]
)
def test_roll_refuses_outputs_that_would_lose_something(flags):
    with pytest.raises(InputError):
        run(f"roll --to 36 {flags}")


def test_repair_saves_only_a_plan_that_keeps_the_edit(tmp_path):
    save_plan(plan_of(CALLS[0] | {"start_h": 5, "pinned": True}), "p.json")
    done = run("repair -o new.json")
    assert (done.exit_code, "Valid" in done.stdout, (tmp_path / "new.json").exists()) == (1, False, False)
    assert "cannot be kept" in done.stdout
    save_plan(plan_of(CALLS[0] | {"pinned": True}), "p.json")
    done = run("repair -o new.json --json")
    assert (done.exit_code, [change["kind"] for change in json.loads(done.stdout)["changes"]]) == (
        0,
        ["added"],
    )
    assert load_plan("new.json").cost == pytest.approx(50_000)
