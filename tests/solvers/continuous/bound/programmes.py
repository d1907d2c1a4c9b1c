"""Tiny programmes of named cargoes, and their optimum by brute force."""

import math
import random
from itertools import combinations, groupby, permutations, product

from fgsp._auditing.replay import audit
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario

KNOTS = 10
CARGOES = 3


def tiny_programme(seed):
    """Each cargo has an FPSO of its own, which holds nothing else. Distances are drawn at random."""
    rng = random.Random(seed)

    def terms():
        return {
            "mooring_h": rng.choice((0, 3)),
            "transfer_h": rng.choice((1, 4)),
            "call_cost": rng.choice((0, 900)),
        }

    ports = [{"name": f"P{n}"} | terms() for n in range(2)]
    fpsos, cargoes = [], []
    for n in range(CARGOES):
        m3, from_h = rng.choice((20_000, 30_000, 50_000)), rng.uniform(0, 70)
        tank = {"capacity_m3": m3, "stock_m3": m3, "min_lift_m3": m3, "production_m3_per_h": 0}
        fpsos.append({"name": f"F{n}"} | tank | terms())
        cargo = {"name": f"C{n}", "fpso": f"F{n}", "port": rng.choice(ports)["name"], "volume_m3": m3}
        cargo |= {
            "from_h": from_h,
            "to_h": from_h + rng.choice((10, 40)),
            "deliver_to_h": from_h + rng.choice((45, 99)),
        }
        cargo |= {
            "outside_cost": rng.choice((9000, 40_000)),
            "late_cost_per_h": rng.choice((None, None, 150)),
        }
        cargoes.append(cargo)
    tankers = [
        {
            "name": f"T{n}",
            "count": 1,
            "capacity_m3": rng.choice((50_000, 80_000, 100_000)),
            "min_transfer_m3": rng.choice((0, 20_000)),
            "start_at": rng.choice(ports)["name"],
            "fixed_cost": rng.choice((0, 2000)),
            "voyage_cost": rng.choice((0, 3000)),
            "speeds": [{"knots": KNOTS, "cost_per_h": rng.uniform(100, 300)}],
        }
        for n in range(2)
    ]
    pairs = list(combinations([place["name"] for place in ports + fpsos], 2))
    return {
        "horizon_h": 200,
        "ports": ports,
        "fpsos": fpsos,
        "tankers": tankers,
        "cargoes": cargoes,
        "distances": [{"from": a, "to": b, "nm": rng.randint(60, 160)} for a, b in pairs],
        "passages": [{"from": a, "to": b, "toll": 700} for a, b in rng.sample(pairs, 2)],
    }


def brute_force(data):
    """The least audited cost of any plan whose calls are as early as can be and all move a cargo."""
    scenario = Scenario.model_validate(data)
    all_outside = sum(cargo["outside_cost"] for cargo in data["cargoes"])
    savings = [{(): 0} for _ in data["tankers"]]
    for tanker, best in zip(data["tankers"], savings, strict=True):
        for order in _orders():
            carried = tuple(sorted(set(order)))
            if calls := _calls(data, tanker, order):
                left = [cargo for n, cargo in enumerate(data["cargoes"]) if n not in carried]
                outside = [
                    {"cargo": c["name"], "start_h": c["from_h"], "volume_m3": c["volume_m3"]} for c in left
                ]
                ship = {"name": "Ship", "tanker": tanker["name"], "calls": calls}
                outcome = audit(scenario, Plan.model_validate({"ships": [ship], "outside_lifts": outside}))
                if outcome.valid:
                    best[carried] = max(best.get(carried, -math.inf), all_outside - outcome.cost)
    first, second = savings
    return all_outside - max(first[a] + second[b] for a, b in product(first, second) if set(a).isdisjoint(b))


def _orders():
    """Each cargo is named twice: for its lift, and then for its discharge."""
    for size in range(1, CARGOES + 1):
        for carried in combinations(range(CARGOES), size):
            yield from sorted(set(permutations(carried * 2)))


def _calls(data, tanker, order):
    """None if the ship is overloaded. Successive discharges at a port are one call."""
    places = {place["name"]: place for place in data["ports"] + data["fpsos"]}
    nm = {frozenset((row["from"], row["to"])): row["nm"] for row in data["distances"]}
    cargoes = [data["cargoes"][n] for n in order]
    stops = [(c["port" if c in cargoes[:n] else "fpso"], c) for n, c in enumerate(cargoes)]
    calls, here, free_h, load_m3 = [], tanker["start_at"], 0, 0
    for place, group in groupby(stops, lambda stop: stop[0]):
        moved = [cargo for _, cargo in group]
        start_h = free_h + nm[frozenset((here, place))] / KNOTS + places[place]["mooring_h"]
        m3 = sum(cargo["volume_m3"] for cargo in moved)
        if place == moved[0]["fpso"]:
            start_h = max(start_h, moved[0]["from_h"])
            what = {"cargo": moved[0]["name"]}
            load_m3 += m3
        else:
            what = {"contents": [{"cargo": c["name"], "volume_m3": c["volume_m3"]} for c in moved]}
            load_m3 -= m3
        if load_m3 > tanker["capacity_m3"]:
            return None
        calls.append(
            {"place": place, "depart_h": free_h, "knots": KNOTS, "start_h": start_h, "volume_m3": m3} | what
        )
        here, free_h = place, start_h + places[place]["transfer_h"]
    return calls
