"""Small plans whose figures can be checked with a pencil."""

from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario

HOSTILE = (
    "</script><!--",
    "<b>x</b>",
    "%{x} &amp;",
    "=1+1",
    "2027-01-04",
    "007",
    "$x$ 'é\"",
    "<a href=x>y</a>",
)


def tiny(fpso="Alfa", port="Port", ship="Aframax-1", start_h=44, **changes):
    """The FPSO is full at hour 48. The ship sails 12 h each way and lifts 36,000 m³ from `start_h`."""
    speed = {"knots": 10, "fuel_t_per_h": 1}
    tanker = {"name": "Aframax", "capacity_m3": 110_000, "hire_per_h": 1000, "fuel": "MGO", "speeds": [speed]}
    tank = {"capacity_m3": 100_000, "stock_m3": 76_000, "production_m3_per_h": 500}
    scenario = {
        "horizon_h": 120,
        "currency": "USD",
        "fuels": [{"name": "MGO", "price_per_t": 500, "kind": "MGO"}],
        "ports": [{"name": port, "x_nm": 0, "y_nm": 0, "mooring_h": 2, "transfer_m3_per_h": 9000}],
        "fpsos": [{"name": fpso, "x_nm": 120, "y_nm": 0, "mooring_h": 2, "transfer_m3_per_h": 6000} | tank],
        "tankers": [tanker | {"deadweight_t": 105_000}],
    }
    calls = [
        {"place": fpso, "depart_h": start_h - 14, "knots": 10, "start_h": start_h, "volume_m3": 36_000},
        {"place": port, "depart_h": start_h + 6, "knots": 10, "start_h": start_h + 20, "volume_m3": 36_000},
    ]
    plan = {"ships": [{"name": ship, "tanker": "Aframax", "calls": calls}]}
    return Scenario.model_validate(scenario | changes), Plan.model_validate(plan)


def hostile():
    """`tiny` once for each hostile name, which an FPSO and its ship both bear."""
    copies = [tiny(fpso=name, port="<i>Port</i>", ship=name) for name in HOSTILE]
    spots = [(120, 0), (0, 120), (-120, 0), (0, -120), (72, 96), (-72, 96), (72, -96), (-72, -96)]
    fpsos = [one.fpsos[0].replace(x_nm=x, y_nm=y) for (one, _), (x, y) in zip(copies, spots, strict=True)]
    scenario = copies[0][0].replace(
        fpsos=fpsos, name="</title>{{ 7 * 7 }}", currency="<s>$", notes="<img src=x>"
    )
    return scenario, Plan(ships=tuple(plan.ships[0] for _, plan in copies))


def programme(late_h=0):
    """`tiny` with grades. Fragata, on time charter, lifts L1 at Alfa, and a partner lifts L2 at Bravo."""
    scenario, plan = tiny(ship="Fragata", start_h=24 + late_h)
    alfa = scenario.fpsos[0].replace(grade="Light")
    bravo = alfa.replace(name="Cidade de Bravo", grade="Heavy", y_nm=50)
    tanks = [{"grade": grade, "capacity_m3": m3} for grade, m3 in (("Light", 50_000), ("Heavy", 70_000))]
    terms = {"volume_m3": 36_000, "from_h": 12, "to_h": 30}
    scenario = scenario.replace(
        start="2027-01-04T00:00:00Z",
        fpsos=[alfa, bravo],
        ports=[scenario.ports[0].replace(tanks=tanks)],
        tankers=[scenario.tankers[0].replace(charter="time")],
        ships=[{"name": "Fragata", "tanker": "Aframax"}, {"name": "Spare", "tanker": "Aframax"}],
        cargoes=[
            {"name": "L1", "fpso": "Alfa", "late_cost_per_h": 500} | terms,
            {"name": "L2", "fpso": bravo.name, "outside_only": True} | terms,
        ],
    )
    ship = plan.ships[0]
    calls = [ship.calls[0].replace(cargo="L1"), ship.calls[1]]
    outside = [{"cargo": "L2", "start_h": 20, "volume_m3": 36_000}]
    return scenario, plan.replace(ships=[ship.replace(calls=calls)], outside_lifts=outside)
