"""The public API, as a notebook uses it."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from plotly.graph_objects import Figure

import fgsp
from fgsp._model import plan as plan_records
from fgsp._model import scenario as scenario_records
from fgsp._model.base import Record
from fgsp._studies.compare import Alternative
from fgsp._studies.kpis import replayed
from fgsp._studies.robust import MarginOption
from fgsp._studies.sweep import Point
from tests.reporting.cases import programme, tiny

NAME = "<b>Alfa</b>"
HELD = [fgsp.Disturbance(kind="delay", target="Aframax-1", hours=10)]


@pytest.fixture(scope="module")
def results():
    scenario, plan = tiny(fpso=NAME)
    figures, risk = replayed(scenario, plan), fgsp.risk(scenario, plan, runs=10, workers=1)
    quick = {"time_limit_s": 0.3, "workers": 1}
    return {
        "Scenario": scenario,
        "Plan": plan,
        "Audit": fgsp.audit(scenario, plan, HELD),
        "WhatIf": fgsp.whatif(scenario, plan, HELD),
        "CriticalTasks": fgsp.critical_tasks(scenario, plan, workers=1),
        "Risk": risk,
        "Replan": fgsp.replan(scenario, plan, 10, **quick),
        "Repair": fgsp.repair(scenario, plan, **quick),
        "Roll": fgsp.roll(scenario, plan, 10, **quick),
        "Comparison": fgsp.Comparison((Alternative("optimised", figures), Alternative("dedicated", None))),
        "Sweep": fgsp.Sweep("hire", None, "Hire", (Point(1, figures), Point(2, None, error="lost")), ()),
        "Robustness": fgsp.Robustness((MarginOption(0, figures, risk, 0, 4), MarginOption(48, None))),
    }


@pytest.mark.parametrize(
    ("kind", "told", "column", "values"),
    [
        ("Scenario", "5 days, 1 FPSO", "stock_m3", [76_000]),
        ("Plan", "1 ship, 2 calls", "place", [NAME, "Port"]),
        ("Audit", "NOT VALID, 1 violation", "start_h", [54, 74]),
        ("WhatIf", "3,000 m³ of production is shut in", "late_h", [10, 10]),
        ("CriticalTasks", "least slack 4.0 h", "first_loss_at", [NAME]),
        ("Risk", "10 runs", "place", [NAME]),
        ("Replan", "0 calls changed, valid", "place", []),
        ("Repair", "0 calls changed, valid", "place", []),
        ("Roll", "to hour 10.0", "place", []),
        ("Comparison", "Only the optimised plan is valid", "policy", ["optimised", "dedicated"]),
        ("Sweep", "1 of 2", "valid", [True, False]),
        ("Robustness", "1 margin", "margin_h", [0, 48]),
    ],
)
def test_every_result_shows_itself(results, kind, told, column, values):
    result = results[kind]
    assert repr(result).startswith(f"<{kind}: ") and told in repr(result)
    assert len(str(result)) <= 202
    assert told in result._repr_html_() and NAME not in result._repr_html_()
    assert told in " ".join(result.summary().split())
    assert max(map(len, result.summary().splitlines())) <= 80
    assert result.to_frame()[column].tolist() == values


def test_every_record_is_exported():
    records = {
        name
        for module in (scenario_records, plan_records)
        for name, kind in vars(module).items()
        if isinstance(kind, type) and issubclass(kind, Record) and name not in ("Record", "Place")
    }
    assert "Fpso" in records and records <= set(fgsp.__all__)
    assert all(getattr(fgsp, name).__name__.endswith(name) for name in fgsp.__all__)


def test_a_bare_import_loads_nothing_and_still_plots():
    code = "import sys, fgsp; assert 'pydantic' not in sys.modules\n"
    code += "fgsp.plotting.gantt; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_a_plans_figures():
    scenario, plan = programme()
    gantt = fgsp.plotting.gantt(scenario, plan, by_grade=True, dates=False)
    (lifts,) = gantt.select_traces({"name": "Lift", "type": "bar"})
    assert (lifts.base, lifts.x, len(set(lifts.marker.color))) == ((24, 20), (6, 6), 2)
    assert {"Light", "Heavy", "Laycan"} <= {trace.name for trace in gantt.data if trace.showlegend}
    assert "Cidade de Bravo" in fgsp.plotting.gantt(scenario, plan, by="berth").layout.yaxis.ticktext
    stocks = fgsp.plotting.stocks(scenario, plan)
    ashore = next(stocks.select_traces({"name": "Port (Light)"}))
    assert (ashore.y[0], ashore.y[-1], ashore.xaxis) == (0, 36_000, "x2")
    layout = fgsp.plotting.voyage_map(scenario, plan).layout
    assert "Alfa" in [text.text for text in layout.annotations]
    assert layout.plot_bgcolor != gantt.layout.plot_bgcolor  # the sea


@pytest.mark.parametrize(
    ("said", "asked", "dated"),
    [({}, None, True), ({"dates": False}, None, False), ({"dates": False}, True, True), ({}, False, False)],
)
def test_charts_show_dates_unless_the_scenario_or_the_caller_says_not(said, asked, dated):
    figure = fgsp.plotting.gantt(*tiny(start="2027-01-04T00:00:00Z", **said), dates=asked)
    assert (figure.layout.xaxis.type == "date") == dated


def test_the_mark_of_a_broken_rule_is_clear_of_the_volume():
    figure = fgsp.plotting.gantt(*tiny(start_h=54), by="berth")
    (lift,) = figure.select_traces({"name": "Lift", "type": "bar"})
    cross = next(figure.select_traces({"mode": "markers", "showlegend": False}))
    assert cross.y[0] == pytest.approx(lift.y[0] - lift.width / 2, abs=0.01)


def test_the_studies_figures(results):
    scenario, plotting = results["Scenario"], fgsp.plotting
    assert plotting.comparison(scenario, results["Comparison"]).data[0].x == (50_000,)
    assert plotting.sweep(scenario, results["Sweep"]).data[0].y == (50_000, None)
    assert plotting.sweep(scenario, results["Sweep"]).layout.yaxis.range == pytest.approx((48_750, 51_250))
    assert plotting.robustness(scenario, results["Robustness"]).data[0].x == (50_000,)
    assert plotting.critical_tasks(results["CriticalTasks"]).data[0].x == pytest.approx([4], abs=0.01)
    assert sum(plotting.risk(scenario, results["Risk"]).data[0].y) == pytest.approx(1)
    assert isinstance(plotting.stock_bands(scenario, results["Risk"]), Figure)


def test_the_page_of_the_critical_tasks_needs_its_plan(results, tmp_path):
    study = results["Scenario"], results["CriticalTasks"], tmp_path / "page.html"
    with pytest.raises(fgsp.InputError, match="plan="):
        fgsp.study_report(*study)
    with pytest.raises(fgsp.InputError, match="an HTML page"):
        fgsp.study_report(*study[:2], tmp_path / "page.pdf", plan=results["Plan"])
    fgsp.study_report(*study, plan=results["Plan"])
    assert "<title>Critical tasks" in study[2].read_text(encoding="utf-8")


def test_the_bands_of_the_tanks_most_at_risk_come_first():
    scenario, plan = tiny(start_h=47.9)
    calm = scenario.fpsos[0].replace(name="Calm", stock_m3=0)
    scenario = scenario.replace(fpsos=[calm, *scenario.fpsos])
    bands = fgsp.plotting.stock_bands(scenario, fgsp.risk(scenario, plan, runs=10, workers=1))
    assert bands.data[0].name == "Alfa"


def test_plans_that_cost_the_same_are_said_to(results):
    figures = results["Comparison"].alternatives[0].figures
    result = fgsp.Comparison(
        (Alternative("optimised", figures), Alternative("baseline", figures, cost_saved=0))
    )
    assert "costs the same as your own" in repr(result)


def test_the_saving_per_volume_leaves_out_sunk_hire():
    figures = replayed(*programme())
    shares = {"cost_per_m3_saved": -0.07, "variable_cost_saved": 0.12, "variable_cost_per_m3_saved": 0.03}
    own = Alternative("baseline", figures, cost_saved=0.02, **shares)
    told = repr(fgsp.Comparison((Alternative("optimised", figures), own)))
    assert "12.0% less changeable cost, 3.0% less per volume lifted" in told


def test_the_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "notebook.py"))
    assert cells["plan"].is_valid
    assert "L001" in set(cells["plan"].to_frame().cargo)
    assert {path.name for path in tmp_path.iterdir()} == {"gantt.html", "plan.html", "risk.html"}
