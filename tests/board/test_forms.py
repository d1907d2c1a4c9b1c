import pytest

from fgsp import InputError, load_example
from fgsp._board.forms import read_disturbance, read_edit, read_hour
from tests.operations.editing import cases

# The clocks go forward on 28 March.
DATED = cases.scenario(start="2027-03-20T06:00:00+01:00", timezone="Europe/Oslo")


@pytest.mark.parametrize(
    ("text", "hour"),
    [
        ("21 Mar 10:00", 28),
        ("Sun 21 mar, 10:00", 28),
        ("21 March", 18),
        ("29 Mar 06:00", 215),
        ("2027-03-21 10:00", 28),
        (" 36 ", 36),
        ("1.5d", 36),
        ("+6h", 106),
        ("- 1d", 76),
        ("\N{MINUS SIGN}2", 98),
    ],
)
def test_a_time_is_read_as_the_board_shows_it_or_from_the_calls_start(text, hour):
    typed = {"kind": "move", "call": cases.A_BRAVO, "start": text}  # it starts at hour 100
    assert read_edit(DATED, typed, cases.working().calls).start_h == hour


def test_the_year_is_that_of_the_period_planned():
    new_year = cases.scenario(start="2027-12-30T00:00:00+01:00")
    assert [read_hour(new_year, day) for day in ("31 Dec", "2 Jan")] == [24, 72]


@pytest.mark.parametrize(
    ("scenario", "text", "message"),
    [
        (DATED, "19 Mar 10:00", "before the scenario's start"),
        (DATED, "31 Apr 10:00", "31 Apr 10:00"),
        (DATED, "+6h", "no \\+ or -"),
        (DATED, "banana", "neither an hour"),
        (load_example("tiny"), "21 Mar", "needs a scenario with a 'start'"),
    ],
)
def test_a_bad_time_names_its_field(scenario, text, message):
    with pytest.raises(InputError, match=f"^Start: .*{message}"):
        read_edit(scenario, {"kind": "move", "call": "c1", "start": text})


@pytest.mark.parametrize(
    ("barrels", "text", "m3"), [(False, "60000", 60_000), (True, "100000", 15_899), (True, "500 m3", 500)]
)
def test_a_volume_is_in_the_scenarios_unit_unless_it_names_one(barrels, text, m3):
    edit = read_edit(cases.scenario(barrels=barrels), {"kind": "volume", "call": "c1", "volume": text})
    assert round(edit.volume_m3) == m3


@pytest.mark.parametrize("text", ["0", "-5", "", "lots", "nan"])
def test_a_bad_volume_names_its_field(text):
    with pytest.raises(InputError, match=r"^Volume: "):
        read_edit(DATED, {"kind": "volume", "call": "c1", "volume": text})


def test_a_closure_is_read_with_its_dates():
    typed = {"kind": "close", "target": "Alfa", "from": "21 Mar 06:00", "to": "22 Mar 06:00"}
    closure = read_disturbance(DATED, typed)
    assert (closure.from_h, closure.to_h) == (24, 48)
    with pytest.raises(InputError, match=r"^Until: the period ends"):
        read_disturbance(DATED, typed | {"to": "2"})
