"""Seeded random plans, each with a scenario drawn so tightly around it that it touches the limits."""

from collections import defaultdict
from math import hypot

from tests.auditing.cases import delay, upset

KNOTS = (8, 12.5)


def random_case(random, slop=0.0):
    """(scenario, plan) as JSON data. With a `slop` of 1, hours and volumes stray as far as is tolerated."""
    ports = [_place(random, f"P{n}") for n in range(random.randint(1, 2))]
    fpsos = [_place(random, f"F{n}") for n in range(random.randint(1, 3))]
    tankers = [_tanker(random, f"T{n}", ports + fpsos) for n in range(random.randint(1, 4))]
    stays = defaultdict(list)
    ships = [_ship(random, tanker, ports, fpsos, stays, slop) for tanker in tankers]
    last_lift_h = max((start for f in fpsos for _, start, _, _ in stays[f["name"]]), default=1)
    horizon_h, cover_h = max(last_lift_h, 1) + random.choice((0, 20)), random.choice((0, 30))
    for fpso in fpsos:
        fpso["production_m3_per_h"] = rate = random.choice((0, 150, 900, 9000))
        _fit_tank(random, fpso, stays[fpso["name"]], rate, -1, horizon_h + cover_h, slop)
    for port in ports:
        if random.random() < 0.6:
            port["consumption_m3_per_h"] = rate = random.choice((0, 400, 2500))
            _fit_tank(random, port, stays[port["name"]], -rate, 1, horizon_h, slop)
    scenario = {
        "horizon_h": horizon_h,
        "end_cover_h": cover_h,
        "carbon_tax_per_t": 80,
        "fuels": [{"name": "oil", "price_per_t": 600, "co2_t_per_t": 3.1}],
        "ports": ports,
        "fpsos": fpsos,
        "tankers": tankers,
    }
    return scenario, {"ships": ships}


def _place(random, name):
    place = {
        "name": name,
        "x_nm": random.choice((0, 50, random.uniform(-200, 200))),
        "y_nm": random.choice((0, 100)),
        "mooring_h": random.choice((0, 2, 3.3)),
        "transfer_h": random.choice((0, 0, 1.5)),
        "call_cost": random.choice((0, 5000)),
    }
    if random.random() < 0.75:
        place["transfer_m3_per_h"] = random.choice((3000, 7000))
    if name.startswith("P") and random.random() < 0.7:
        place["berths"] = random.randint(1, 2)
    if random.random() < 0.4:
        from_h = random.uniform(0, 100)
        place["closed"] = [{"from_h": from_h, "to_h": from_h + random.uniform(1, 30)}]
    return place


def _tanker(random, name, places):
    speeds = [
        {"knots": knots, "cost_per_h": knots * 9, "fuel_t_per_h": knots / 9, "laden_fuel_t_per_h": knots / 7}
        for knots in KNOTS
    ]
    return {
        "name": name,
        "count": 1,
        "capacity_m3": 60_000,
        "speeds": speeds,
        "start_at": random.choice(places)["name"],
        "available_h": random.choice((0, 0, 7.5)),
        "cargo_m3": random.choice((0, 0, 20_000)),
        "fixed_cost": random.choice((0, 9000)),
        "hire_per_h": 1700,
        "fuel": "oil",
        "idle_fuel_t_per_h": 0.3,
        "transfer_fuel_t_per_h": 0.9,
    }


def _route(random, tanker, ports, fpsos):
    cargo = tanker["cargo_m3"]
    for _ in range(random.randint(1, 3)):
        for _ in range(random.randint(0, 2)):
            volume = (tanker["capacity_m3"] - cargo) * random.choice((1, 0.5, random.random()))
            cargo += volume
            yield random.choice(fpsos), volume
        for share in random.choice(((1,), (1,), (0.4, 0.6))):
            yield random.choice(ports), cargo * share
        cargo = 0


