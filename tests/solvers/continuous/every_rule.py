"""Planted programmes with format 2 fitted round their plans: terms of a call, carbon and preferences."""

from collections import defaultdict
from random import Random

from fgsp import Plan, Scenario, audit
from tests import planted

ZONES = ("EU", "EEA", "UK", "other")
M3_PER_M = 10_000  # of draft, at 85 t a centimetre and 0.85 t/m³


def make(seed, **sizes):
    scenario, plan = draw(seed, **sizes)
    return Scenario.model_validate(scenario), Plan.model_validate(plan)


def draw(seed, **sizes):
    """As plain JSON data."""
    return in_format_2(*planted.draw(seed, **sizes), Random(f"format 2, {seed}"))


def in_format_2(data, plan, random):
    outcome = audit(Scenario.model_validate(data), Plan.model_validate(plan))
    types = {ship["name"]: ship["tanker"] for ship in plan["ships"]}
    data |= {"format": 2, "oil_density_t_per_m3": 0.85, "call_terms": []}
    for tanker in data["tankers"]:
        tanker |= {"draft_m": 30, "tpc_t": 85}
    for place in data["fpsos"] + data["ports"]:
        calls = [call for call in outcome.calls if call.place == place["name"]]
        fullest_m3 = defaultdict(lambda: 1000.0)  # by type; outside ships are under None
        for call in calls:
            m3 = call.cargo_m3 + (call.volume_m3 if place in data["ports"] else 0)
            fullest_m3[types[call.ship]] = max(fullest_m3[types[call.ship]], m3)
        for lift in (lift for lift in outcome.outside_lifts if lift.place == place["name"]):
            fullest_m3[None] = max(fullest_m3[None], lift.volume_m3)
        rows = {t["name"]: {"place": place["name"], "tanker": t["name"]} for t in data["tankers"]}
        _vary_terms(place, rows, has_outside_lifts=None in fullest_m3, random=random)
        _limit_loads(data, place, rows, fullest_m3, random)
        data["call_terms"] += [row for row in rows.values() if len(row) > 2]
        if place in data["ports"] and all(oil.cargo for call in calls for oil in call.contents):
            place["cargoes_only"] = random.random() < 0.7
    _name_carriers(data, plan, random)
    if "timezone" in data and random.random() < 0.7:
        for place in data["fpsos"] + data["ports"]:
            place["timezone"] = data["timezone"]
        data["timezone"] = "Asia/Tokyo"
    _add_carbon(data, random)
    wishes = {"keep_nominal": True, "buffer_h": 6, "max_laden_wait_h": 2, "margin_h": 8}
    data |= {name: value for name, value in wishes.items() if random.random() < 0.3}
    return data, plan


def _vary_terms(place, rows, has_outside_lifts, random):
    if not has_outside_lifts and random.random() < 0.3:  # the rows put back what the plan was made with
        for row in rows.values():
            row |= {key: place[key] for key in ("transfer_h", "transfer_m3_per_h") if key in place}
        place["transfer_h"] = 9
        if "transfer_m3_per_h" in place:
            place["transfer_m3_per_h"] = random.choice((1000, 50_000))
    for row in rows.values():
        if random.random() < 0.3:
            row["call_cost"] = random.choice((0, 12_000))
        if "mooring_from_hour" not in place and random.random() < 0.15:
            row["mooring_h"] = place.get("mooring_h", 0) / 2


def _limit_loads(data, place, rows, fullest_m3, random):
    spare_m3, kind = random.choice((0, 0, 5000)), random.choice(("none", "place", "type", "draft"))
    if kind == "place":
        place["max_cargo_m3"] = max(fullest_m3.values(), default=1000) + spare_m3
    elif kind == "type":
        place["max_cargo_m3"] = fullest_m3[None]
        for name, row in rows.items():
            row["max_cargo_m3"] = fullest_m3[name] + spare_m3
    elif kind == "draft":
        empty_m3 = min(t["capacity_m3"] - fullest_m3[t["name"]] for t in data["tankers"])
        place["max_draft_m"] = 30 - (empty_m3 - spare_m3) / M3_PER_M


def _name_carriers(data, plan, random):
    listed = {ship["name"] for ship in data.get("ships", ())}
    carriers = {call.get("cargo"): ship["name"] for ship in plan["ships"] for call in ship["calls"]}
    for cargo in data.get("cargoes", ()):
        if carriers.get(cargo["name"]) in listed and random.random() < 0.4:
            cargo["ships"] = [carriers[cargo["name"]]]


def _add_carbon(data, random):
    data |= {
        "eu_ets_price_per_t": 90,
        "uk_ets_price_per_t": 60,
        "fueleu_price_per_t": random.choice((0, 200)),
    }
    data["fueleu_in_eea"] = random.random() < 0.5
    for fuel in data.get("fuels", ()):
        fuel |= {"kind": random.choice(("HFO", "MGO", "LNG")), "zero_rated": random.random() < 0.15}
    for place in data["fpsos"] + data["ports"]:
        place["zone"] = random.choice(ZONES)
    for fpso in data["fpsos"]:
        fpso["port_of_call"] = random.random() < 0.8
    for ship in data.get("ships", ()):
        if "start_at" not in ship and random.random() < 0.6:
            ship["from_zone"] = random.choice(ZONES)
