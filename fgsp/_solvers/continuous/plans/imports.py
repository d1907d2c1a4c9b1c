"""From a plan's calls to the search's voyages."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fgsp._model.plan import Call, OutsideLift, Plan
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data import voyages as v
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.plans.assembly import Itinerary, assemble, nearest_port
from fgsp._solvers.continuous.search.annealer import Schedule

Linked = tuple[Call, int]  # with its row of the baseline, if any
_ROUNDING = 1e-3  # of a stay: one that only just fits before a closure is not put off until after it


def from_plan(setup: Setup, plan: Plan) -> Schedule:
    """As much of a plan as fits this scenario, which may have other prices or ships."""
    free = {ship.name: index for index, ship in enumerate(setup.ships)}
    calls = {}
    for ship in sorted(plan.ships, key=lambda ship: ship.name not in free):
        fitting = [name for name, index in free.items() if setup.ships[index].tanker == ship.tanker]
        if fitting and ship.calls:
            calls[free.pop(ship.name if ship.name in fitting else fitting[0])] = [
                (c, r.NONE) for c in ship.calls
            ]
    calls[len(setup.ships)] = [(call, r.NONE) for call in outside_calls(setup, plan.outside_lifts)]
    return from_calls(setup, calls)


def outside_calls(setup: Setup, lifts: Sequence[OutsideLift]) -> list[Call]:
    fpso_of = {cargo.name: cargo.fpso for cargo in setup.scenario.cargoes}
    return [
        Call(place=fpso_of[lift.cargo], depart_h=0, knots=0, **lift.model_dump())
        for lift in lifts
        if lift.cargo in fpso_of
    ]


def from_calls(setup: Setup, calls: Mapping[int, Sequence[Linked]]) -> Schedule:
    """Calls are by vessel. Ships and times are left to the decoder, unless that is worse."""
    reader = _Reader(setup)
    by_vessel = {vessel: list(reader.voyages(vessel, own)) for vessel, own in calls.items()}
    if len(setup.problem.baseline):
        return assemble(setup, _interleaved(setup, by_vessel))
    timed = [replace(own, prompt=True) for own in _interleaved(setup, by_vessel)]
    exact = assemble(setup, timed, overrun=_ROUNDING)
    loose = [
        replace(
            own,
            vessel=own.vessel if own.role == v.OPENING else r.NONE,
            stops=[stop | {"not_before_h": 0} for stop in own.stops],
        )
        for own in sorted(
            (own for voyages in by_vessel.values() for own in voyages), key=lambda own: own.start_h
        )
    ]
    free = assemble(setup, loose)
    return exact if exact.beats(free) else free


def speed_of(setup: Setup, vessel: int, knots: float) -> int:
    own = setup.problem.classes[setup.problem.vessels[vessel].vessel_class]
    options = range(own.first_speed, own.end_speed)
    return next((index for index in options if abs(setup.problem.speeds[index].knots - knots) < 1e-9), r.NONE)


class _Reader:
    def __init__(self, setup: Setup) -> None:
        self.setup, self.fpsos = setup, setup.problem.fpso_count
        self.sites = {place.name: index for index, place in enumerate(setup.scenario.places)}
        self.cargoes = {name: index for index, name in enumerate(setup.cargo_names)}
        self.lifted: set[int] = set()

    def voyages(self, vessel: int, calls: Sequence[Linked]) -> Iterator[Itinerary]:
        setup, own = self.setup, self.setup.problem.vessels[vessel]
        stops = [self._stop(vessel, *linked) for linked in calls if linked[0].place in self.sites]
        if vessel == len(setup.ships):
            lifts = [stop for stop in stops if not stop.pop("named_m3") and stop["cargo"] != r.NONE]
            yield from (Itinerary(v.OUTSIDE, own.vessel_class, r.NONE, [s], s["not_before_h"]) for s in lifts)
            return
        role = v.OPENING if setup.start.vessels[vessel].on_voyage else v.FLEET
        for part in self._split(stops, own.cargo_m3, setup.problem.classes[own.vessel_class].capacity_m3):
            del part[setup.most_stops - 2 : -1]  # too long to hold, with a port to spare
            for stop in part:  # a stop's own volume is of the oil besides named cargoes
                stop["volume_m3"] -= stop.pop("named_m3") * (stop["cargo"] == r.NONE)
            last = part[-1]["site"]
            if last < self.fpsos:
                part.append(nearest_port(setup, own.vessel_class, last, setup.problem.sites[last].grade))
            elif (
                role == v.FLEET
                and all(stop["site"] >= self.fpsos for stop in part)
                and part[-1]["volume_m3"] > r.EMPTY_M3
            ):
                continue  # its lift has gone
            yield Itinerary(role, own.vessel_class, vessel, part, part[0]["not_before_h"])
            role = v.FLEET

    def _split(self, stops: list[r.Row], load_m3: float, capacity_m3: float) -> Iterator[list[r.Row]]:
        """Where the volumes do not add up, as after an edit, every lift after a port begins a voyage."""
        signed = [stop["volume_m3"] * (1 if stop["site"] < self.fpsos else -1) for stop in stops]
        balanced = abs(load_m3 + sum(signed)) <= r.EMPTY_M3 * len(stops)
        part: list[r.Row] = []
        for stop, change_m3 in zip(stops, signed, strict=True):
            lifts, after_port = stop["site"] < self.fpsos, bool(part) and part[-1]["site"] >= self.fpsos
            emptied = after_port and (load_m3 <= 2 * r.EMPTY_M3 or (lifts and not balanced))
            full = len(part) >= self.setup.most_stops - 1 or load_m3 + change_m3 > capacity_m3 + r.EMPTY_M3
            if part and (emptied or (lifts and full)):
                yield part
                part, load_m3 = [], 0.0
            part.append(stop)
            load_m3 += change_m3
        if part:
            yield part

    def _stop(self, vessel: int, call: Call, baseline: int) -> r.Row:
        site, grade, cargo = self.sites[call.place], r.NONE, self.cargoes.get(call.cargo or "", r.NONE)
        if site >= self.fpsos and len(call.contents) == 1:
            content, grades = call.contents[0], self.setup.grades
            cargo = self.cargoes.get(content.cargo or "", r.NONE)
            grade = grades.index(content.grade) if content.grade in grades else r.NONE
        elif cargo in self.lifted or cargo == r.NONE or self.setup.problem.cargoes[cargo].site != site:
            cargo = r.NONE
        else:
            self.lifted.add(cargo)
        return {
            "site": site,
            "volume_m3": max(call.volume_m3, 0),
            "named_m3": sum(part.volume_m3 for part in call.contents if part.cargo),
            "cargo": cargo,
            "grade": grade,
            "speed": speed_of(self.setup, vessel, call.knots),
            "baseline": baseline,
            "not_before_h": max(call.start_h, r.TINY),
        }


def _interleaved(setup: Setup, by_vessel: Mapping[int, list[Itinerary]]) -> list[Itinerary]:
    """In an order that keeps the order of calls at each tank, with lags only where voyages cross."""
    sites = r.array(setup.problem.sites)
    shared = sites["has_tanks"] | (sites["end_berth"] - sites["first_berth"] == 1)
    pending = [deque([own]) for own in by_vessel.get(len(setup.ships), ())]
    pending += [deque(own) for vessel, own in by_vessel.items() if own and vessel < len(setup.ships)]
    queues: dict[int, list[r.Row]] = defaultdict(list)
    for stop in sorted(
        (s for line in pending for own in line for s in own.stops if "not_before_h" in s),
        key=lambda s: -s["not_before_h"],
    ):
        if shared[stop["site"]]:
            queues[stop["site"]].append(stop)

    def ready(stops: list[r.Row]) -> int:
        """How many of these stops are next at their sites."""
        seen: dict[int, int] = defaultdict(int)
        for count, stop in enumerate(stops):
            if shared[stop["site"]] and "not_before_h" in stop:
                seen[stop["site"]] += 1
                if queues[stop["site"]][-seen[stop["site"]]] is not stop:
                    return count
        return len(stops)

    order: list[Itinerary] = []
    begun: dict[int, tuple[int, int]] = {}  # by line: its next stop, and the turn that it last had
    turn = 0
    while pending:
        rests = [(line, line[0].stops[begun.get(id(line), (0, 0))[0] :]) for line in pending]
        rests.sort(key=lambda item: item[1][0].get("not_before_h", 0))
        line, rest = next((item for item in rests if ready(item[1]) == len(item[1])), rests[0])
        count, (first, last_turn) = max(1, ready(rest)), begun.pop(id(line), (0, turn))
        for stop in rest[:count]:
            queues[stop["site"]] = [other for other in queues[stop["site"]] if other is not stop]
        if first:
            rest[0]["lag"] = turn - last_turn - 1
        else:
            order.append(line[0])
        if count < len(rest):
            begun[id(line)] = (first + count, turn)
        else:
            line.popleft()
        pending, turn = [line for line in pending if line], turn + 1
    return order
