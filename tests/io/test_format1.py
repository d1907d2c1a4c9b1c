"""Files saved in format 1 must always read as they did. Add samples; never rewrite these."""

from pathlib import Path

import numpy as np
import pytest

from fgsp._io.disturbances import load_disturbances
from fgsp._io.plans import load_plan
from fgsp._io.scenarios import load
from fgsp._io.waves import load_waves
from tests.io.cases import replanned, with_every_field

SAMPLES = Path(__file__).parent / "format1"


@pytest.mark.parametrize("name", ["scenario.json", "scenario.toml", "scenario.xlsx", "scenario"])
def test_scenarios(name):
    assert load(SAMPLES / name) == with_every_field()


@pytest.mark.parametrize("name", ["plan.json", "schedule.xlsx", "schedule.csv"])
def test_plans(name):
    assert load_plan(SAMPLES / name, with_every_field()) == replanned()


@pytest.mark.parametrize("suffix", ["json", "toml", "csv"])
def test_disturbances(suffix):
    assert (
        load_disturbances(SAMPLES / f"disturbances.{suffix}", with_every_field()) == replanned().disturbances
    )


def test_waves():
    np.testing.assert_equal(load_waves(SAMPLES / "waves.csv").height_m, [1.5, np.nan, 4.75])
