"""Random small scenarios, and their optima by trying everything. Shares no code with the solver."""

import math
import random
from collections import Counter
from functools import cache
from itertools import combinations, permutations, product

from fgsp._model.scenario import Fpso, Scenario

EPSILON = 1e-9


def random_scenario(seed, money=1.0, size=5):
    rng = random.Random(seed)

    def sometimes(chance, **fields):
        return fields if rng.random() < chance else {}

    def place(name):
        spans = [(rng.uniform(0, 110), rng.uniform(2, 20)) for _ in range(rng.randint(1, 2))]
        return {
            "name": name,
            "x_nm": rng.uniform(-80, 80),
            "y_nm": rng.uniform(-80, 80),
            "mooring_h": rng.choice([0, 1, 2]),
            "transfer_h": rng.choice([0, 3, 6]),
            **sometimes(0.5, transfer_m3_per_h=rng.uniform(4000, 9000)),
            **sometimes(0.3, call_cost=money * rng.uniform(0, 4000)),
            **sometimes(0.3, closed=[{"from_h": start, "to_h": start + hours} for start, hours in spans]),
        }

    def fpso(name):
        capacity = rng.uniform(30_000, 50_000)
        stock = rng.uniform(0.4, 0.8) * capacity
        fields = {"capacity_m3": capacity, "stock_m3": stock, "production_m3_per_h": rng.uniform(80, 330)}
        return {
            **place(name),
            **fields,
            **sometimes(0.15, production_m3_per_h=0),
            **sometimes(0.1, production_m3_per_h=0, stock_m3=0, latest_h=100),
            **(sometimes(0.3, earliest_h=rng.uniform(0, 35)) | sometimes(0.2, latest_h=rng.uniform(40, 120))),
        }

    def with_limits(site):
        if site["stock_m3"]:
            site |= sometimes(0.3, min_stock_m3=rng.uniform(0, 5000))
            site |= sometimes(0.2, min_lift_m3=site["stock_m3"] + rng.uniform(-6000, 2000))
        return site

    def speed(knots):
        burn = 0.1 + rng.uniform(0.2, 1.5) * (knots / 12) ** 3
        fields = {"knots": knots, "cost_per_h": money * rng.uniform(0, 300), "fuel_t_per_h": burn}
        return fields | sometimes(0.6, laden_fuel_t_per_h=burn * rng.uniform(0.9, 1.4))

    def tanker(name):
        return {
            "name": name,
            "capacity_m3": rng.uniform(45_000, 110_000),
            "hire_per_h": money * rng.uniform(100, 700),
            "fuel": "oil",
            "speeds": [speed(knots) for knots in rng.sample([6, 9, 12, 15], 2)],
            "start_at": rng.choice(ports)["name"],
            **sometimes(0.6, count=rng.randint(1, 2)),
            **sometimes(0.3, available_h=rng.uniform(0, 20)),
            **sometimes(0.4, fixed_cost=money * rng.uniform(0, 20_000)),
            **sometimes(0.3, barred=[rng.choice(ports + fpsos * 2)["name"]]),
        }

    ports = [place(f"Port {number}") for number in range(rng.randint(1, 2))]
    fpsos = [with_limits(fpso(f"F{number}")) for number in range(size)]
    # Listed distances that are far from the straight line make some calls pay as shortcuts.
    pairs = rng.sample(list(permutations([site["name"] for site in ports + fpsos], 2)), rng.choice([0, 0, 8]))
    tankers = [tanker(name) for name in "AB"]
    for ship in tankers:
        ship["barred"] = [name for name in ship.get("barred", []) if name != ship["start_at"]]
    return Scenario.model_validate(
        {
            "rules": "single-visit",
            "horizon_h": 120,
            "end_cover_h": rng.choice([0, 0, 24]),
            "carbon_tax_per_t": money * 80,
            "fuels": [{"name": "oil", "price_per_t": money * 500, "co2_t_per_t": 3.1}],
            "ports": ports,
            "fpsos": fpsos,
            "tankers": tankers,
            "distances": [{"from": a, "to": b, "nm": rng.choice([0, 5, 400])} for a, b in pairs],
        }
    )


def distance(scenario, origin, to):
    for ends in ((origin.name, to.name), (to.name, origin.name)):
        for listed in scenario.distances:
            if (listed.origin, listed.to) == ends:
                return listed.nm
    return math.hypot(origin.x_nm - to.x_nm, origin.y_nm - to.y_nm)


