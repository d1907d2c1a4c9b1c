"""The starter must have a valid plan that keeps its margin and preferences, or a first solve fails."""

import pytest

from fgsp._auditing.preferences import misses
from fgsp._auditing.replay import audit
from fgsp._io.scenarios import load
from fgsp._io.starter import write_starter
from fgsp._model.display import M3_PER_BBL
from fgsp._model.plan import Plan


def call(place, start_h, kbbl, **more):
    """It sails at the slowest speed, with time in hand."""
    timing = {"depart_h": start_h - 24, "knots": 10, "start_h": start_h}
    return {"place": place, "volume_m3": kbbl * 1000 * M3_PER_BBL} | timing | more


def voyage(fpso, start_h, kbbl, **more):
    return [call(fpso, start_h, kbbl, **more), call("Terminal", start_h + 48, kbbl)]


def test_a_plan_made_with_a_pencil_keeps_the_margin_and_the_preferences(tmp_path):
    write_starter(tmp_path / "s.toml")
    scenario = load(tmp_path / "s.toml")
    albatroz = [*voyage("Alfa", 60, 950, cargo="L001"), *voyage("Alfa", 252, 800)]
    albatroz += [*voyage("Bravo", 350, 700), *voyage("Alfa", 444, 500)]
    fragata = [
        call("Terminal", 40, 480),
        *voyage("Charlie", 143, 500, cargo="L002"),
        *voyage("Charlie", 432, 350),
    ]
    ships = [
        {"name": name, "tanker": "Suezmax", "calls": calls}
        for name, calls in [("Albatroz", albatroz), ("Fragata", fragata)]
    ]
    partner = {"cargo": "P001", "start_h": 170, "volume_m3": 800_000 * M3_PER_BBL}
    outcome = audit(scenario, Plan(ships=ships, outside_lifts=[partner]))
    assert [violation.message for violation in outcome.violations] == []
    assert min(tank.min_margin_h for tank in outcome.tanks) >= scenario.margin_h == 24
    assert misses(scenario, outcome) == ()


@pytest.mark.parametrize("name", ["s.toml", "s.xlsx", "s"])
def test_every_form_is_format_2_with_all_three_preferences(tmp_path, name):
    write_starter(tmp_path / name)
    scenario = load(tmp_path / name)
    assert (scenario.format, scenario.keep_nominal) == (2, True)
    assert (scenario.buffer_h, scenario.max_laden_wait_h) == (24, 48)
