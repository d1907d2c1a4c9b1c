"""Disturbances from flags and files."""

from datetime import datetime

import pytest

from fgsp._io.disturbances import load_disturbances, parse_flag
from fgsp._io.parsing.times import parse_hour
from fgsp._model.disturbance import Disturbance
from tests.io.cases import problems_of, tiny, write_rows

SCENARIO = tiny(start="2027-01-04", timezone="Europe/Oslo")


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("delay", "Aframax-1:10", {"target": "Aframax-1", "hours": 10}),
        ("delay", "a:b @c-1:1.5d@2027-01-05 06:00", {"target": "a:b @c-1", "hours": 36, "from_h": 30}),
        ("out", "Aframax-1:5-10", {"target": "Aframax-1", "from_h": 5, "to_h": 10}),
        ("out", "x:2027-01-05T10:00", {"target": "x", "from_h": 34}),
        ("out", "x:2027-01-05T10:00-0300", {"target": "x", "from_h": 38}),
        ("out", "x:2027-01-05T10:00-96", {"target": "x", "from_h": 34, "to_h": 96}),
        ("close", "Port:2027-01-05-2027-01-06", {"target": "Port", "from_h": 24, "to_h": 48}),
        ("close", "Port:2027-01-05T00:00Z..3d", {"target": "Port", "from_h": 25, "to_h": 72}),
        ("slow", "x:20%@1d-2d", {"target": "x", "percent": 20, "from_h": 24, "to_h": 48}),
        ("pumping", "Alfa:-30%", {"target": "Alfa", "percent": -30}),
        ("production", "Alfa:+10%@5", {"target": "Alfa", "percent": 10, "from_h": 5}),
    ],
)
def test_flags(kind, text, expected):
    assert parse_flag(kind, text, SCENARIO) == Disturbance(kind=kind, **expected)


@pytest.mark.parametrize(
    ("kind", "text", "said"),
    [
        ("delay", "x", "SHIP:HOURS[@HOUR]"),
        ("delay", "x:nan", "not a number"),
        ("delay", "x:-1", "must not be negative"),
        ("delay", "x:1@2026-12-01", "before the scenario's start"),
        ("close", "Port:10", "not a period"),
        ("close", "Port:10-5", "before it starts"),
        ("out", "x:05/01/2027 10:00", "ambiguous"),
        ("out", "x:2027-03-28 02:30", "the clocks change"),
        ("pumping", "Alfa:30%", "-30% for slower"),
        ("production", "Alfa:10", "not a percentage"),
    ],
)
def test_flags_that_are_refused(kind, text, said):
    assert said in problems_of(parse_flag, kind, text, SCENARIO)[0]


def test_a_date_needs_a_start():
    assert "'start'" in problems_of(parse_hour, "2027-01-05", tiny())[0]


@pytest.mark.parametrize("name", ["d.csv", "d.xlsx"])
def test_a_table_in_dates_and_days(tmp_path, name):
    rows = [
        ["Kind", "Target", "From", "To", "Duration (days)", "Percent"],
        ["Close", "Port", datetime(2027, 1, 5), datetime(2027, 1, 6, 12)],
        ["delay", "Aframax-1", None, None, 2],
        ["production", "Alfa", None, None, None, "-10%"],
    ]
    assert load_disturbances(write_rows(tmp_path / name, rows), SCENARIO) == (
        Disturbance(kind="close", target="Port", from_h=24, to_h=60),
        Disturbance(kind="delay", target="Aframax-1", hours=48),
        Disturbance(kind="production", target="Alfa", percent=-10),
    )


def test_all_the_slips_in_a_table(tmp_path):
    rows = [
        ["kind", "target", "percent"],
        ["slow", "x", 0.2],
        ["close", "Prot"],
        ["delay", "x"],
        ["stop", "x"],
    ]
    problems = problems_of(load_disturbances, write_rows(tmp_path / "d.xlsx", rows), SCENARIO)
    said = ["Write 20 for 20%", "Did you mean 'Port'", "required for 'delay'", "'stop' is not known"]
    assert [words in problem for words, problem in zip(said, problems, strict=True)] == [True] * 4
