"""Small lifting programmes, each drawn round a random plan that is valid in it.

The plan comes first. Tanks, laycans, parcels, closures and the rest are then fitted to it, often with
nothing to spare. Nothing here uses the product's own arithmetic.
"""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from itertools import permutations
from math import floor, hypot, inf
from random import Random
from typing import NamedTuple
from zoneinfo import ZoneInfo

from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario

KNOTS = (10, 14)
# Oslo's clocks change 50 hours after each of its starts.
CLOCKS = (
    {},
    {"start": "2027-03-01T05:00:00-03:00"},
    {"start": "2027-03-26T00:00:00+01:00", "timezone": "Europe/Oslo"},
    {"start": "2027-10-29T01:00:00+02:00", "timezone": "Europe/Oslo"},
)
MOORING_HOURS = ((6, 18), (8, 11), (18, 6), (0, 0), (2, 3))


def make(seed, ships=3, voyages=2):
    """(Scenario, Plan), with at most so many ships, and voyages for each. The audit gives the plan's cost."""
    scenario, plan = draw(seed, ships, voyages)
    return Scenario.model_validate(scenario), Plan.model_validate(plan)


def draw(seed, ships=3, voyages=2):
    """The same as plain JSON data."""
    drawing = Drawing(Random(seed))
    drawing.add_fleet(ships, voyages)
    drawing.add_outside_lifts()
    drawing.fit_scenario()
    return drawing.scenario, drawing.plan


class Stay(NamedTuple):
    moor_h: float
    start_h: float
    end_h: float
    m3: dict  # by grade


