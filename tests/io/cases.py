"""Scenarios, plans and helpers that the tests of files share."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest

from fgsp._io.examples import load_example
from fgsp._io.scenarios import scenario_data
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs ../shared")
SCENARIO_FORMATS = (".json", ".toml", ".xlsx", "")
HOSTILE_NAMES = [
    "</script>",
    "=1+1",
    "[/red]",
    "'=x",
    "-5",
    "@a",
    "#1",
    "a;b",
    'say "hi", twice',
    "007",
    "北海",
    "Total",
    "a\nb",
]


def tiny_data(**changes):
    return scenario_data(load_example("tiny")) | changes


def tiny(**changes):
    return Scenario(**tiny_data(**changes))


def with_every_field():
    period = {"from_h": 100, "to_h": 112.5}
    berth = {
        "mooring_h": 2.5,
        "transfer_h": 1,
        "transfer_m3_per_h": 6400,
        "call_cost": 8000,
        "closed": [period],
    }
    tanks = {"capacity_m3": 254000, "stock_m3": 141600.5, "min_stock_m3": 18000}
    fpso = {"production_m3_per_h": 0.1 + 0.2, "min_lift_m3": 30000, "earliest_h": 3, "latest_h": 400}
    fpso |= {"shut_in_cost_per_m3": 400, "connect_limit_m": 4, "disconnect_limit_m": 5}
    fpso |= {
        "production_changes": [
            {"from_h": 24, "production_m3_per_h": 900},
            period | {"production_m3_per_h": 0},
        ]
    }
    port = {"berths": 2, "consumption_m3_per_h": 100, "unmet_cost_per_m3": 90}
    port |= {"consumption_changes": [period | {"consumption_m3_per_h": 50}]}
    tanker = {
        "name": "Suezmax",
        "capacity_m3": 160000,
        "count": 2,
        "start_at": "São Sebastião",
        "available_h": 6,
    }
    tanker |= {
        "cargo_m3": 1000,
        "fixed_cost": 5e4,
        "hire_per_h": 2300,
        "fuel": "VLSFO",
        "deadweight_t": 154000,
    }
    tanker |= {
        "idle_fuel_t_per_h": 0.39,
        "transfer_fuel_t_per_h": 1.07,
        "barred": ["Jetty"],
        "off_hire": [period],
    }
    tanker |= {
        "speeds": [{"knots": 10.5, "cost_per_h": 7, "fuel_t_per_h": 1.162, "laden_fuel_t_per_h": 1.383}]
    }
    return Scenario(
        name="Every field",
        notes="Two lines,\nmade up.",
        rules="continuous",
        start="2027-01-04T00:00:00-03:00",
        timezone="America/Sao_Paulo",
        horizon_h=504,
        end_cover_h=48,
        currency="USD",
        carbon_tax_per_t=100,
        taxed_share=0.5,
        oil_density_t_per_m3=0.885,
        fuels=[{"name": "VLSFO", "price_per_t": 600, "co2_t_per_t": 3.151, "kind": "LFO"}],
        ports=[
            {"name": "São Sebastião", "lat": -23.8, "lon": -45.4} | berth | tanks | port,
            {"name": "Jetty", "x_nm": 1, "y_nm": -2},
        ],
        fpsos=[{"name": "Maricá", "lat": -25.449, "lon": -42.753} | berth | tanks | fpso],
        tankers=[tanker],
        distances=[
            {"from": "Jetty", "to": "Maricá", "nm": 150},
            {"from": "São Sebastião", "to": "Jetty", "nm": 9.5},
        ],
    )


def tiny_plan(**changes):
    calls = [
        {"place": "Alfa", "depart_h": 30, "knots": 10, "start_h": 44, "volume_m3": 36000},
        {"place": "Port", "depart_h": 50, "knots": 10, "start_h": 64, "volume_m3": 36000},
    ]
    return Plan(**{"ships": [{"name": "Aframax-1", "tanker": "Aframax", "calls": calls}]} | changes)


def replanned():
    """A plan for `with_every_field`, with all that a schedule must keep."""
    calls = [
        {
            "place": "Maricá",
            "depart_h": 30.1234567,
            "knots": 10.5,
            "start_h": 54.54321,
            "volume_m3": 106760.012,
            "pinned": True,
        },
        {
            "place": "São Sebastião",
            "depart_h": 280.00001,
            "knots": 10.5,
            "start_h": 304.7,
            "volume_m3": 107760.012,
        },
    ]
    return Plan(
        ships=[{"name": "Suezmax-1", "tanker": "Suezmax", "calls": calls}],
        losses=[{"place": "Maricá", "volume_m3": 12.5}],
        disturbances=[
            {"kind": "delay", "target": "Suezmax-1", "from_h": 30, "hours": 10},
            {"kind": "production", "target": "Maricá", "from_h": 24, "to_h": 48, "percent": -12.5},
        ],
    )


def problems_of(read, *arguments):
    with pytest.raises(InputError) as refusal:
        read(*arguments)
    return list(refusal.value.problems)


def write_rows(path, rows, separator=",", encoding="utf-8"):
    """As a workbook or as CSV, by the extension."""
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(rows)
        path.write_bytes(text.getvalue().encode(encoding))
    return path


def read_rows(path):
    if path.suffix == ".xlsx":
        return [list(row) for row in openpyxl.load_workbook(path).active.values]
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def add_columns(path, cells):
    header, *rows = read_rows(path)
    return write_rows(path, [[*header, *cells], *([*row, *cells.values()] for row in rows)])


def with_programme():
    """All that `with_every_field` lacks."""
    data = scenario_data(with_every_field()) | {"name": "Programme", "loss_discount_per_day": 0.001}
    data |= {"margin_h": 24, "barrels": True, "dates": True}
    period, tank = {"from_h": 48, "to_h": 60.5}, {"capacity_m3": 3e5, "stock_m3": 1e5, "end_stock_m3": 5e4}
    light = {"grade": "Light", "min_stock_m3": 1e3, "consumption_m3_per_h": 10, "unmet_cost_per_m3": 9}
    light |= {"consumption_changes": [period | {"consumption_m3_per_h": 5}]}
    data["ports"][0] |= {"grades": ["Light", "Heavy"], "end_stock_m3": 2e4}
    data["ports"][1] |= {"tanks": [tank | light, tank | {"grade": "Heavy"}]}
    data["fpsos"][0] |= {"grade": "Light", "parcels_m3": [80000, 123.456], "parcel_tolerance": 0.05}
    data["fpsos"][0] |= {"berths": 2, "mooring_from_hour": 18, "mooring_to_hour": 6.5, "end_stock_m3": 2e5}
    data["tankers"][0] |= {"charter": "time", "segregations": 2, "cargo_grade": "Light"}
    data["tankers"].append(
        {
            "name": "Spot",
            "capacity_m3": 1e5,
            "voyage_cost": 3e5,
            "min_transfer_m3": 1e4,
            "speeds": [{"knots": 12}],
        }
    )
    delivery = {"port": "Jetty", "deliver_from_h": 0, "deliver_to_h": 90, "late_cost_per_h": 500}
    on_board = [
        {"volume_m3": 6e4, "grade": "Heavy", "cargo": "L000"} | delivery,
        {"volume_m3": 3e4, "grade": "Light"},
    ]
    at_sea = {"lat": -24, "lon": -44, "bound_for": "Jetty", "distances_to_go": [{"to": "Jetty", "nm": 40}]}
    data["ships"] = [
        {"name": "Albatroz", "tanker": "Suezmax", "start_at": "Jetty", "available_h": 8, "off_hire": [period]}
        | {"cargo_m3": 0, "engaged": True},
        {"name": "Biguá", "tanker": "Suezmax", "off_hire": [], "on_voyage": True, "on_board": on_board}
        | at_sea,
    ]
    laycan = {"fpso": "Maricá", "volume_m3": 8e4, "from_h": -12, "to_h": 72}
    data["cargoes"] = [
        {"name": "L001", "tolerance": 0.05, "tankers": ["Suezmax", "Spot"], "outside_cost": 4e5}
        | laycan
        | delivery,
        {"name": "P001", "outside_only": True} | laycan,
    ]
    data["passages"] = [
        {"from": "Jetty", "to": "Maricá", "tanker": "Spot", "barred": True},
        {"from": "Jetty", "to": "Maricá", "toll": 1234.5},
    ]
    data["transfers"] = [
        {
            "place": "Maricá",
            "ship": "Albatroz",
            "cargo": "L",
            "grade": "Light",
            "volume_m3": 9,
            "advanced_m3": 1,
        }
        | period
    ]
    return Scenario(**data)


def with_format_2():
    """All that `with_programme` lacks."""
    data = scenario_data(with_programme()) | {"format": 2, "name": "Format 2"}
    data |= {
        "eu_ets_price_per_t": 98,
        "uk_ets_price_per_t": 62.5,
        "fueleu_price_per_t": 130,
        "fueleu_in_eea": True,
    }
    data |= {"firm_h": 240, "keep_nominal": True, "buffer_h": 24, "max_laden_wait_h": 48}
    data["ports"][0] |= {
        "max_draft_m": 14.125,
        "zone": "EU",
        "timezone": "Europe/Amsterdam",
        "cargoes_only": True,
    }
    data["fpsos"][0] |= {"max_cargo_m3": 128000, "zone": "UK", "port_of_call": False, "timezone": "UTC-03:00"}
    data["fpsos"][0]["last_cargo"] = "ALF-007"
    data["fpsos"][0]["closed"].append({"from_h": 200, "to_h": 206, "forecast": True})
    data["fuels"][0] |= {"ch4_t_per_t": 5e-5, "n2o_t_per_t": 0.00018, "slip": 0.017, "zero_rated": True}
    data["fuels"][0] |= {"lcv_mj_per_kg": 41.125, "wtt_g_per_mj": -13.2}
    for tanker in data["tankers"]:
        tanker |= {"draft_m": 15.4, "tpc_t": 100.125, "dynamic_positioning": False}
    data["ships"][1] |= {"from_zone": "EEA", "reported_eta_h": 30, "reported_eta_at": "Jetty"}
    data["ships"][1]["on_board"][0] |= {"owner": "North", "buyer": "Refiner"}
    data["cargoes"][0] |= {"ships": ["Albatroz", "Biguá"], "owner": "North", "buyer": "A & B; Sons"}
    data["transfers"][0] |= {"owner": "North", "pumped_m3": 5, "due_h": 70, "late_cost_per_h": 500}
    data["transfers"][0] |= {"nominated_m3": 900, "tolerance": 0.05, "outside_cost": 7000}
    data["transfers"][0] |= {"tankers": ["Suezmax"], "ships": ["Albatroz", "Biguá"]}
    terms = {
        "call_cost": 54000,
        "mooring_h": 5,
        "transfer_h": 2,
        "transfer_m3_per_h": 5000,
        "max_cargo_m3": 1e5,
    }
    data["call_terms"] = [{"place": "Jetty", "tanker": "Suezmax"} | terms]
    data["owners"] = [
        {"fpso": "Maricá", "name": "North", "share": 0.625, "opening_m3": -12000.5},
        {"fpso": "Maricá", "name": "Total", "share": 0.375},
    ]
    return Scenario(**data)


def programme_plan():
    """A plan for `with_programme`, with all that a schedule must keep. It is not valid."""

    def call(place, hour, volume_m3, **more):
        return {
            "place": place,
            "depart_h": hour,
            "knots": 10.5,
            "start_h": hour + 20.123456,
            "volume_m3": volume_m3,
        } | more

    diversion = {"towards": "São Sebastião", "depart_h": 0.25, "knots": 10.5, "nm": 12.5, "onward_nm": 30}
    parts = [{"cargo": "L000", "volume_m3": 6e4}, {"grade": "Light", "volume_m3": 1000.0 / 3}]
    albatroz = [call("Maricá", 8, 80000.123, cargo="L001", pinned=True), call("Jetty", 60, 80000.123)]
    bigua = [
        call("Jetty", 2, 6e4 + 1000 / 3, contents=parts, diversions=[diversion]),
        call("São Sebastião", 50, 3e4 - 1000 / 3),
    ]
    return Plan(
        ships=[
            {"name": "Albatroz", "tanker": "Suezmax", "calls": albatroz},
            {"name": "Biguá", "tanker": "Suezmax", "calls": bigua},
            {"name": "Spot-1", "tanker": "Spot", "calls": []},
        ],
        outside_lifts=[{"cargo": "P001", "start_h": 70.00001, "volume_m3": 8e4, "pinned": True}],
        losses=[{"place": "Jetty", "grade": "Light", "volume_m3": 5}],
        disturbances=[
            {"kind": "close", "target": "Jetty", "from_h": 30, "to_h": 40},
            {"kind": "delay", "target": "Biguá", "from_h": 1, "hours": 1},
        ],
        margin_h=12,
    )


def column(header, word):
    return next(i for i, heading in enumerate(header) if heading.startswith(word))
