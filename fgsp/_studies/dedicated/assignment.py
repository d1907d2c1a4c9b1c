"""Which ship serves which FPSOs."""

import math

from fgsp._studies.dedicated.estimates import Estimates

_PENALTY = 20  # an hour over the load, or late, against an hour's sailing
_MOST_PASSES = 10


class Assignment:
    """Groups of FPSOs, one for each ship: built greedily, then improved by moves and swaps."""

    def __init__(self, estimates: Estimates, load: float) -> None:
        self._estimates = estimates
        self._busy_h = load * estimates.scenario.horizon_h
        most = sum(estimates.shares)
        self._classes = [
            k for k, one in enumerate(estimates.classes) for _ in range(min(one.count or most, most))
        ]
        self._groups: list[frozenset[int]] = [frozenset()] * len(self._classes)
        self._costs: dict[tuple[int, frozenset[int]], float] = {}

    def best(self) -> list[tuple[int, frozenset[int]]]:
        """The class and the FPSOs of each ship that is used."""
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
            if not sum(self._exchange(a, b) for a, b in self._pairs()):
                break
        self._cover_cargoes()
        return [(k, group) for k, group in zip(self._classes, self._groups, strict=True) if group]

    def _cover_cargoes(self) -> None:
        """A cargo that none of its FPSO's ships may carry brings in one that may."""
        estimates = self._estimates
        for cargo in estimates.scenario.cargoes:
            if cargo.outside_only or cargo.outside_cost is not None:
                continue
            i = estimates.index[cargo.fpso]
            able = [
                s for s in self._open() if estimates.may_carry(estimates.classes[self._classes[s]], cargo)
            ]
            if able and not any(i in self._groups[s] for s in able):
                self._groups[min(able, key=lambda s: self._rise({s: self._groups[s] | {i}}))] |= {i}

    def _open(self) -> list[int]:
        """The ships in use, and one idle ship of each class."""
        idle = {k: s for s, k in enumerate(self._classes) if not self._groups[s]}
        return [s for s, group in enumerate(self._groups) if group] + list(idle.values())

    def _pairs(self) -> list[tuple[int, int]]:
        ships = self._open()
        return [(a, b) for n, a in enumerate(ships) if self._groups[a] for b in ships[n + 1 :]]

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
        key = (self._classes[ship], group)
        if key not in self._costs:
            self._costs[key] = self._estimate(*key)
        return self._costs[key]

    def _estimate(self, k: int, group: frozenset[int]) -> float:
        estimates = self._estimates
        kind = estimates.classes[k]
        ship = kind.particulars
        spells_h = [period.to_h - max(period.from_h, 0) for period in ship.off_hire or () if period.to_h > 0]
        cost = busy_h = late_h = 0.0
        clock_h = ship.available_h or 0
        away_h = clock_h + sum(spells_h)
        for i in sorted(group, key=lambda i: (estimates.tank_top_h[i], i)):
            if (service := kind.services[i]) is None:
                return math.inf
            if service.lifts:
                cost += service.cost / estimates.shares[i]
                busy_h += service.lifts * service.trip_h / estimates.shares[i]
                out_h = kind.start_nm[i] / kind.knots + estimates.scenario.fpsos[i].mooring_h
                late_h += max(clock_h + out_h - estimates.tank_top_h[i], 0)
                # The tank has to last out the ship's longest time off hire.
                late_h += max(max(spells_h) + service.trip_h - service.refill_h, 0) if spells_h else 0
                clock_h += service.trip_h
        if not busy_h:
            return cost
        # Neighbours can share a voyage, so a scattered group costs more.
        apart_nm = sum(min((estimates.nm[i][j] for j in group if j != i), default=0) for i in sorted(group))
        over_h = max(busy_h + away_h - self._busy_h, 0)
        strain_h = _PENALTY * (late_h + over_h**2 / self._busy_h)
        return kind.tanker.fixed_cost + cost + (apart_nm / kind.knots + strain_h) * (kind.cost_per_h or 1)