class Drawing:
    def __init__(self, random):
        self.random = random
        self.grades = random.choice(([None], ["Light", "Heavy"], ["Light", "Heavy"]))
        self.ports = [self.place(f"P{n}") for n in range(random.randint(1, 2))]
        self.fpsos = [self.place(f"F{n}") for n in range(random.randint(1, 3))]
        for n, fpso in enumerate(self.fpsos):
            fpso |= given(grade=self.grades[n % len(self.grades)])
        self.grades = self.grades[: len(self.fpsos)]
        self.scenario = {
            **random.choice(CLOCKS),
            "carbon_tax_per_t": 80,
            "fuels": [{"name": "oil", "price_per_t": 600, "co2_t_per_t": 3.1}],
            "ports": self.ports,
            "fpsos": self.fpsos,
            **{table: [] for table in ("tankers", "ships", "cargoes", "passages")},
        }
        self.plan = {"ships": [], "outside_lifts": []}
        self.stays, self.free_lifts, self.sailed = defaultdict(list), defaultdict(list), set()

    def chance(self, share):
        return self.random.random() < share

    def spare(self, most):
        return self.random.choice((0, most / 4, most))

    def place(self, name):
        pick = self.random.choice
        place = {
            "name": name,
            **self.position(),
            "mooring_h": pick((0, 2, 3)),
            "transfer_h": pick((0, 0, 1.5)),
            "call_cost": pick((0, 5000)),
            **given(transfer_m3_per_h=pick((4000, 8000, 8000, None))),
            **given(berths=pick((None, None, 1, 2))),
        }
        if self.chance(0.35):
            place["mooring_from_hour"], place["mooring_to_hour"] = pick(MOORING_HOURS)
        return place

    def position(self):
        return {"x_nm": self.random.randrange(-120, 121, 10), "y_nm": self.random.randrange(0, 121, 10)}

    # The plan

    def add_fleet(self, most_ships, most_voyages):
        left = self.random.randint(1, most_ships)
        while left:
            count = self.random.randint(1, left)
            left -= count
            tanker, listed, volumes = self.tanker(), self.chance(0.6), []
            idle = self.chance(0.2)
            for n in range(1, count + idle + 1):
                name = f"{tanker['name']}-{n}"
                own = self.vessel(f"Ship {name.replace('-', '')}", tanker, n > count) if listed else {}
                if n <= count:
                    calls = Voyager(self, tanker, own).sail(self.random.randint(1, most_voyages))
                    self.plan["ships"].append(
                        {"name": own.get("name", name), "tanker": tanker["name"], "calls": calls}
                    )
                    volumes += [call["volume_m3"] for call in calls]
            if not listed:
                tanker["count"] = count + idle
            if self.chance(0.25):
                tanker["min_transfer_m3"] = min(volumes)

    def tanker(self):
        pick = self.random.choice
        tanker = {
            "name": f"T{len(self.scenario['tankers'])}",
            "capacity_m3": pick((60_000, 90_000)),
            "speeds": [
                {"knots": kn, "fuel_t_per_h": kn**3 / 1000, "laden_fuel_t_per_h": kn**3 / 800} for kn in KNOTS
            ],
            "start_at": pick(self.ports)["name"],
            "charter": pick(("voyage", "time")),
            "segregations": pick((1, 2)),
            "hire_per_h": pick((900, 1700)),
            "fixed_cost": pick((0, 0, 9000)),
            "voyage_cost": pick((0, 0, 20_000)),
            "fuel": "oil",
            "idle_fuel_t_per_h": 0.3,
            "transfer_fuel_t_per_h": 0.9,
        }
        self.scenario["tankers"].append(tanker)
        return tanker

    def vessel(self, name, tanker, idle):
        own = {"name": name, "tanker": tanker["name"], "available_h": self.random.choice((0, 0, 7.5))}
        own |= self.position() if self.chance(0.3) else {"start_at": self.random.choice(self.ports)["name"]}
        if not idle and self.chance(0.3):
            own |= {"cargo_m3": 20_000, **given(cargo_grade=self.random.choice(self.grades))}
        self.scenario["ships"].append(own)
        return own

    def add_outside_lifts(self):
        for _ in range(self.random.choice((0, 0, 1, 2))):
            fpso, m3 = self.random.choice(self.fpsos), self.random.choice((20_000, 40_000))
            stay = self.berth(fpso, self.random.uniform(0, 80), {fpso.get("grade"): m3})
            cargo = self.nominate(fpso, stay.start_h, m3)
            cargo |= {"outside_only": True} if self.chance(0.5) else {"outside_cost": 90_000}
            self.plan["outside_lifts"].append(
                {"cargo": cargo["name"], "start_h": stay.start_h, "volume_m3": m3}
            )

    def berth(self, place, ready_h, m3):
        """Books the first stay from this hour on that has a berth and keeps the mooring hours."""
        stays, berths = self.stays[place["name"]], place.get("berths", 1 if place in self.fpsos else inf)
        length_h = (
            place["mooring_h"] + place["transfer_h"] + sum(m3.values()) / place.get("transfer_m3_per_h", inf)
        )
        hour = ready_h
        while True:
            alongside = sum(hour < stay.end_h and stay.moor_h < hour + length_h for stay in stays)
            if alongside < berths and self.may_moor(place, hour):
                stays.append(Stay(hour, hour + place["mooring_h"], hour + length_h, m3))
                return stays[-1]
            hour = min([floor(hour) + 1, *(stay.end_h for stay in stays if stay.end_h > hour)])

    def may_moor(self, place, hour):
        if "mooring_from_hour" not in place:
            return True
        start = datetime.fromisoformat(self.scenario.get("start", "2000-01-01T00:00:00+00:00"))
        zone = ZoneInfo(self.scenario["timezone"]) if "timezone" in self.scenario else start.tzinfo
        clock = (start.astimezone(UTC) + timedelta(hours=floor(hour))).astimezone(zone).hour + hour % 1
        opens, closes = place["mooring_from_hour"], place["mooring_to_hour"]
        return (clock - opens) % 24 <= (closes - opens) % 24

    def nominate(self, fpso, start_h, m3):
        tolerance = self.random.choice((0, 0.05))
        cargo = {
            "name": f"L{len(self.scenario['cargoes']) + 1}",
            "fpso": fpso["name"],
            "volume_m3": m3 / (1 + tolerance * self.random.choice((-1, 0, 1))),
            "tolerance": tolerance,
            "from_h": max(start_h - self.spare(24), 0),
            "to_h": start_h + self.spare(24),
        }
        if self.chance(0.3):
            cargo |= {"late_cost_per_h": 800, "to_h": max(cargo["from_h"], start_h - self.spare(4))}
        self.scenario["cargoes"].append(cargo)
        return cargo

    # The scenario round it

    def fit_scenario(self):
        last_lift_h = max(stay.start_h for fpso in self.fpsos for stay in self.stays[fpso["name"]])
        self.scenario |= {"horizon_h": floor(last_lift_h) + 1 + self.spare(40), "end_cover_h": self.spare(24)}
        for fpso in self.fpsos:
            self.fit_fpso(fpso)
        for port in self.ports:
            self.fit_port(port)
        for place in self.fpsos + self.ports:
            busy = sorted((stay.moor_h, stay.end_h) for stay in self.stays[place["name"]])
            if self.chance(0.25) and (gap := self.gap(busy)):
                place["closed"] = [gap]
        self.fit_passages()

    def gap(self, busy):
        """A period between some of these sorted (from, to), if there is one."""
        gaps = [(max(end for _, end in busy[:n]), busy[n][0]) for n in range(1, len(busy))]
        gaps = [{"from_h": from_h, "to_h": to_h} for from_h, to_h in gaps if to_h > from_h + 1]
        return self.random.choice(gaps) if gaps else None

    def fit_fpso(self, fpso):
        flows = [(stay, sum(stay.m3.values())) for stay in self.stays[fpso["name"]]]
        fpso |= self.tank(flows, offshore=True)
        if (volumes := self.free_lifts[fpso["name"]]) and self.chance(0.4):
            fpso |= {"parcels_m3": sorted(set(volumes)), "parcel_tolerance": self.random.choice((0, 0.05))}
        elif self.chance(0.3):
            fpso["min_lift_m3"] = min(volumes, default=30_000)

    def fit_port(self, port):
        stays = self.stays[port["name"]]
        taken = [grade for grade in self.grades if any(grade in stay.m3 for stay in stays)]
        if any(taken) and self.chance(0.45):
            port["tanks"] = [
                {"grade": grade}
                | self.tank([(stay, stay.m3.get(grade, 0)) for stay in stays], offshore=False)
                for grade in taken
            ]
            return
        if self.chance(0.4):
            port |= self.tank([(stay, sum(stay.m3.values())) for stay in stays], offshore=False)
        if any(taken) and self.chance(0.5):
            port["grades"] = taken

    def tank(self, flows, offshore):
        """Fitted as a level that rises by itself and that ships lower: an FPSO's oil, or a port's room."""
        horizon_h = self.scenario["horizon_h"]
        until_h = horizon_h + offshore * self.scenario["end_cover_h"]
        rate = round(sum(m3 for _, m3 in flows) / until_h * self.random.uniform(0.5, 1.1)) or 100
        priced = self.chance(0.15)
        if priced:  # it may then lose oil after its last call
            until_h = min(until_h, max((stay.end_h for stay, _ in flows), default=until_h / 2))
        hours = {0, until_h, *(hour for stay, _ in flows for hour in (stay.start_h, stay.end_h))}
        first = self.spare(8000) - min(rise(flows, rate, hour, True) for hour in hours)
        first = max(first, 0)
        span = (
            first
            + max(rise(flows, rate, hour, False) for hour in hours if hour <= until_h)
            + self.spare(8000)
        )

        def stock(level):
            return 1000 + (level if offshore else span - level)

        tank = {"min_stock_m3": 1000, "capacity_m3": 1000 + span, "stock_m3": stock(first)}
        tank["production_m3_per_h" if offshore else "consumption_m3_per_h"] = rate
        if priced:
            tank["shut_in_cost_per_m3" if offshore else "unmet_cost_per_m3"] = self.random.choice((3, 40))
            self.scenario["loss_discount_per_day"] = 0.05
        elif self.chance(0.35):
            tank["end_stock_m3"] = stock(
                min(first + rise(flows, rate, horizon_h, True) + self.spare(4000), span)
            )
        return tank

    def fit_passages(self):
        names = [place["name"] for place in self.fpsos + self.ports]
        for pair in permutations(names, 2) if self.chance(0.5) else ():
            if self.chance(0.3):
                tanker = self.random.choice((None, *(tanker["name"] for tanker in self.scenario["tankers"])))
                term = {"toll": 7000} if pair in self.sailed else {"barred": True}
                self.scenario["passages"].append(
                    {"from": pair[0], "to": pair[1], **given(tanker=tanker), **term}
                )


