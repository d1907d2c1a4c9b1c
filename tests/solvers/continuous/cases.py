"""Seeded random scenarios for the continuous rules, and short ways into the solver."""

import math
import random

from fgsp import Plan, Scenario, audit, load_example, solve
from fgsp._solvers.continuous.bound.bounding import lower_bounds
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.search.anneal import Stage
from fgsp._solvers.continuous.search.annealer import Annealer
from fgsp._solvers.continuous.search.plans.export import timetable_from
from fgsp._solvers.continuous.search.plans.first_plan import dispatched
from fgsp._solvers.continuous.search.plans.imports import schedule_from
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables.problem import set_up
from fgsp._solvers.continuous.timetable import plan_of, timetable_of


def quick(scenario, work_limit=0.15, time_limit_s=3600, **options):
    """The work limit ends it, however busy the machine."""
    return solve(scenario, workers=1, work_limit=work_limit, time_limit_s=time_limit_s, **options)


def tiny(fpso=None, tanker=None, port=None, **top):
    """The example `tiny` with some fields changed."""
    data = load_example("tiny").model_dump(exclude_none=True) | top
    for table, changes in (("fpsos", fpso), ("tankers", tanker), ("ports", port)):
        data[table] = [data[table][0] | (changes or {}), *data[table][1:]]
    return Scenario.model_validate(data)


def bounds_within(scenario, work):
    bounds = []
    for bound, done in lower_bounds(Instance(scenario), stop=lambda: False, best_cost=lambda: math.inf):
        bounds.append(bound)
        if done > work:
            break
    return bounds


def setup_of(scenario):
    instance = Instance(scenario)
    return set_up(instance, instance.preferences(scenario.margin_h))


def exported(setup, schedule):
    return plan_of(setup.instance, timetable_from(setup, schedule))


def imported(setup, plan):
    return schedule_from(setup, timetable_of(setup.instance, plan))


def annealed(setup, moves):
    annealer = Annealer(setup, dispatched(setup).plan, seed=3)
    stage = {"moves": moves, "temperature": 0.01 * setup.voyage_cost, "least_penalty": 1, "most_penalty": 9}
    chances = {"compound": 0.3, "refit": 0.3, "fit_classes": 0.3, "part_load_bias": 0.3}
    assert annealer.run(r.filled(Stage, [stage | chances]))
    return annealer


def _period(rng, horizon_h):
    from_h = rng.uniform(0, horizon_h)
    return {"from_h": from_h, "to_h": from_h + rng.uniform(5, 40)}


def _place(rng, name, horizon_h, money):
    place = {"name": name, "x_nm": rng.uniform(0, 200), "y_nm": rng.uniform(0, 200)}
    place |= {"mooring_h": rng.choice([0, 2, 4]), "transfer_h": rng.choice([0, 0, 3])}
    place |= {"call_cost": rng.choice([0, 5000]) * money}
    if rng.random() < 0.85:
        place["transfer_m3_per_h"] = rng.choice([4000, 9000])
    if rng.random() < 0.25:
        place["closed"] = [_period(rng, horizon_h) for _ in range(rng.randint(1, 2))]
    return place


def _fpso(rng, name, horizon_h, money, extras):
    capacity = rng.choice([60e3, 120e3, 250e3])
    fpso = _place(rng, name, horizon_h, money) | {
        "capacity_m3": capacity,
        "stock_m3": capacity * rng.uniform(0.1, 0.8),
        "min_stock_m3": rng.choice([0, 0.1 * capacity]),
        "production_m3_per_h": rng.choice([0, 100, 300, 600]) * rng.uniform(0.5, 1),
        "min_lift_m3": rng.choice([0, 10e3]),
    }
    if rng.random() < 0.15:
        fpso |= {"earliest_h": rng.uniform(0, 20), "latest_h": horizon_h * rng.uniform(0.7, 1.1)}
    if extras and rng.random() < 0.3:
        change = _period(rng, horizon_h) if rng.random() < 0.5 else {"from_h": rng.uniform(0, horizon_h)}
        fpso["production_changes"] = [change | {"production_m3_per_h": rng.choice([0, 700])}]
    if extras and rng.random() < 0.2:
        fpso["shut_in_cost_per_m3"] = rng.choice([0, 1, 3, 50]) * money
    return fpso


def _port(rng, name, horizon_h, money, extras):
    port = _place(rng, name, horizon_h, money)
    if rng.random() < 0.7:
        port["berths"] = rng.randint(1, 2)
    if rng.random() < 0.35:
        port |= {"capacity_m3": rng.choice([150e3, 400e3]), "stock_m3": 100e3, "min_stock_m3": 10e3}
        port["consumption_m3_per_h"] = rng.uniform(100, 600)
        if extras and rng.random() < 0.3:
            port["consumption_changes"] = [_period(rng, horizon_h) | {"consumption_m3_per_h": 0}]
        if extras and rng.random() < 0.3:
            port["unmet_cost_per_m3"] = rng.choice([1, 20]) * money
    return port


