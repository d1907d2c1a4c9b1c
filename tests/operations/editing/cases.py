"""Every leg to Port takes 12 h at 10 knots or 8 h at 15. Every call moors for 2 h and pumps for 8."""

from fgsp import Plan, Scenario
from fgsp.editing import WorkingPlan

QUICK = {"workers": 1, "work_limit": 0.05, "time_limit_s": 120}
# The ids that `working` gives.
A_ALFA, A_FIRST_PORT, A_BRAVO, A_SECOND_PORT, B_ALFA, B_PORT = (f"c{n}" for n in range(1, 7))


def scenario(alfa=(), bravo=(), port=(), far=(), cargo=(), small=(), **top):
    """Alfa is full at hour 60, and again 120 h later for each lift of 60,000 m³. Bravo never fills."""
    stay = {"mooring_h": 2, "transfer_h": 8}
    tank = stay | {"capacity_m3": 100_000, "stock_m3": 70_000}
    speeds = [{"knots": 10, "cost_per_h": 500}, {"knots": 15, "cost_per_h": 1500}]
    terms = {"volume_m3": 60_000, "tolerance": 0.05, "from_h": 80, "to_h": 130, "outside_cost": 90_000}
    data = {
        "horizon_h": 240,
        "ports": [
            {"name": "Port", "x_nm": 0, "y_nm": 0, "berths": 1} | stay | dict(port),
            {"name": "Far", "x_nm": -60, "y_nm": 0} | stay | dict(far),
        ],
        "fpsos": [
            {"name": "Alfa", "x_nm": 120, "y_nm": 0, "production_m3_per_h": 500} | tank | dict(alfa),
            {"name": "Bravo", "x_nm": 0, "y_nm": 120, "production_m3_per_h": 100} | tank | dict(bravo),
        ],
        "tankers": [
            {"name": "Aframax", "capacity_m3": 110_000, "hire_per_h": 1000, "speeds": speeds},
            {"name": "Small", "capacity_m3": 58_000, "hire_per_h": 800, "speeds": speeds} | dict(small),
        ],
        "ships": [{"name": "A", "tanker": "Aframax"}, {"name": "B", "tanker": "Aframax"}],
        "cargoes": [{"name": "C1", "fpso": "Bravo"} | terms | dict(cargo)],
    }
    return Scenario.model_validate(data | top)


def voyage(fpso, start_h, volume_m3=60_000, **lift):
    both = {"knots": 10, "volume_m3": volume_m3}
    return [
        {"place": fpso, "depart_h": start_h - 14, "start_h": start_h} | both | lift,
        {"place": "Port", "depart_h": start_h + 8, "start_h": start_h + 22} | both,
    ]


def plan_of(**calls):
    ships = [{"name": name, "tanker": "Aframax", "calls": own} for name, own in calls.items()]
    return Plan.model_validate({"ships": ships})


# Three voyages of 44 h at 1,000, with 24 h of sailing at 500: 168,000.
PLAN = plan_of(A=voyage("Alfa", 44) + voyage("Bravo", 100, cargo="C1"), B=voyage("Alfa", 140))


def working(now_h=None, **changes):
    return WorkingPlan.of(scenario(**changes), PLAN, now_h)


def row(working, ship):
    calls = (planned for planned in working.calls.values() if planned.ship == ship)
    return [(p.id, p.call.place, round(p.call.start_h, 3), p.call.knots, p.call.volume_m3) for p in calls]


def starts(working, ship):
    return [(id_, start_h) for id_, _, start_h, _, _ in row(working, ship)]