def first_call(scenario, place, moored_h, cargo_m3):
    """(start, end, lift) of the earliest call that keeps the rules, tried hour by telling hour."""
    is_fpso = isinstance(place, Fpso)
    hours = [moored_h, *(period.to_h + place.mooring_h for period in place.closed)]
    until_h = scenario.horizon_h + scenario.end_cover_h
    if is_fpso:
        hours.append(place.earliest_h)
        if rate := place.production_m3_per_h:
            hours.append((place.min_lift_m3 + place.min_stock_m3 - place.stock_m3) / rate)
            hours.append(until_h - (place.capacity_m3 - place.min_stock_m3) / rate)
    for start in sorted(hour for hour in hours if moored_h <= hour <= scenario.horizon_h + EPSILON):
        lift = place.stock_m3 - place.min_stock_m3 + place.production_m3_per_h * start if is_fpso else 0
        end = (
            start + place.transfer_h + (lift if is_fpso else cargo_m3) / (place.transfer_m3_per_h or math.inf)
        )
        if any(start - place.mooring_h < shut.to_h - EPSILON and end > shut.from_h for shut in place.closed):
            continue
        if not is_fpso or (
            place.earliest_h <= start <= (math.inf if place.latest_h is None else place.latest_h) + EPSILON
            and place.min_lift_m3 - EPSILON <= lift <= place.capacity_m3 - place.min_stock_m3 + EPSILON
            and place.stock_m3 + place.production_m3_per_h * until_h - lift <= place.capacity_m3 + EPSILON
        ):
            return start, end, lift
    return None


def voyage_cost(scenario, tanker, stops, speeds):
    home = next(port for port in scenario.ports if port.name == scenario.home(tanker))
    fuel = scenario.fuel_of(tanker)
    here, free_h, cargo_m3, cost = home, tanker.available_h, 0, tanker.fixed_cost
    for place, speed in zip([*stops, home], speeds, strict=True):
        hours = distance(scenario, here, place) / speed.knots + place.mooring_h
        call = first_call(scenario, place, free_h + hours, cargo_m3)
        if call is None or place.name in tanker.barred or cargo_m3 + call[2] > tanker.capacity_m3 + EPSILON:
            return math.inf
        laden = cargo_m3 > 0.5 and speed.laden_fuel_t_per_h is not None
        burn = speed.laden_fuel_t_per_h if laden else speed.fuel_t_per_h
        per_t = fuel.price_per_t + scenario.carbon_tax_per_t * fuel.co2_factor
        cost += hours * (tanker.hire_per_h + speed.cost_per_h + burn * per_t) + place.call_cost
        here, free_h, cargo_m3 = place, call[1], cargo_m3 + call[2]
    return cost


@cache
def every_voyage(scenario):
    """The least cost by (type's index, set of FPSO indices), for those that can be sailed."""
    cheapest = {}
    for tanker_type, tanker in enumerate(scenario.tankers):
        room = tanker.capacity_m3 + EPSILON if tanker.count != 0 else -1
        for length in range(1, len(scenario.fpsos) + 1):
            for lifted in combinations(range(len(scenario.fpsos)), length):
                fpsos = [scenario.fpsos[index] for index in lifted]
                if sum(fpso.stock_m3 - fpso.min_stock_m3 for fpso in fpsos) > room:
                    continue
                choices = product(permutations(fpsos), product(tanker.speeds, repeat=length + 1))
                cost = min(voyage_cost(scenario, tanker, *choice) for choice in choices)
                if cost < math.inf:
                    cheapest[tanker_type, frozenset(lifted)] = cost
    return cheapest


def optimum(scenario):
    """The cost of the cheapest valid plan; infinite if there is none."""
    until_h = scenario.horizon_h + scenario.end_cover_h
    required = {
        index
        for index, fpso in enumerate(scenario.fpsos)
        if fpso.latest_h is not None or fpso.stock_m3 + fpso.production_m3_per_h * until_h > fpso.capacity_m3
    }

    def rest(lifted, used):
        if required <= lifted:
            return 0
        costs = [
            cost + rest(lifted | stops, used + Counter([tanker_type]))
            for (tanker_type, stops), cost in every_voyage(scenario).items()
            if min(required - lifted) in stops
            and not stops & lifted
            and used[tanker_type] != scenario.tankers[tanker_type].count
        ]
        return min(costs, default=math.inf)

    return rest(frozenset(), Counter())
