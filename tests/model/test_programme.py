"""The checks of a lifting programme that span several fields."""

import random

import pytest
from pydantic import ValidationError

from fgsp._io.scenarios import scenario_data
from fgsp._model.scenario import Scenario
from tests.io.cases import tiny, tiny_data, with_programme

GONE = object()
TANK = {"grade": "Light", "capacity_m3": 10}


def changed(data, location, value):
    *steps, last = (int(step) if step.isdigit() else step for step in location.split("."))
    holder = data
    for step in steps:
        holder = holder[step]
    if value is GONE:
        del holder[last]
    else:
        holder[last] = value
    return data


@pytest.mark.parametrize(
    ("location", "value", "said"),
    [
        ("ships.0.tanker", "Suez", "no tanker 'Suez'. Did you mean 'Suezmax'"),
        ("ships.0.name", "Biguá", "used twice"),
        ("ships.0.name", "Spot-3", "a ship of type 'Spot' has this name"),
        ("ships.0.cargo_m3", 2e5, "over its type's capacity"),
        ("ships.0.off_hire", [{"from_h": 0, "to_h": 9}, {"from_h": 5, "to_h": 6}], "overlaps another"),
        ("ships.1.bound_for", "Nowhere", "no place 'Nowhere'"),
        ("ships.1.start_at", "Jetty", "starts at sea"),
        ("ships.1.lon", GONE, "since lat is given"),
        ("ships.1.distances_to_go", [], "no distance from this ship at sea to 'Jetty'"),
        ("ships.1.cargo_m3", 5, "on_board adds up to 90,000"),
        ("ships.1.on_board.0.cargo", "L001", "list a cargo on board once"),
        ("ships.1.on_board.0.cargo", GONE, "a name is required, since port"),
        ("tankers.0.segregations", 1, "holds 2 grades"),
        ("tankers.0.count", 3, "'ships' lists 2"),
        ("tankers.1.charter", "time", "give a count"),
        ("cargoes.1.name", "L001", "used twice"),
        ("cargoes.0.fpso", "Jetty", "no FPSO 'Jetty'"),
        ("cargoes.0.port", "Maricá", "no port 'Maricá'"),
        ("cargoes.0.tankers", ["VLCC"], "no tanker 'VLCC'"),
        ("cargoes.0.to_h", -20, "the laycan ends 8 h before"),
        ("cargoes.0.deliver_from_h", 100, "the delivery window ends 10 h before"),
        ("ports.0.tanks", [TANK], "not both"),
        ("ports.1.tanks", [TANK, TANK], "two tanks for 'Light'"),
        ("ports.1.tanks.0.stock_m3", 4e5, "over capacity_m3"),
        ("fpsos.0.mooring_to_hour", GONE, "since mooring_from_hour is given"),
        ("passages.0.tanker", GONE, "listed twice for every type"),
        ("passages.0.to", "Alfa", "no place 'Alfa'"),
        ("start", GONE, "since dates is set"),
    ],
)
def test_one_inconsistency_gives_one_problem(location, value, said):
    with pytest.raises(ValidationError) as refusal:
        Scenario(**changed(scenario_data(with_programme()), location, value))
    [problem] = refusal.value.errors()[0]["ctx"]["error"].faults
    assert said in problem.message


@pytest.mark.parametrize(
    ("location", "value"),
    [
        ("margin_h", 1),
        ("loss_discount_per_day", 0.1),
        ("ships", [{"name": "A", "tanker": "Aframax"}]),
        ("cargoes", [{"name": "L", "fpso": "Alfa", "volume_m3": 1, "from_h": 0, "to_h": 1}]),
        ("passages", [{"from": "Port", "to": "Alfa"}]),
        *((f"fpsos.0.{key}", 2) for key in ("berths", "end_stock_m3")),
        *((f"tankers.0.{key}", 2) for key in ("voyage_cost", "min_transfer_m3", "segregations")),
        ("fpsos.0.grade", "Light"),
        ("fpsos.0.parcels_m3", [1]),
        ("ports.0.grades", ["Light"]),
        ("ports.0.tanks", [TANK]),
        ("ports.0.mooring_from_hour", 0),
        ("tankers.0.charter", "time"),
    ],
)
def test_single_visit_refuses_the_programme(location, value):
    with pytest.raises(ValidationError, match="needs the continuous rules"):
        Scenario(**changed(tiny_data(rules="single-visit"), location, value))


def test_a_programme_that_cannot_work_is_well_formed():
    data = changed(changed(tiny_data(), "fpsos.0.grade", "Heavy"), "ports.0.grades", ["Light"])
    assert not Scenario(**data).ports[0].takes("Heavy")


def test_accents_are_one_however_they_are_typed():
    data = changed(changed(tiny_data(), "ports.0.name", "Marica\u0301"), "tankers.0.start_at", "Maricá")
    assert Scenario(**data).ports[0].name == "Maricá"


def test_rate_steps_agree_with_the_rule_as_it_is_written():
    draw = random.Random(1)
    for _ in range(100):
        starts = [draw.randrange(8) for _ in range(5)]
        changes = [
            {"from_h": hour, "to_h": draw.choice([None, hour + draw.randrange(5)]), "production_m3_per_h": i}
            for i, hour in enumerate(starts)
        ]
        ranked = sorted(changes, key=lambda change: (change["to_h"] is not None, change["from_h"]))
        for hour, rate in tiny().fpsos[0].replace(production_changes=changes).rate_steps():
            running = [c for c in ranked if c["from_h"] <= hour and (c["to_h"] is None or hour < c["to_h"])]
            assert rate == (running[-1]["production_m3_per_h"] if running else 500)
