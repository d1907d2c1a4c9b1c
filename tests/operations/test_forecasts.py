import json

import pytest

from fgsp import InputError, load, roll, save
from fgsp._cli.news_options import forecast_files
from fgsp._io.forecasts import load_forecast
from tests.operations.cases import PLAN, QUICK, plan_of, tiny

START = "2027-01-04T00:00:00Z"
START_S = 1_799_020_800


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def open_meteo(rough, high=5.0, **top):
    """Four days from the start, calm but for these hours."""
    times = [f"2027-01-{4 + hour // 24:02d}T{hour % 24:02d}:00" for hour in range(96)]
    heights = [high if hour in rough else 2.0 for hour in range(96)]
    return {"utc_offset_seconds": 0, "hourly": {"time": times, "wave_height": heights}} | top


def forecast(document, place=None, name="waves.json"):
    with open(name, "w") as file:
        json.dump(document, file)
    return load_forecast(name, place)


def after(scenario, to_h, forecasts):
    return roll(scenario, plan_of(), to_h, forecasts=forecasts, new_plan=False).scenario


def closures(scenario, index=0):
    return [(period.from_h, period.to_h) for period in scenario.fpsos[index].closed]


def test_the_plan_keeps_out_of_the_storm():
    result = roll(tiny(start=START), PLAN, 6, forecasts=forecast(open_meteo(range(42, 60))), **QUICK)
    assert closures(result.scenario) == [(36, 54)]
    assert result.outcome.valid and result.outcome.calls[0].end_h <= 36.001


def test_waves_at_the_limit_close_nothing():
    assert closures(after(tiny(start=START), 0, forecast(open_meteo(range(10, 20), high=4.5)))) == []


@pytest.mark.parametrize("name", ["today.json", "today.xlsx"])
def test_tomorrow_s_forecast_replaces_today_s_and_no_other_closure(name):
    scenario = tiny(start=START, fpso={"closed": [{"from_h": 45, "to_h": 55}]})
    save(after(scenario, 0, forecast(open_meteo(range(40, 50)))), name)
    assert closures(after(load(name), 24, ())) == [(21, 31), (16, 26)]
    assert closures(after(load(name), 24, forecast(open_meteo(range(70, 72))))) == [(21, 31), (46, 48)]


def test_local_times_feet_unix_times_and_gaps():
    local = open_meteo(range(10, 14), high=16, utc_offset_seconds=3600, hourly_units={"wave_height": "ft"})
    local["hourly"]["wave_height"][11] = None
    assert closures(after(tiny(start=START), 0, forecast(local))) == [(9, 13)]
    local["hourly"]["time"] = [START_S + 3600 * hour for hour in range(96)]
    assert closures(after(tiny(start=START), 0, forecast(local, name="marine"))) == [(10, 14)]


def test_a_table_of_waves_serves_too():
    with open("waves.csv", "w") as file:
        file.write("time,hs\n2027-01-04 00:00,2\n2027-01-04 03:00,6\n2027-01-04 06:00,3\n")
    assert closures(after(tiny(start=START), 4, load_forecast("waves.csv"))) == [(0, 2)]


@pytest.fixture
def two():
    data = tiny(start=START).model_dump(exclude_unset=True, by_alias=True)
    alfa = data["fpsos"][0] | {"lat": 60, "lon": 2}
    bravo = alfa | {"name": "Bravo", "lat": 65, "connect_limit_m": 5.5}
    return tiny().model_validate(data | {"fpsos": [alfa, bravo]})


def test_each_fpso_has_its_own_limit_and_its_own_forecast_goes_first(two):
    general = forecast(open_meteo(range(10, 12)))
    assert [closures(after(two, 0, general), i) for i in (0, 1)] == [[(10, 12)], []]
    own = forecast(open_meteo(range(20, 22), high=6), "alfa", "alfa.json")
    assert closures(after(two, 0, [*general, *own])) == [(20, 22)]


def test_of_several_points_each_fpso_takes_the_nearest(two):
    points = [open_meteo([hour], high=6, latitude=lat, longitude=2) for hour, lat in ((5, 64.9), (9, 60.1))]
    assert [closures(after(two, 0, forecast(points)), i) for i in (0, 1)] == [[(9, 10)], [(5, 6)]]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"error": True, "reason": "No data"}, "Open-Meteo's error 'No data'"),
        ({"hourly": {"time": [], "wind": []}}, "has no hourly.wave_height"),
        ({"hourly": {"time": [], "wave_height": []}}, "two times at least"),
        ({"hourly": {"time": ["soon"], "wave_height": [1]}}, r"time\[0\]: 'soon' is not a time"),
        ({"hourly": {"time": [0, 3600], "wave_height": [1]}}, "a height for each"),
        ({"hourly": {"time": [0, 3600], "wave_height": [1, "x"]}}, "not a wave height"),
        ({"hourly": {"time": [0, 3600], "wave_height": [1, 2]}}, "ends on 1970-01-01"),
        ([], "has no hourly.wave_height"),
    ],
)
def test_a_bad_forecast_is_refused(document, message):
    with pytest.raises(InputError, match=message):
        after(tiny(start=START), 0, forecast(document))


def test_a_forecast_needs_a_start_and_a_known_fpso():
    with pytest.raises(InputError, match=r"(?s)Did you mean 'Alfa'.*needs a 'start'"):
        after(tiny(), 0, forecast(open_meteo([]), "Alpha"))


def test_a_file_s_name_may_hold_an_equals_sign(tmp_path):
    (tmp_path / "lat=60.json").touch()
    files = forecast_files(["lat=60.json", "Alfa=lat=60.json", "Alfa=missing.json"])
    assert [(str(path), place) for path, place in files] == [
        ("lat=60.json", None),
        ("lat=60.json", "Alfa"),
        ("missing.json", "Alfa"),
    ]