def _ship(random, tanker, ports, fpsos, stays, slop):
    def early():
        return slop * random.choice((0, 0.99e-4, random.uniform(-1e-4, 1e-4)))

    here = next(place for place in ports + fpsos if place["name"] == tanker["start_at"])
    free_h, calls = tanker["available_h"], []
    for place, volume in _route(random, tanker, ports, fpsos):
        knots, depart_h = random.choice(KNOTS), free_h + random.choice((0, 0, 6)) - early()
        nm = hypot(place["x_nm"] - here["x_nm"], place["y_nm"] - here["y_nm"])
        pumping_h = place["transfer_h"] + volume / place.get("transfer_m3_per_h", float("inf"))
        ready_h = depart_h + nm / knots + random.choice((0, 0, 4))
        berths = 1 if place in fpsos else place.get("berths", 99)
        moor_h = _slot(place, stays[place["name"]], berths, ready_h, place["mooring_h"] + pumping_h) - early()
        start_h = moor_h + place["mooring_h"]
        here, free_h = place, start_h + pumping_h
        stays[place["name"]].append((moor_h, start_h, free_h, volume))
        calls.append(
            {
                "place": place["name"],
                "depart_h": depart_h,
                "knots": knots,
                "start_h": start_h,
                "volume_m3": volume,
            }
        )
    return {"name": f"{tanker['name']}-1", "tanker": tanker["name"], "calls": calls}


def _slot(place, stays, berths, ready_h, length_h):
    taken = [(moor_h, end_h) for moor_h, _, end_h, _ in stays]
    taken += [(period["from_h"], period["to_h"]) for period in place.get("closed", ())] * berths
    for hour in sorted({ready_h, *(end_h for _, end_h in taken if end_h > ready_h)}):
        if sum(hour < end_h and from_h < hour + length_h for from_h, end_h in taken) < berths:
            return hour
    raise AssertionError("the last hour tried is always free")


def _fit_tank(random, place, stays, rate, sign, until_h, slop):
    def change(hour, inclusive):
        moved = 0
        for _, start_h, end_h, volume in stays:
            if end_h > start_h:
                moved += volume * min(max((hour - start_h) / (end_h - start_h), 0), 1)
            elif start_h < hour or (inclusive and start_h == hour):
                moved += volume
        return rate * hour + sign * moved

    hours = {0, until_h, *(hour for stay in stays for hour in stay[1:3])}
    levels = [(hour, change(hour, inclusive)) for hour in hours for inclusive in (False, True)]
    low = min(m3 for hour, m3 in levels if sign < 0 or hour <= until_h)
    high = max(m3 for hour, m3 in levels if sign > 0 or hour <= until_h)
    place["min_stock_m3"] = 1000
    place["stock_m3"] = max(1000 - low - slop * random.choice((0, 0.49)), 1000)
    place["capacity_m3"] = place["stock_m3"] + max(high - slop * random.choice((0, 0.49)), 0)


def random_disturbances(random, scenario, plan, count):
    ships, places = [ship.name for ship in plan.ships], [place.name for place in scenario.places]
    for _ in range(count):
        from_h = random.choice((0, random.randint(0, 100), random.uniform(0, scenario.horizon_h * 1.2)))
        to_h = from_h + random.choice((3, 24, random.uniform(0, 100)))
        open_end = to_h if random.random() < 0.85 else None
        yield random.choice(
            (
                delay(to_h - from_h, random.choice((from_h, None)), random.choice(ships)),
                upset("out", random.choice(ships), from_h, open_end),
                upset("slow", random.choice(ships), from_h, open_end, random.uniform(0, 70)),
                upset("close", random.choice(places), from_h, open_end),
                upset("pumping", random.choice(places), from_h, open_end, random.uniform(-80, 50)),
                upset(
                    "production",
                    random.choice(scenario.fpsos).name,
                    from_h,
                    open_end,
                    random.choice((-100, -30, 40)),
                ),
            )
        )
