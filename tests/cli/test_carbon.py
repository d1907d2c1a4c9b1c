"""`fgsp carbon`, and the statement in the audit's output and in the report."""

import json
import subprocess
import sys

import openpyxl
import pytest
from pytest import approx

import fgsp
from tests.auditing.cases import DISCHARGE, NAMED_LIFT, cargo, plan_of, tiny

NAME = "=[red]<b>L1"


@pytest.fixture
def run(tmp_path):
    fuels = [{"name": tiny().tankers[0].fuel, "kind": "HFO"}]
    scenario = tiny(port={"zone": "EU"}, cargoes=[cargo(name=NAME)], fuels=fuels, eu_ets_price_per_t=90)
    fgsp.save(scenario.replace(carbon_tax_per_t=0), tmp_path / "s.json")
    fgsp.save_plan(plan_of([(*NAMED_LIFT[:5], {"cargo": NAME}), DISCHARGE]), tmp_path / "p.json")

    def run(command, *flags):
        line = [sys.executable, "-m", "fgsp", command, "s.json", "p.json", *flags]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False)

    return run


def test_json_and_the_workbook_hold_the_same_figures(run, tmp_path):
    done = run("carbon", "--json", "-o", "carbon.xlsx")
    statement = json.loads(done.stdout)
    # 24 t of fuel, on two legs with one end in the EU, at 3.1631 t a tonne.
    assert (done.returncode, statement["eu_ets_t"]) == (0, approx(37.9572))
    book = openpyxl.load_workbook(tmp_path / "carbon.xlsx")
    header, *legs, _, total = book["Legs and stays"].values
    column = header.index("EU ETS (t)")
    assert sum(leg[column] for leg in legs) == approx(total[column]) == statement["eu_ets_t"]
    assert (book["Cargoes"]["B2"].value, book["Cargoes"]["B2"].data_type) == (NAME, "s")


def test_the_terminal_shows_what_is_owed_and_a_failed_audit(run):
    done = run("carbon", "--legs", "--delay", "Aframax-1:10")
    assert done.returncode == 1
    for text in (NAME, "Legs and stays", "FAILS its audit", "Carbon costs 3,416", "no price for FuelEU"):
        assert text in done.stdout


def test_only_a_workbook_is_written(run):
    done = run("carbon", "-o", "carbon.csv")
    assert (done.returncode, done.stdout) == (2, "")
    assert "end its name with .xlsx" in done.stderr


def test_the_audit_and_the_report_have_it_too(run, tmp_path):
    assert "EU ETS allowances 38.0 t" in run("audit", "--report", "r.html").stdout
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert all(title in page for title in ("Carbon statement", "Carbon by cargo", "Legs and stays"))
    assert NAME not in page