class Voyager:
    """Draws one ship's calls."""

    def __init__(self, drawing, tanker, own):
        self.drawing, self.random, self.tanker, self.own = drawing, drawing.random, tanker, own
        start_at = own.get("start_at", tanker["start_at"])
        self.here = own if "x_nm" in own else next(port for port in drawing.ports if port["name"] == start_at)
        self.free_h, self.calls = own.get("available_h", 0), []
        self.hold = {(own.get("cargo_grade"), None): own["cargo_m3"]} if "cargo_m3" in own else {}

    def sail(self, voyages):
        busy = []
        for _ in range(voyages):
            first = len(self.calls)
            self.load()
            self.discharge()
            busy.append((self.calls[first]["depart_h"], self.free_h))
            self.free_h += self.drawing.spare(30)
        if self.own and self.drawing.chance(0.3) and (gap := self.drawing.gap(busy)):
            self.own["off_hire"] = [gap]
        if self.own and self.drawing.chance(0.3):
            self.own["bound_for"] = self.calls[0]["place"]
        return self.calls

    def load(self):
        for _ in range(self.random.randint(1, 2)):
            aboard = {grade for grade, _ in self.hold}
            fitting = [
                f for f in self.drawing.fpsos if len(aboard | {f.get("grade")}) <= self.tanker["segregations"]
            ]
            if not (room_m3 := self.tanker["capacity_m3"] - sum(self.hold.values())):
                return
            fpso, m3 = self.random.choice(fitting), min(room_m3, self.random.choice((20_000, 30_000, 90_000)))
            call, name = self.call(fpso, {fpso.get("grade"): m3}), None
            if self.drawing.chance(0.45):
                cargo = self.drawing.nominate(fpso, call["start_h"], m3)
                cargo |= self.random.choice(
                    ({}, {}, {"tankers": [self.tanker["name"]]}, {"outside_cost": 150_000})
                )
                name = call["cargo"] = cargo["name"]
            else:
                self.drawing.free_lifts[fpso["name"]].append(m3)
            self.hold[fpso.get("grade"), name] = self.hold.get((fpso.get("grade"), name), 0) + m3

    def discharge(self):
        (grade, name), m3 = self.random.choice(list(self.hold.items()))
        part = {(grade, name): m3 if name else m3 * self.random.choice((0.5, 1))}
        if part != self.hold and self.drawing.chance(0.4):
            self.land(part)["contents"] = [
                {**given(cargo=name, grade=None if name else grade), "volume_m3": part[grade, name]}
            ]
        self.land(dict(self.hold))

    def land(self, lots):
        port, by_grade = self.random.choice(self.drawing.ports), defaultdict(int)
        for (grade, name), m3 in lots.items():
            by_grade[grade] += m3
            self.hold[grade, name] -= m3
        self.hold = {lot: m3 for lot, m3 in self.hold.items() if m3}
        call = self.call(port, by_grade)
        for cargo in self.drawing.scenario["cargoes"]:
            if any(name == cargo["name"] for _, name in lots) and self.drawing.chance(0.6):
                from_h = max(call["start_h"] - self.drawing.spare(24), 0)
                to_h = call["start_h"] + self.drawing.spare(24) - 3 * ("late_cost_per_h" in cargo)
                cargo |= {
                    "port": port["name"],
                    "deliver_from_h": from_h,
                    "deliver_to_h": max(from_h, to_h, cargo["from_h"]),
                }
        return call

    def call(self, place, m3):
        knots = self.random.choice(KNOTS)
        sail_h = hypot(place["x_nm"] - self.here["x_nm"], place["y_nm"] - self.here["y_nm"]) / knots
        stay = self.drawing.berth(place, self.free_h + sail_h, m3)
        depart_h = self.free_h if self.hold else max(stay.moor_h - sail_h, self.free_h)
        self.drawing.sailed.add((self.here["name"], place["name"]))
        self.here, self.free_h = place, stay.end_h
        keys = ("place", "depart_h", "knots", "start_h", "volume_m3")
        self.calls.append(
            dict(zip(keys, (place["name"], depart_h, knots, stay.start_h, sum(m3.values())), strict=True))
        )
        return self.calls[-1]


def given(**fields):
    return {name: value for name, value in fields.items() if value is not None}


def rise(flows, rate, hour, after):
    """Of a level since hour 0; before or `after` what is moved at once at this hour."""
    moved = 0
    for (_, start_h, end_h, _), m3 in flows:
        if end_h > start_h:
            moved += m3 * min(max((hour - start_h) / (end_h - start_h), 0), 1)
        elif start_h < hour or (after and start_h == hour):
            moved += m3
    return rate * hour - moved
