from fgsp import Actual, Plan, Scenario, load_example, repair, roll

CALLS = [
    {"place": "Alfa", "depart_h": 30, "knots": 10, "start_h": 44, "volume_m3": 36_000},
    {"place": "Port", "depart_h": 50, "knots": 10, "start_h": 64, "volume_m3": 36_000},
]
QUICK = {"workers": 1, "work_limit": 0.05, "time_limit_s": 120}


def tiny(fpso=(), port=(), tanker=(), **top):
    """Alfa, 120 nm out, is full at hour 48 and must give up 36,000 m³."""
    data = load_example("tiny").model_dump(exclude_unset=True, by_alias=True)
    for key, changes in (("fpsos", fpso), ("ports", port), ("tankers", tanker)):
        data[key][0].update(changes)
    return Scenario.model_validate(data | top)


def plan_of(*calls, ship="Aframax-1", **top):
    return Plan.model_validate({"ships": [{"name": ship, "tanker": "Aframax", "calls": calls}]} | top)


PLAN = plan_of(*CALLS)


def rolled(scenario, plan, to_h, *actuals, **options):
    return roll(scenario, plan, to_h, [Actual(**actual) for actual in actuals], **(QUICK | options))


def repaired(scenario, plan, **options):
    return repair(scenario, plan, **(QUICK | options))


def calls_of(plan):
    return [
        (c.place, round(c.depart_h, 3), c.knots, round(c.start_h, 3), round(c.volume_m3))
        for ship in plan.ships
        for c in ship.calls
    ]