def _tanker(rng, name, places, horizon_h, money, extras):
    capacity = rng.choice([70e3, 110e3, 160e3])
    speeds = [
        {"knots": k, "fuel_t_per_h": k**3 / 1500, "cost_per_h": rng.choice([0, 100]) * money}
        | ({"laden_fuel_t_per_h": k**3 / 1200} if rng.random() < 0.7 else {})
        for k in rng.sample([9, 11, 13, 15], rng.randint(1, 3))
    ]
    tanker = {"name": name, "capacity_m3": capacity, "speeds": speeds, "fuel": "oil"}
    tanker |= {"hire_per_h": rng.choice([0, 1500, 2300]) * money, "idle_fuel_t_per_h": 0.3}
    tanker |= {"transfer_fuel_t_per_h": 0.9, "fixed_cost": rng.choice([0, 0, 80e3]) * money}
    tanker |= {"start_at": rng.choice(places), "available_h": rng.choice([0, 0, 25])}
    if rng.random() < 0.85:
        tanker["count"] = rng.randint(1, 3)
    if rng.random() < 0.2:
        tanker |= {"cargo_m3": capacity * rng.uniform(0.2, 1), "count": 1}
    if rng.random() < 0.15:
        tanker["barred"] = [rng.choice([place for place in places if place != tanker["start_at"]])]
    if extras and rng.random() < 0.25:
        tanker["off_hire"] = [_period(rng, horizon_h)]
    return tanker


def random_data(seed, extras=True):
    """Anything that the rules allow; `extras` adds what the reference checker does not know."""
    rng = random.Random(seed)
    horizon_h, money = rng.choice([150, 300, 500]), rng.choice([1, 1, 1e-5, 1e5])
    fpsos = [_fpso(rng, f"F{i}", horizon_h, money, extras) for i in range(rng.randint(1, 5))]
    ports = [_port(rng, f"P{i}", horizon_h, money, extras) for i in range(rng.randint(1, 3))]
    places = [place["name"] for place in fpsos + ports]
    tankers = [_tanker(rng, f"T{i}", places, horizon_h, money, extras) for i in range(rng.randint(1, 3))]
    shortcuts = [{"from": places[0], "to": places[-1], "nm": rng.choice([5, 500])}]
    return {
        "horizon_h": horizon_h,
        "end_cover_h": rng.choice([0, 24]),
        "carbon_tax_per_t": 100 * money,
        "fuels": [{"name": "oil", "price_per_t": 600 * money, "co2_t_per_t": 3.1}],
        "ports": ports,
        "fpsos": fpsos,
        "tankers": tankers,
        "distances": shortcuts if rng.random() < 0.2 else [],
    }


def planted(seed):
    """A scenario whose tanks are cut to fit a random plan, and that plan."""
    rng, data = random.Random(-seed), random_data(seed, extras=False)
    places = {place["name"]: place for place in data["fpsos"] + data["ports"]}
    for place in places.values():
        for key in ("closed", "latest_h", "earliest_h", "capacity_m3", "stock_m3", "consumption_m3_per_h"):
            place.pop(key, None)
        place["min_stock_m3"] = 0
    for fpso in data["fpsos"]:
        fpso |= {"capacity_m3": 1e8, "stock_m3": 1e7}
    data["distances"], free, ships = [], dict.fromkeys(places, 0.0), []
    for tanker in data["tankers"]:
        tanker |= {"count": 1, "barred": [], "cargo_m3": 0}
    at = {t["name"]: (t["start_at"], t["available_h"], []) for t in data["tankers"]}
    for _ in range(12):
        tanker = rng.choice(data["tankers"])
        here, hour, calls = at[tanker["name"]]
        stops = rng.sample(data["fpsos"], min(len(data["fpsos"]), rng.randint(1, 2)))
        lifts = [(stop, rng.uniform(10e3, tanker["capacity_m3"] / len(stops))) for stop in stops]
        voyage, booked = [], {}
        for place, volume in [*lifts, (rng.choice(data["ports"]), sum(v for _, v in lifts))]:
            knots = rng.choice(tanker["speeds"])["knots"]
            nm = math.dist(*((p["x_nm"], p["y_nm"]) for p in (places[here], place)))
            start = max(hour + nm / knots, free[place["name"]]) + place["mooring_h"]
            voyage.append(
                {
                    "place": place["name"],
                    "depart_h": hour,
                    "knots": knots,
                    "start_h": start,
                    "volume_m3": volume,
                }
            )
            here, hour = (
                place["name"],
                start + place["transfer_h"] + volume / place.get("transfer_m3_per_h", math.inf),
            )
            booked[here] = hour
        if voyage[-2]["start_h"] <= data["horizon_h"]:
            free |= booked
            at[tanker["name"]] = (here, hour, calls + voyage)
    ships = [{"name": name, "tanker": name, "calls": calls} for name, (_, _, calls) in at.items()]
    plan = Plan.model_validate({"ships": ships})
    for fpso, tank in zip(data["fpsos"], audit(Scenario.model_validate(data), plan).tanks, strict=True):
        low, high = min(m3 for _, m3 in tank.stock), max(m3 for _, m3 in tank.stock)
        fpso |= {"stock_m3": 1e7 - low, "capacity_m3": (high - low) * rng.choice([1, 1.1]) + 1e-6}
    return Scenario.model_validate(data), plan
