import pytest
from pytest import approx

from fgsp._geo.crossings import land_warnings
from fgsp._geo.distances import sea_distances
from fgsp._io.examples import example_names, load_example
from fgsp._model import limits
from fgsp._model.errors import InputError
from tests.geo.cases import BEYOND_THE_CAPE, SANTOS, on_the_globe


def listed(scenario):
    return {(entry.origin, entry.to): entry.nm for entry in scenario.distances}


def test_only_the_leg_over_land_is_warned_of_and_listed():
    scenario = on_the_globe()
    (warning,) = land_warnings(scenario)
    assert warning.startswith("1 leg crosses land: 'Port' to 'Alfa'") and "fgsp distances" in warning
    measured = sea_distances(scenario).scenario
    assert listed(measured) == {("Port", "Alfa"): approx(454, abs=3)}
    assert land_warnings(measured) == []
    assert sea_distances(measured).scenario == measured


def test_a_listed_distance_is_kept_whichever_way_it_is_listed():
    scenario = on_the_globe(distances=[{"from": "Alfa", "to": "Port", "nm": 7}])
    assert sea_distances(scenario).scenario == scenario
    assert land_warnings(scenario) == []


def test_a_ship_at_sea_gets_its_distances_to_go():
    at_sea = {"name": "Gaivota", "tanker": "Aframax", "lat": -20, "lon": -39.8}
    scenario = on_the_globe(ships=[at_sea | {"distances_to_go": [{"to": "Bravo", "nm": 500}]}])
    assert "'Gaivota'" in land_warnings(scenario)[0]
    (ship,) = sea_distances(scenario).scenario.ships
    assert {leg.to: leg.nm for leg in ship.distances_to_go} == {"Bravo": 500, "Port": approx(468, abs=5)}


def test_places_inland_are_named():
    sao_paulo, brasilia = (-23.55, -46.63), (-15.8, -47.9)
    result = sea_distances(on_the_globe(sao_paulo, [BEYOND_THE_CAPE, brasilia]))
    assert list(listed(result.scenario)) == [("Port", "Alfa")]
    assert result.unrouted == (("Port", "Bravo"), ("Alfa", "Bravo"))
    told = " ".join(result.notes)
    assert "nm inland" in told and "'Bravo' is over 50 nm from the sea" in told and "No sea route" in told


def test_a_flat_chart_is_refused_and_never_warned_of(tiny):
    assert land_warnings(tiny) == []
    with pytest.raises(InputError, match="'lat' and 'lon'"):
        sea_distances(tiny)


def test_more_legs_than_a_scenario_can_hold_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "DISTANCES", 0)
    with pytest.raises(InputError, match="scenario of its own"):
        sea_distances(on_the_globe())


def test_the_warning_looks_only_so_far():
    worldwide = [(lat, lon) for lat in range(-50, 60, 10) for lon in range(-170, 180, 10)]
    assert land_warnings(on_the_globe(SANTOS, worldwide))[0].startswith("At least")


@pytest.mark.parametrize("name", example_names())
def test_no_bundled_example_sails_overland(name):
    assert land_warnings(load_example(name)) == []


def test_a_bundled_example_has_the_distances_that_the_command_gives():
    scenario = load_example("operator-8")
    assert listed(sea_distances(scenario.replace(distances=())).scenario) == approx(
        listed(scenario), abs=0.11
    )
