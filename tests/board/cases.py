"""A fortnight with three ships, small enough to follow by hand. Hour 0 is 06:00 on 20 March 2027 in Oslo.

Every leg is 120 nm, so 12 h at 10 knots. A call moors for 2 h and pumps 6,000 m³ an hour. Alfa is full at
hour 48, and Bravo at hour 200. The clocks go forward at hour 188.
"""

import fgsp

ODD_NAME = 'Skua <img src=x onerror="alert(1)"> & co'


def scenario(**changes):
    terms = {"mooring_h": 2, "transfer_m3_per_h": 6000}
    speeds = [{"knots": 10, "fuel_t_per_h": 1}, {"knots": 15, "fuel_t_per_h": 3}]
    tanker = {"capacity_m3": 100_000, "speeds": speeds, "hire_per_h": 1000, "fuel": "MGO"}
    names = ("Port", "Quay", "Alfa", "Bravo")
    data = {
        "name": "Fortnight",
        "timezone": "Europe/Oslo",
        "start": "2027-03-20T06:00:00+01:00",
        "horizon_h": 336,
        "currency": "USD",
        "carbon_tax_per_t": 100,
        "fuels": [{"name": "MGO", "price_per_t": 500, "co2_t_per_t": 3}],
        "ports": [{"name": "Port", **terms}, {"name": "Quay", "call_cost": 5000, **terms}],
        "fpsos": [
            {"name": "Alfa", "capacity_m3": 100_000, "stock_m3": 76_000, "production_m3_per_h": 500, **terms},
            {
                "name": "Bravo",
                "capacity_m3": 100_000,
                "stock_m3": 60_000,
                "production_m3_per_h": 200,
                **terms,
            },
        ],
        "distances": [{"from": a, "to": b, "nm": 120} for i, a in enumerate(names) for b in names[i + 1 :]],
        "tankers": [{"name": "Aframax", **tanker}, {"name": "Suezmax", "barred": ["Alfa"], **tanker}],
        "ships": [
            {"name": "Auk", "tanker": "Aframax"},
            {"name": "Fulmar", "tanker": "Aframax"},
            {"name": ODD_NAME, "tanker": "Suezmax"},
        ],
        "cargoes": [
            {
                "name": "B-1",
                "fpso": "Bravo",
                "volume_m3": 60_000,
                "from_h": 96,
                "to_h": 144,
                "outside_cost": 90_000,
            }
        ],
    }
    return fgsp.Scenario.model_validate(data | changes)


def voyage(fpso, start_h, volume_m3, cargo=None):
    end_h = start_h + volume_m3 / 6000
    return [
        fgsp.Call(
            place=fpso, depart_h=start_h - 14, knots=10, start_h=start_h, volume_m3=volume_m3, cargo=cargo
        ),
        fgsp.Call(place="Port", depart_h=end_h, knots=10, start_h=end_h + 14, volume_m3=volume_m3),
    ]


def plan():
    auk = [*voyage("Alfa", 30, 72_000), *voyage("Alfa", 170, 78_000)]
    fulmar = voyage("Bravo", 110, 60_000, "B-1")
    ships = {"Auk": auk, "Fulmar": fulmar}
    return fgsp.Plan(
        ships=[fgsp.Ship(name=name, tanker="Aframax", calls=calls) for name, calls in ships.items()]
    )


def write(folder, **changes):
    """The paths of the scenario and the plan."""
    paths = folder / "fortnight.json", folder / "plan.json"
    fgsp.save(scenario(**changes), paths[0])
    fgsp.save_plan(plan(), paths[1])
    return paths
