"""A scenario made in Python is validated as one from a file is."""

import math
from datetime import UTC, date, datetime

import pytest

from fgsp._model.display import date_of
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario
from tests.io.cases import tiny, tiny_data

SINGLE = {"rules": "single-visit"}
LEG = {"from": "Port", "to": "Alfa", "nm": 120}
NOWHERE = {"x_nm": None, "y_nm": None}


def changed(table, fields, top):
    data = tiny_data(**top)
    data[table][0] |= fields
    return Scenario(**data)


@pytest.mark.parametrize(
    ("table", "fields", "top", "said"),
    [
        ("fpsos", {"name": "Port"}, {}, "'Port' is used twice"),
        ("fpsos", {"stock_m3": 100_001}, {}, "over capacity_m3"),
        ("fpsos", {"min_stock_m3": 80_000}, {}, "under min_stock_m3"),
        ("fpsos", {"stock_m3": math.nan}, {}, "finite"),
        ("fpsos", {"capacity_m3": math.inf}, {}, "finite"),
        ("fpsos", {"capacity_m3": 1e30}, {}, "less than or equal"),
        ("fpsos", {"production_m3_per_h": True}, {}, "valid number"),
        ("fpsos", {"earliest_h": 9, "latest_h": 8}, {}, "before earliest_h"),
        ("fpsos", {"closed": [{"from_h": 9, "to_h": 8}]}, {}, "before it starts"),
        ("fpsos", {"connect_limit_m": 6}, {}, "under connect_limit_m"),
        ("fpsos", {"y_nm": None}, {}, "since x_nm is given"),
        ("fpsos", NOWHERE, {}, "'Alfa' has no position"),
        ("fpsos", NOWHERE | {"lat": 1, "lon": 2}, {}, "has lat and lon where 'Port' has x_nm and y_nm"),
        ("fpsos", {"shut_in_cost_per_m3": 0}, SINGLE, "needs the continuous rules"),
        ("fpsos", {}, {"distances": [LEG, LEG | {"nm": 5}]}, "listed twice"),
        ("fpsos", {}, {"distances": [LEG | {"to": "Alpha"}]}, "Did you mean 'Alfa'"),
        ("fpsos", {}, {"horizon_h": 1e6}, "87600"),
        ("fpsos", {}, {"timezone": "Europe/Olso"}, "Did you mean 'Europe/Oslo'"),
        ("fpsos", {}, {"timezone": "Europe/Oslo", "start": "2027-10-31 02:30"}, "ambiguous"),
        ("fpsos", {}, {"start": 46391}, "must be a date"),
        ("ports", {"consumption_m3_per_h": 5}, {}, "capacity_m3: a value is required"),
        ("ports", {"capacity_m3": 5}, SINGLE, "needs the continuous rules"),
        ("tankers", {"count": True}, {}, "not true or false"),
        ("tankers", {"fuel": "MG0"}, {}, "Did you mean 'MGO'"),
        ("tankers", {"barred": ["Alpha"]}, {}, "Did you mean 'Alfa'"),
        ("tankers", {"cargo_m3": 2e5}, {}, "over capacity_m3"),
        ("tankers", {"speeds": [{"knots": 9}, {"knots": 9.0}]}, {}, "listed twice"),
        ("tankers", {"cargo_m3": 5}, SINGLE, "needs the continuous rules"),
        ("tankers", {"start_at": "Alfa"}, SINGLE, "starts at a port"),
    ],
)
def test_refused(table, fields, top, said):
    with pytest.raises(ValueError, match=said):
        changed(table, fields, top)


@pytest.mark.parametrize(
    ("table", "fields", "top"),
    [
        ("fpsos", {"production_m3_per_h": 0, "stock_m3": 100_000}, {}),
        ("fpsos", NOWHERE, {"distances": [LEG]}),
        ("fpsos", NOWHERE | {"lat": 1, "lon": 2}, {"distances": [LEG]}),
        ("fpsos", {"closed": [{"from_h": -5, "to_h": 1e9}]}, {"horizon_h": 600 * 24}),
        ("tankers", {"hire_per_h": 1e-2, "fixed_cost": 5e10}, {}),
        ("tankers", {"cargo_m3": 0, "off_hire": []}, SINGLE),
        ("tankers", {"cargo_m3": 5, "count": None, "start_at": "Alfa"}, {}),
    ],
)
def test_allowed(table, fields, top):
    record = getattr(changed(table, fields, top), table)[0]
    assert record.model_fields_set >= fields.keys()


@pytest.mark.parametrize("start", ["2027-01-04", "2027-01-04T00:00", date(2027, 1, 4)])
def test_a_start_with_no_zone_is_in_the_scenarios_zone_or_utc(start):
    assert tiny(start=start).start == datetime(2027, 1, 4, tzinfo=UTC)
    assert tiny(start=start, timezone="America/Sao_Paulo").start == datetime(2027, 1, 4, 3, tzinfo=UTC)


def test_hours_are_true_hours_across_a_change_of_the_clocks():
    assert f"{date_of(tiny(start='2027-03-27 12:00', timezone='Europe/Oslo'), 24):%d %H:%M}" == "28 13:00"


def test_replace_validates():
    with pytest.raises(InputError, match="carbon_tax_per_t: must not be negative"):
        tiny().replace(carbon_tax_per_t=-1)


@pytest.mark.parametrize(
    "fields",
    [
        {"kind": "delay"},
        {"kind": "slow", "percent": 100},
        {"kind": "production", "percent": -101},
        {"kind": "close", "from_h": 2, "to_h": 1},
        {"kind": "out", "hours": 5},
    ],
)
def test_a_disturbance_must_make_sense(fields):
    with pytest.raises(ValueError, match=r"hours|percent|to_h"):
        Disturbance(target="x", **fields)
