"""Files saved in format 1 must always read as they did. Add samples; never rewrite these."""

from pathlib import Path

import numpy as np
import pytest

from fgsp._io.disturbances import load_disturbances
from fgsp._io.plans import load_plan
from fgsp._io.scenarios import load
from fgsp._io.waves import load_waves
from tests.io.cases import programme_plan, replanned, with_every_field, with_programme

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


@pytest.mark.parametrize("name", ["programme.json", "programme.toml", "programme.xlsx", "programme"])
def test_lifting_programmes(name):
    assert load(SAMPLES / name) == with_programme()


@pytest.mark.parametrize("name", ["programme-plan.json", "programme-schedule.xlsx", "programme-schedule.csv"])
def test_their_plans(name):
    assert load_plan(SAMPLES / name, with_programme()) == programme_plan()


def test_waves():
    np.testing.assert_equal(load_waves(SAMPLES / "waves.csv").height_m, [1.5, np.nan, 4.75])
