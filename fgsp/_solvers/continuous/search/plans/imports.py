"""From a timetable to the search's voyages."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import replace

from fgsp._solvers.continuous.search.annealer import Schedule
from fgsp._solvers.continuous.search.plans.assembly import Itinerary, assemble, with_last_port
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables import voyages as v
from fgsp._solvers.continuous.search.tables.problem import Setup
from fgsp._solvers.continuous.timetable import Hold, Route, Timetable, Visit, hold_after

_ROUNDING = 1e-3  # of a stay: one that only just fits before a closure is not put off until after it


def schedule_from(setup: Setup, timetable: Timetable) -> Schedule:
    """Its volumes need not add up. Ships and times are left to the decoder, unless that is worse."""
    reader = _Reader(setup)
    spare = defaultdict(list)
    for vessel, ship in reversed(list(enumerate([*setup.ships, None]))):
        spare[ship].append(vessel)
    vessels = [(spare[route.ship].pop(), route) for route in timetable if spare[route.ship]]
    by_vessel = {vessel: list(reader.voyages(vessel, route)) for vessel, route in vessels}
    if len(setup.problem.baseline):
        return assemble(setup, _interleaved(setup, by_vessel))
    timed = [replace(voyage, prompt=True) for voyage in _interleaved(setup, by_vessel)]
    exact = assemble(setup, timed, overrun=_ROUNDING)
    loose = [
        replace(
            voyage,
            vessel=voyage.vessel if voyage.role == v.OPENING else r.NONE,
            stops=[stop | {"not_before_h": 0} for stop in voyage.stops],
        )
        for voyage in sorted(
            (voyage for voyages in by_vessel.values() for voyage in voyages),
            key=lambda voyage: voyage.start_h,
        )
    ]
    free = assemble(setup, loose)
    return exact if exact.beats(free) else free


class _Reader:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.fpsos = setup.problem.fpso_count
        self.lifted: set[int] = set()

    def voyages(self, vessel: int, route: Route) -> Iterator[Itinerary]:
        setup = self.setup
        particulars = self.setup.problem.vessels[vessel]
        first_speed = setup.problem.classes[particulars.vessel_class].first_speed
        stops = []
        hold = route.ship.on_board if route.ship else {}
        for visit in route.visits:
            stops.append(self._stop(visit, hold) | {"speed": first_speed + visit.speed})
            hold = hold_after(setup.instance.sites[visit.site], hold, visit.moved)
        if vessel == len(setup.ships):
            lifts = [stop for stop in stops if not stop.pop("named_m3") and stop["cargo"] != r.NONE]
            yield from (
                Itinerary(v.OUTSIDE, particulars.vessel_class, r.NONE, [s], s["not_before_h"]) for s in lifts
            )
            return
        role = v.OPENING if setup.start.vessels[vessel].on_voyage else v.FLEET
        for part in self._split(
            stops, particulars.cargo_m3, setup.problem.classes[particulars.vessel_class].capacity_m3
        ):
            del part[setup.most_stops - 2 : -1]  # too long to hold, with a port to spare
            for stop in part:  # a stop's own volume is of the oil besides named cargoes
                stop["volume_m3"] -= stop.pop("named_m3") * (stop["cargo"] == r.NONE)
            voyage = Itinerary(role, particulars.vessel_class, vessel, part, part[0]["not_before_h"])
            if part[-1]["site"] < self.fpsos:
                voyage = with_last_port(setup, voyage)
            elif (
                role == v.FLEET
                and all(stop["site"] >= self.fpsos for stop in part)
                and part[-1]["volume_m3"] > r.EMPTY_M3
            ):
                continue  # its lift has gone
            yield voyage
            role = v.FLEET

    def _split(self, stops: list[r.Row], load_m3: float, capacity_m3: float) -> Iterator[list[r.Row]]:
        """Where the volumes do not add up, as after an edit, every lift after a port begins a voyage."""
        signed = [stop["volume_m3"] * (1 if stop["site"] < self.fpsos else -1) for stop in stops]
        balanced = abs(load_m3 + sum(signed)) <= r.EMPTY_M3 * len(stops)
        part: list[r.Row] = []
        for stop, change_m3 in zip(stops, signed, strict=True):
            lifts = stop["site"] < self.fpsos
            after_port = bool(part) and part[-1]["site"] >= self.fpsos
            emptied = after_port and (load_m3 <= 2 * r.EMPTY_M3 or (lifts and not balanced))
            full = len(part) >= self.setup.most_stops - 1 or load_m3 + change_m3 > capacity_m3 + r.EMPTY_M3
            if part and (emptied or (lifts and full)):
                yield part
                part = []
                load_m3 = 0.0
            part.append(stop)
            load_m3 += change_m3
        if part:
            yield part

    def _stop(self, visit: Visit, hold: Hold) -> r.Row:
        instance = self.setup.instance
        grade = r.NONE
        cargo = r.NONE
        named_m3 = 0.0
        lot = next(iter(visit.moved), None)
        if visit.site >= self.fpsos:
            named_m3 = sum(volume_m3 for each, volume_m3 in visit.moved.items() if each.cargo)
            is_picked_out = len(visit.moved) == 1 and len(hold) > 1
            if lot and is_picked_out and lot.cargo:
                cargo = instance.cargo_named[lot.cargo].index
            elif lot and is_picked_out and lot.grade in instance.grades:
                grade = instance.grades.index(lot.grade)
            elif hold and not visit.volume_m3:  # it must not put the cargoes ashore
                grade = 0
        elif lot and lot.cargo and instance.cargo_named[lot.cargo].index not in self.lifted:
            cargo = instance.cargo_named[lot.cargo].index
            self.lifted.add(cargo)
        return {
            "site": visit.site,
            "volume_m3": max(visit.volume_m3, 0),
            "named_m3": named_m3,
            "cargo": cargo,
            "grade": grade,
            "baseline": r.NONE if visit.earlier is None else visit.earlier,
            "not_before_h": max(visit.start_h, r.TINY),
        }


def _interleaved(setup: Setup, by_vessel: Mapping[int, list[Itinerary]]) -> list[Itinerary]:
    """In an order that keeps the order of calls at each tank, with lags only where voyages cross."""
    sites = r.array(setup.problem.sites)
    shared = sites["has_tanks"] | (sites["end_berth"] - sites["first_berth"] == 1)
    pending = [deque([voyage]) for voyage in by_vessel.get(len(setup.ships), ())]
    pending += [
        deque(voyages) for vessel, voyages in by_vessel.items() if voyages and vessel < len(setup.ships)
    ]
    queues: dict[int, list[r.Row]] = defaultdict(list)
    for stop in sorted(
        (s for line in pending for voyage in line for s in voyage.stops if "not_before_h" in s),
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
        pending = [line for line in pending if line]
        turn = turn + 1
    return order
