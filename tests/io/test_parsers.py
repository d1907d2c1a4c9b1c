"""Our own parsers give the right value or a refusal, and nothing else."""

import math
from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgsp._io.disturbances import FORMS, parse_flag
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.numbers import parse_number, unambiguous
from fgsp._io.parsing.positions import parse_angle
from fgsp._io.parsing.times import parse_date, parse_hour
from fgsp._io.plans import load_edited, load_plan
from fgsp._io.scenarios import load, save, scenario_data
from fgsp._io.tabular.columns import column_for
from fgsp._io.tabular.layouts import LAYOUTS
from fgsp._io.waves import load_waves
from fgsp._model.errors import InputError
from fgsp._reporting.schedule import save_plan
from tests.io.cases import programme_plan, read_rows, with_programme, write_rows

SCENARIO = with_programme()
WORDS = """0 1 9 25 60 999 2027 1e9 1e999 . , : ; - + − ± % / @ .. ( ) [ ] ° ' " # = ² ٣ S W N T Z h d pm
m3 bbl Mbbl per USD $ jan UTC CET 2027-01-05 9999-12-31 0001-01-01 24:00 +03:00 none outside yes nan
Maricá Jetty Albatroz Spot-1 L000 L001 Light"""
PIECES = [*WORDS.split(), "cargo ", " ", "\n", "\0", "9" * 400]
jumble = st.lists(st.sampled_from(PIECES), max_size=5).map("".join)


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzzed")
    save(SCENARIO, folder / "scenario")
    save_plan(programme_plan(), folder / "plan.csv", SCENARIO)
    return folder


@seeded(50)
@given(st.integers(-(10**9), 10**9), st.integers(0, 99), st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]))
def test_a_number_in_any_locale(whole, cents, marks):
    text = f"{whole:,}".replace(",", marks[0]) + f"{marks[1]}{cents:02}"
    assert parse_number(text, Locale()) == float(f"{whole}.{cents:02}")


@seeded(50)
@given(st.floats(-1e15, 1e15) | st.integers(0, 10**6).map(lambda n: n / 1000), st.sampled_from(".,"))
def test_a_number_that_we_write(number, mark):
    assert parse_number(unambiguous(number, mark), Locale()) == number


@seeded(50)
@given(
    st.datetimes(datetime(1900, 1, 1), datetime(2999, 1, 1)),
    st.sampled_from(
        ["%Y-%m-%dT%H:%M", "%d %b %Y %I:%M %p", "%B %d, %Y %Hh%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"]
    ),
)
def test_a_date_is_right_or_called_ambiguous(moment, form):
    moment = moment.replace(second=0, microsecond=0, fold=0)
    if "/" in form and moment.month != moment.day <= 12:
        with pytest.raises(ValueError, match="ambiguous"):
            parse_date(moment.strftime(form), Locale())
    else:
        assert parse_date(moment.strftime(form), Locale()) == moment


@seeded(50)
@given(
    st.tuples(st.integers(0, 179), st.integers(0, 59), st.integers(0, 59)),
    st.sampled_from(
        ["{}°{}'{}\"W", "W {:03} {:02} {:02}", "{}-{}-{} w", "-{}:{}:{}.0", "{}º {}′ {}″ W", "−{}°{}’{}''"]
    ),
)
def test_a_position(parts, form):
    degrees = parts[0] + parts[1] / 60 + parts[2] / 3600
    assert parse_angle(form.format(*parts), "lon") == pytest.approx(-degrees)


@pytest.mark.parametrize("text", ["25°12'S", "25.2 S", "25,2S", "S25°12.0'", "25 12 S", "-25.2°", "25.2° s"])
def test_one_latitude(text):
    assert parse_angle(text, "lat") == -25.2


@pytest.mark.parametrize("text", ["25°12'W", "25°72'S", "25.5°12'S", "-25.2 N", "N 25 S"])
def test_a_latitude_that_cannot_be_right(text):
    with pytest.raises(ValueError, match=r"must be N or S|under 60|contradicts"):
        parse_angle(text, "lat")


@seeded(50)
@given(
    st.integers(0, 500),
    st.integers(0, 500),
    st.sampled_from(["-", "..", " – "]),
    st.sampled_from(["", "h", "d"]),
)
def test_a_period_in_a_flag(first, length, dash, unit):
    event = parse_flag("close", f"JETTY:{first}{unit}{dash}{first + length}{unit}", SCENARIO)
    hours = 24 if unit == "d" else 1
    assert (event.target, event.from_h, event.to_h) == ("Jetty", first * hours, (first + length) * hours)


@seeded(100)
@given(st.sampled_from(list(FORMS)), jumble)
def test_any_flag(kind, text):
    with suppress(InputError):
        assert parse_flag(kind, f"Maricá:{text}", SCENARIO).kind == kind
    with suppress(InputError):
        assert math.isfinite(parse_hour(text, SCENARIO))


@seeded(80)
@given(st.sampled_from(["Capacity", "Latest", "Production", "Mooring from", "lat", ""]), jumble)
def test_any_heading(stem, unit):
    found = column_for(f"{stem} ({unit})", LAYOUTS["fpsos"].fields)
    assert 0 < (getattr(found, "factor", None) or 1) < math.inf


def with_cell(path, row, at, text):
    rows = read_rows(path)
    cells = rows[row % len(rows)]
    cells[at % len(cells)] = text
    return rows


@seeded(60)
@given(st.integers(0, 50), st.integers(0, 20), st.integers(0, 30), jumble)
def test_any_cell_of_a_scenario(files, table, row, at, text):
    tables = sorted((files / "scenario").iterdir())
    path = tables[table % len(tables)]
    before = path.read_bytes()
    write_rows(path, with_cell(path, row, at, text))
    try:
        assert scenario_data(load(path.parent))["ports"]
    except InputError as error:
        assert all(problem.startswith(str(path.parent)) for problem in error.problems)
    finally:
        path.write_bytes(before)


@seeded(80)
@given(st.integers(0, 10), st.integers(0, 19), jumble, st.sampled_from([load_plan, load_edited]))
def test_any_cell_of_a_schedule(files, row, at, text, read):
    path = write_rows(files / "edited.csv", with_cell(files / "plan.csv", row, at, text))
    try:
        read(path, SCENARIO)
    except InputError as error:
        assert all(problem.startswith(str(path)) for problem in error.problems)


@seeded(50)
@given(
    st.sampled_from(["time,hs\n2000-01-01,1\n{},{}\n", "YY MM DD hh WVHT\n2000 1 1 0 1\n{} 1 2 3 {}\n"]),
    jumble,
    jumble,
)
def test_any_wave_record(files, form, moment, height):
    (files / "waves.txt").write_text(form.format(moment, height), encoding="utf-8")
    with suppress(InputError):
        assert not (load_waves(files / "waves.txt").height_m > 30).any()
