import csv
import json

import pytest
from pytest import approx
from typer.testing import CliRunner

from fgsp._cli.app import app
from fgsp._io.plans import load_plan, save_plan
from fgsp._io.scenarios import save
from fgsp._model.errors import InputError
from tests.auditing.cases import plan_of

OUTPUTS = ("--csv", "t.csv", "--report", "t.html", "--save-dir", "plans", "--workers", 1)
# The first release's columns, which spreadsheets read by position.
FIGURES = (
    "valid,status,cost,gap,co2_t,lifted_m3,lost_production_m3,unmet_demand_m3,end_stock_m3,fleet.{},voyages,"
    "mean_knots,costs.hire,costs.fuel,costs.carbon,costs.fees,costs.losses"
)
SWEEP = f"value,{FIGURES},co2_avoided_t,cost_per_t_avoided,plan_from,error,notes,"
SAVED = "cost_saved,co2_saved,cost_per_m3_saved,co2_per_m3_saved"
COMPARE = f"policy,{FIGURES},cost_per_m3,co2_kg_per_m3,{SAVED},notes,"
RISK = [
    *(
        f"{c}.{k}"
        for c in ("shut_in", "shut_in_in_horizon", "unmet_demand")
        for k in ("probability", "low", "high")
    ),
    *(f"{spread}.{key}" for spread in ("lost_production_m3", "cost") for key in ("mean", "p50", "p90")),
]
ROBUST = f"margin_h,{FIGURES},risk.runs,risk.{',risk.'.join(RISK)},extra_cost,kept_margin_h,error,notes,"


@pytest.fixture
def fgsp_command(tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder, 80 columns wide."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr("fgsp._solvers.common.kernels.cache_root", lambda: tmp_path / "cache")
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def rows(folder):
    return list(csv.DictReader((folder / "t.csv").read_text(encoding="utf-8-sig").splitlines()))


def test_sweep_gives_the_same_figures_in_every_form(fgsp_command, dear_hire, tmp_path):
    scenario = dear_hire.replace(tankers=[dear_hire.tankers[0].replace(name="[/red]: a")])
    save(scenario, tmp_path / "s.json")
    done = fgsp_command("sweep", "s.json", "--carbon-tax", "0, 200", "--json", *OUTPUTS)
    assert done.exit_code == 0, done.stderr
    costs = [point["cost"] for point in json.loads(done.stdout)["points"]]
    assert costs == approx([114_000, 141_388.8], rel=1e-4)
    assert [float(row["cost"]) for row in rows(tmp_path)] == costs
    assert ",".join(rows(tmp_path)[0]).startswith(SWEEP.format("[/red]: a"))
    assert [row["fleet.[/red]: a"] for row in rows(tmp_path)] == ["1", "1"]
    assert load_plan(tmp_path / "plans" / "carbon-tax-200.json").cost == costs[1]
    assert "Carbon tax" in (tmp_path / "t.html").read_text(encoding="utf-8")

    save(scenario.replace(rules="single-visit"), tmp_path / "s.json")
    done = fgsp_command(
        "sweep", "s.json", "--ships", "[/red]: a:0,1", "--time-limit", 3, "--workers", 1, "--barrels"
    )
    assert done.exit_code == 1, done.stderr
    assert "1 × [/red]: a" in done.stdout
    assert not list((tmp_path / "cache" / "studies").iterdir())
    assert max(map(len, done.stdout.splitlines())) <= 80


def test_compare_prints_its_table_and_writes_its_files(fgsp_command, dear_hire, tmp_path):
    save(dear_hire, tmp_path / "s.json")
    done = fgsp_command("compare", "s.json", "--fixed-speed", "Aframax:10", *OUTPUTS)
    assert done.exit_code == 0, done.stderr
    assert "9.5%" in done.stdout  # 12,000 of 126,000
    assert max(map(len, done.stdout.splitlines())) <= 80
    assert [row["policy"] for row in rows(tmp_path)] == [
        "optimised",
        "fixed speed",
        "dispatcher",
        "dedicated",
    ]
    assert load_plan(tmp_path / "plans" / "fixed-speed.json").cost == approx(126_000, rel=1e-4)
    assert (tmp_path / "t.html").exists()
    assert ",".join(rows(tmp_path)[0]).startswith(COMPARE.format("Aframax"))


def test_compare_sets_the_schedulers_own_plan_beside_the_optimised(fgsp_command, dear_hire, tmp_path):
    save(dear_hire, tmp_path / "s.json")
    save_plan(plan_of(), tmp_path / "own.json")  # at 10 knots
    done = fgsp_command("compare", "s.json", "--baseline", "own.json", "--semicolons", *OUTPUTS)
    assert done.exit_code == 0, done.stderr
    assert done.stdout.startswith("The optimised plan costs 9.5% less than your own.")
    assert max(map(len, done.stdout.splitlines())) <= 80
    own = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines(), delimiter=";"))[1]
    assert (own["policy"], own["cost"], own["cost_saved"][:5]) == ("baseline", "126000", "0,095")


def test_robust_saves_the_plan_that_it_showed_without_solving_again(fgsp_command, tiny, tmp_path):
    save(tiny, tmp_path / "s.json")
    command = ("robust", "s.json", "--margins", "0,12", "--runs", 20, *OUTPUTS)
    shown = fgsp_command(*command)
    assert shown.exit_code == 0, shown.stderr
    assert any(line.split()[:1] == ["12"] for line in shown.stdout.splitlines())
    assert "P90" in shown.stdout and "(%)" in shown.stdout
    assert max(map(len, shown.stdout.splitlines())) <= 80
    assert ",".join(rows(tmp_path)[0]).startswith(ROBUST.format("Aframax"))
    solved = {path: path.stat().st_mtime_ns for path in (tmp_path / "plans" / "solved").iterdir()}
    picked = fgsp_command(*command, "--pick", 12, "-o", "plan.json", "--json", "--barrels")
    assert solved == {path: path.stat().st_mtime_ns for path in (tmp_path / "plans" / "solved").iterdir()}
    option = json.loads(picked.stdout)["options"][1]
    plan = load_plan(tmp_path / "plan.json")
    assert (plan.margin_h, plan.cost) == (12, option["cost"])
    assert float(rows(tmp_path)[1]["risk.shut_in.probability"]) == option["risk"]["shut_in"]["probability"]


def test_bad_flags_are_refused(fgsp_command):
    for arguments, fix in [
        (("sweep", "s.json", "--carbon-tax", "0;100"), "--carbon-tax 0,100,200"),
        (("sweep", "s.json", "--carbon-tax", "0", "--hire", "1"), "one thing at a time"),
        (("robust", "s.json", "--margins", "0,12", "--pick", "5", "-o", "p.json"), "not among the margins"),
    ]:
        with pytest.raises(InputError, match=fix):
            fgsp_command(*arguments)
