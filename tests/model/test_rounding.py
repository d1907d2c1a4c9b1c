from datetime import datetime

import pytest

from fgsp._io.parsing.times import date_cell
from fgsp._model import rounding
from fgsp._model.display import Display


@pytest.mark.parametrize(
    ("amount", "shown"),
    [
        (0.002342, "0"),
        (-0.001, "0"),
        (0.37, "0.37"),
        (191.34, "191.3"),
        (999.97, "1,000"),
        (-1234.6, "-1,235"),
    ],
)
def test_money_shows_no_noise(tiny, amount, shown):
    assert Display.of(tiny).money(amount) == shown


def test_money_in_millions_keeps_its_digits(tiny):
    tanker = tiny.tankers[0].replace(hire_per_h=0.001, speeds=[{"knots": 10}])
    assert Display.of(tiny.replace(tankers=[tanker])).money(0.002342) == "0.002342"


@pytest.mark.parametrize(("seconds", "shown"), [(0, "16:08"), (45, "16:08"), (59, "16:08"), (59.9, "16:09")])
def test_a_page_shows_the_minute_that_a_spreadsheet_does(tiny, seconds, shown):
    scenario, hour = tiny.replace(start="2027-03-08T16:08:00Z"), seconds / 3600
    cell = date_cell(scenario, hour)
    assert isinstance(cell, datetime)
    assert (f"{cell:%H:%M}", Display.of(scenario, dates=True).time(hour)) == (shown, f"08 Mar {shown}")


def test_a_speed_is_not_rounded_to_another():
    assert [rounding.knots(speed) for speed in (12.25, 14.0, 13.333333)] == ["12.25", "14", "13.33"]
