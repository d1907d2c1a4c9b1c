"""Tankers dedicated to FPSOs: each FPSO is given to one ship, or to as many as its production needs.

The assignment rests on rough round trips. The real solver then schedules each ship among its own FPSOs.
"""

import math
from dataclasses import dataclass
from itertools import combinations

from fgsp._model.plan import Plan
from fgsp._model.scenario import Fpso, Scenario, Tanker
from fgsp._solvers.common.costs import distance_matrix, sailing_cost_per_h

# How much of the horizon a ship may be busy. A full ship is cheap, a slack one safe: each is tried.
_LOADS = (0.85, 0.65, 0.4)
_PENALTY = 20  # an hour over that load, or late, against an hour's sailing
_MOST_PASSES = 10


@dataclass(frozen=True)
class Dedication:
    scenario: Scenario  # with a tanker type for each ship, barred from the FPSOs of the others
    types: dict[str, str]  # of each ship, in the original scenario

    def restored(self, plan: Plan) -> Plan:
        """The plan in the original scenario's names."""
        ships = (ship.replace(name=ship.tanker, tanker=self.types[ship.tanker]) for ship in plan.ships)
        return plan.replace(ships=tuple(ships))


def dedications(scenario: Scenario) -> list[Dedication]:
    """A few different ways to share out the FPSOs."""
    estimates = _Estimates(scenario)
    found: list[Dedication] = []
    for load in _LOADS:
        dedication = _dedication(scenario, _Assignment(estimates, load).best())
        if dedication.scenario.tankers and dedication not in found:
            found.append(dedication)
    return found


@dataclass(frozen=True)
class _Service:
    """Roughly, one FPSO served by one type of ship."""

    lifts: int
    trip_h: float
    out_h: float  # from the type's start to the first pumping
    cost: float


class _Estimates:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.tankers = [tanker for tanker in scenario.tankers if tanker.count != 0]
        self.nm: list[list[float]] = distance_matrix(scenario).tolist()
        self._index = {place.name: i for i, place in enumerate(scenario.places)}
        self.cruising = [self._cruising(tanker) for tanker in self.tankers]
        self.services = [
            [self._service(k, fpso) for fpso in scenario.fpsos] for k in range(len(self.tankers))
        ]
        self.tank_top_h = [
            (fpso.capacity_m3 - fpso.stock_m3) / (fpso.rate_steps()[0][1] or 1e-9) for fpso in scenario.fpsos
        ]
        self.shares = [self._ships_needed(i) for i in range(len(scenario.fpsos))]

    def _cruising(self, tanker: Tanker) -> tuple[float, float]:
        """Knots, and cost an hour, at the speed that is cheapest by the mile."""
        options = [(s.knots, sailing_cost_per_h(self.scenario, tanker, s, True)) for s in tanker.speeds]
        return min(options, key=lambda option: (option[1] / option[0], -option[0]))

    def _service(self, k: int, fpso: Fpso) -> _Service | None:
        scenario, tanker, (knots, cost_per_h) = self.scenario, self.tankers[k], self.cruising[k]
        ports = [port for port in scenario.ports if port.name not in tanker.barred and port.berths != 0]
        parcel_m3 = min(tanker.capacity_m3, fpso.capacity_m3 - fpso.min_stock_m3)
        if not ports or fpso.name in tanker.barred or tanker.capacity_m3 < fpso.min_lift_m3 or parcel_m3 <= 0:
            return None
        from_here = self.nm[self._index[fpso.name]]
        port = min(ports, key=lambda port: from_here[self._index[port.name]])
        due_m3 = _due_m3(fpso, scenario.horizon_h + scenario.end_cover_h)
        lifts = math.ceil(due_m3 / parcel_m3)
        sailing_h = 2 * from_here[self._index[port.name]] / knots
        alongside_h = sum(
            place.mooring_h + place.transfer_h + due_m3 / (lifts or 1) / (place.transfer_m3_per_h or math.inf)
            for place in (fpso, port)
        )
        trip_cost = sailing_h * cost_per_h + alongside_h * tanker.hire_per_h + fpso.call_cost + port.call_cost
        out_h = from_here[self._index[scenario.home(tanker)]] / knots + fpso.mooring_h
        return _Service(lifts, sailing_h + alongside_h, out_h, lifts * trip_cost)

    def _ships_needed(self, i: int) -> int:
        hours = [service.lifts * service.trip_h for by_type in self.services if (service := by_type[i])]
        return max(math.ceil(min(hours) / self.scenario.horizon_h / _LOADS[0]), 1) if hours else 0


def _due_m3(fpso: Fpso, until_h: float) -> float:
    """What must be lifted for the tank not to overflow."""
    steps = fpso.rate_steps()
    ends = [hour for hour, _ in steps[1:]] + [until_h]
    made_m3 = sum(
        rate * max(min(end, until_h) - hour, 0) for (hour, rate), end in zip(steps, ends, strict=True)
    )
    return max(fpso.stock_m3 + made_m3 - fpso.capacity_m3, 0)


