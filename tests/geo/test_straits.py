"""Canals, shoals, rivers and a missing coastline. Published distances are from NGA Pub 151."""

import sys

import pytest
from pytest import approx

import fgsp
from fgsp._geo import coastline
from fgsp._geo.crossings import land_warnings
from fgsp._geo.tracks import Tracks
from tests.geo.cases import on_the_globe

PORT_SAID, RAS_TANURA, CHENNAI, COLOMBO = (31.2667, 32.3167), (26.65, 50.1667), (13.1, 80.3), (6.95, 79.8)


def test_a_leg_that_a_canal_would_shorten_is_named_and_may_take_it():
    scenario = on_the_globe(PORT_SAID, [RAS_TANURA])
    round_africa = fgsp.sea_distances(scenario)
    (note,) = (note for note in round_africa.notes if "Suez Canal" in note)
    assert "'Port' to 'Alfa'" in note and "--canal suez" in note
    assert round_africa.legs[0].nm > 11_000
    through = fgsp.sea_distances(scenario, canals=["Suez"])
    assert through.legs[0].nm == approx(3162, rel=0.03)
    assert not any("Canal" in note for note in through.notes)


def test_a_ship_on_a_leg_listed_by_the_canal_is_in_the_red_sea():
    lat, lon = Tracks().along(PORT_SAID, RAS_TANURA, 3162, share=0.25)
    assert 18 < lat < 23 and 36 < lon < 41


def test_an_unknown_canal_is_refused():
    with pytest.raises(fgsp.InputError, match=r"no canal 'sues'.*suez"):
        fgsp.sea_distances(on_the_globe(), canals=["sues"])


def test_no_route_crosses_adams_bridge():
    result = fgsp.sea_distances(on_the_globe(CHENNAI, [COLOMBO]))
    assert result.legs[0].nm == approx(611, rel=0.07)
    assert "Adam's Bridge" in result.notes[0] and "'Port' to 'Alfa'" in result.notes[0]


def test_a_leg_over_the_bridge_that_touches_no_land_goes_round_too():
    scenario = on_the_globe((8.8, 79.58), [(9.35, 79.58)])
    assert "Adam's Bridge" in land_warnings(scenario)[0]
    assert fgsp.sea_distances(scenario).legs[0].nm > 500


@pytest.mark.parametrize(
    ("ends", "shoal"),
    [
        (((51.47, 141.0), (54.5, 143)), "Nevelskoy Strait"),  # on the way round the land
        (((24.3, -79.6), (23.9, -78.1)), "Great Bahama Bank"),  # on a great circle in open water
    ],
)
def test_a_leg_through_shallow_water_is_named(ends, shoal):
    (note,) = fgsp.sea_distances(on_the_globe(ends[0], [ends[1]])).notes
    assert shoal in note and "'Port' to 'Alfa'" in note


def test_a_shoal_on_the_far_side_of_the_globe_is_not_crossed():
    assert land_warnings(on_the_globe((24.3, -79.6), [(23.9, -78.1)]))
    assert land_warnings(on_the_globe((-24.3, 100.4), [(-23.9, 101.9)])) == []


def test_a_river_port_gets_advice_for_one():
    montreal = on_the_globe((45.5028, -73.55), [(46.75, -48.78)])
    for advice in (land_warnings(montreal)[0], fgsp.sea_distances(montreal).notes[0]):
        assert "river port, list its 'distances'" in advice and "fgsp distances" not in advice


@pytest.fixture
def loaded_afresh(monkeypatch):
    monkeypatch.setattr(coastline, "_load", coastline.Coastline)


def test_the_coastline_is_found_behind_a_systems_matplotlib(tmp_path, monkeypatch, loaded_afresh):
    (tmp_path / "mpl_toolkits").mkdir()
    (tmp_path / "mpl_toolkits/__init__.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("mpl_toolkits", "mpl_toolkits.basemap_data"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    assert coastline.coastline("c").water_at((0, -30)) == "ocean"


def test_with_no_coastline_there_is_still_a_solve_and_a_page(tmp_path, monkeypatch, loaded_afresh):
    def missing(_):
        raise coastline.NoCoastlineError("the coastline is missing")

    monkeypatch.setattr(coastline, "_data_folder", missing)
    scenario = on_the_globe(distances=[{"from": "Port", "to": "Alfa", "nm": 454}])
    assert land_warnings(scenario) == ["The legs could not be checked for land: the coastline is missing."]
    plan = fgsp.solve(scenario, workers=1, work_limit=0.05)
    assert fgsp.report(scenario, plan, tmp_path / "plan.html").calls