class _Assignment:
    """Groups of FPSOs, one for each ship: built greedily, then improved by moves and swaps."""

    def __init__(self, estimates: _Estimates, load: float) -> None:
        self._estimates = estimates
        self._busy_h = load * estimates.scenario.horizon_h
        most = sum(estimates.shares)
        self._types = [k for k, t in enumerate(estimates.tankers) for _ in range(min(t.count or most, most))]
        self._groups: list[frozenset[int]] = [frozenset()] * len(self._types)
        self._costs: dict[tuple[int, frozenset[int]], float] = {}

    def best(self) -> list[tuple[Tanker, frozenset[int]]]:
        estimates = self._estimates
        fpsos = estimates.scenario.fpsos
        for i in sorted(range(len(fpsos)), key=lambda i: -fpsos[i].production_m3_per_h):
            for _ in range(estimates.shares[i]):
                rises = {
                    s: self._rise({s: self._groups[s] | {i}})
                    for s in self._open()
                    if i not in self._groups[s]
                }
                if min(rises.values(), default=math.inf) < math.inf:
                    self._groups[min(rises, key=rises.__getitem__)] |= {i}
        for _ in range(_MOST_PASSES):
            if not sum(self._exchange(a, b) for a, b in combinations(self._open(), 2)):
                break
        return [
            (estimates.tankers[k], group) for k, group in zip(self._types, self._groups, strict=True) if group
        ]

    def _open(self) -> list[int]:
        """The ships in use, and one idle ship of each type."""
        idle = {k: s for s, k in enumerate(self._types) if not self._groups[s]}
        return [s for s, group in enumerate(self._groups) if group] + list(idle.values())

    def _exchange(self, a: int, b: int) -> bool:
        """Make the best exchange between two ships, of one FPSO, none or all, if it pays."""
        ours, theirs = self._groups[a], self._groups[b]

        def offers(own: frozenset[int]) -> list[frozenset[int]]:
            return [frozenset(), own, *(frozenset({i}) for i in sorted(own))]

        options = [
            {a: ours - given | taken, b: theirs - taken | given}
            for given in offers(ours - theirs)
            for taken in offers(theirs - ours)
        ]
        change = min(options, key=self._rise)
        if self._rise(change) > -1e-9 * (self._cost(a, ours) + self._cost(b, theirs)) - 1e-12:
            return False
        self._groups[a], self._groups[b] = change[a], change[b]
        return True

    def _rise(self, change: dict[int, frozenset[int]]) -> float:
        return sum(self._cost(s, group) - self._cost(s, self._groups[s]) for s, group in change.items())

    def _cost(self, ship: int, group: frozenset[int]) -> float:
        key = (self._types[ship], group)
        if key not in self._costs:
            self._costs[key] = self._estimate(*key)
        return self._costs[key]

    def _estimate(self, k: int, group: frozenset[int]) -> float:
        estimates = self._estimates
        tanker, (knots, cost_per_h) = estimates.tankers[k], estimates.cruising[k]
        cost = busy_h = late_h = 0.0
        clock_h = tanker.available_h
        for i in sorted(group, key=lambda i: (estimates.tank_top_h[i], i)):
            if (service := estimates.services[k][i]) is None:
                return math.inf
            if service.lifts:
                cost += service.cost / estimates.shares[i]
                busy_h += service.lifts * service.trip_h / estimates.shares[i]
                late_h += max(clock_h + service.out_h - estimates.tank_top_h[i], 0)
                clock_h += service.trip_h
        if not busy_h:
            return cost
        # Neighbours can share a voyage, so a scattered group costs more.
        apart_nm = sum(min((estimates.nm[i][j] for j in group if j != i), default=0) for i in sorted(group))
        away_h = tanker.available_h + sum(period.to_h - period.from_h for period in tanker.off_hire)
        over_h = max(busy_h + away_h - self._busy_h, 0)
        strain_h = _PENALTY * (late_h + over_h**2 / self._busy_h)
        return tanker.fixed_cost + cost + (apart_nm / knots + strain_h) * (cost_per_h or 1)


def _dedication(scenario: Scenario, groups: list[tuple[Tanker, frozenset[int]]]) -> Dedication:
    ships: list[Tanker] = []
    types = {}
    for tanker in scenario.tankers:
        own = sorted((group for owner, group in groups if owner is tanker), key=sorted)
        # A ship that starts laden has to discharge, even with no FPSO of its own.
        own += [frozenset()] * ((tanker.count or 0) - len(own) if tanker.cargo_m3 else 0)
        for number, group in enumerate(own, 1):
            others = [f.name for i, f in enumerate(scenario.fpsos) if i not in group]
            barred = tuple(dict.fromkeys([*tanker.barred, *others]))
            ships.append(tanker.replace(name=f"{tanker.name}-{number}", count=1, barred=barred))
            types[ships[-1].name] = tanker.name
    return Dedication(scenario.model_copy(update={"tankers": tuple(ships)}), types)
