"""Solving the linear program round one timetable: whole speeds, then a choice among equal optima."""

import math
from collections.abc import Iterator, Mapping
from itertools import compress

from fgsp._model.base import M3_PER_BBL
from fgsp._solvers.continuous.control import Deadline
from fgsp._solvers.continuous.instance import Instance, Preferences
from fgsp._solvers.continuous.retiming.appraisal import Appraisal
from fgsp._solvers.continuous.retiming.calls import ALLOWED_M3, Calls, Move, SpeedChoice, Stay
from fgsp._solvers.continuous.retiming.levels import EventName, Levels
from fgsp._solvers.continuous.retiming.program import Linear, Program, dual_of, total
from fgsp._solvers.continuous.timetable import Key, Timetable, Visit

_SPEED_NODES = 40  # of branch and bound, and one more for each leg
_ALLOWANCE_PRICE = 1e-4  # of the cost
_LADEN_WAIT_PRICE = 1e-2  # of the cost, for an hour over the limit
_TOKEN_SHARE = 0.1  # of a ship's capacity
# Among equal optima, in hours to tank-top.
_CARRIED_WEIGHT = 10.0  # a m³ left on board at the next lift
_NOMINAL_WEIGHT = 3.0  # a m³ off a cargo's nominal volume
_ROUNDING_WEIGHT = 1.0  # a m³ off a round volume
_TOKEN_WEIGHT = 0.1  # a m³ by which a call is only a token
_THINNEST_WEIGHT = 5.0  # an hour of an FPSO's thinnest margin
_EARLY_WEIGHT = 1e-3  # an hour later
_LADEN_WAIT_WEIGHT = 2.0  # an hour of waiting for a port

_Target = tuple[Stay, float]  # a volume for it
Ranges = dict[Key, tuple[int, int]]  # the first and last speed that a leg may have


class Timing:
    def __init__(
        self,
        instance: Instance,
        now: Appraisal,
        preferences: Preferences,
        deadline: Deadline,
        nudges: Mapping[EventName, float],
    ) -> None:
        self._instance = instance
        self._deadline = deadline
        self._now = now
        self._program = Program(deadline)
        self._calls = Calls(self._program, instance, now.timetable, preferences)
        self._levels = Levels(self._calls, now, nudges)
        self._free = {key: choice for key, choice in self._calls.speeds.items() if choice.shares[1:]}
        self._ranges: Ranges = {}
        self.nudges: dict[EventName, float] = {}
        self.ways_round: list[Move] = []  # the rows that bind, the hardest first

    @property
    def is_exact(self) -> bool:
        return not self._levels.linearised

    @property
    def ways_not_to_carry(self) -> list[Move]:
        return [move for _, move in self._calls.carried]

    def step_m3(self) -> float:
        """How far the solution is from where the program was linearised."""
        value = self._program.value
        return max((abs(value(s.volume) - s.visit.volume_m3) for s in self._levels.linearised), default=0.0)

    def cheapest(self, radius_m3: float) -> Timetable | None:
        """Keeps the preferences as far as they can be kept, and linearised volumes within the radius."""
        program = self._program
        calls = self._calls
        for stay in self._levels.linearised if radius_m3 < math.inf else ():
            program.limit(stay.volume - stay.visit.volume_m3 - radius_m3, ALLOWED_M3)
            program.limit(stay.visit.volume_m3 - radius_m3 - stay.volume, ALLOWED_M3)
        allowances = program.allowances_used()
        for short in self._shortfalls():
            program.aim(short + allowances)
            if program.solve() == math.inf:
                return None
            program.require(short, most=program.value(short) + 1e-7)
        dearest = max((tank.loss_price or 0 for tank in self._instance.tanks), default=0)
        price = _ALLOWANCE_PRICE * abs(self._now.cost) + 2 * ALLOWED_M3 * dearest + 1
        # A rounded speed may lengthen a wait, so that preference is priced and not held.
        waits = calls.laden_wait_over * (_LADEN_WAIT_PRICE * abs(self._now.cost) + 1)
        program.aim(calls.cost + calls.harm + waits + allowances * price)
        if (bound := program.solve()) == math.inf:
            return None
        self.nudges = self._levels.nudges()
        if not self._choose_speeds(bound):
            return None
        self._read_duals()
        return self._solution()

    def _shortfalls(self) -> Iterator[Linear]:
        """What ranks before cost, in order. Each is in units that an allowance outweighs."""
        calls = self._calls
        preferences = self._calls.preferences
        if calls.harm.terms and preferences.tolerated_harm < math.inf:
            dearest = max(calls.harm.terms.values())
            yield self._program.above(calls.harm - preferences.tolerated_harm) * (1 / max(dearest, 1))
        off_nominal = calls.off_nominal * preferences.keep_nominal
        yield from (
            short for short in (self._levels.margin_short, off_nominal, calls.buffer_short) if short.terms
        )

    def least_violation(self) -> tuple[float, Timetable] | None:
        self._restrict({key: (len(choice.speeds) - 1,) * 2 for key, choice in self._free.items()})
        if (violation := self._program.least_violation()) == math.inf:
            return None
        self._read_duals()
        return violation, self._solution()

    def _read_duals(self) -> None:
        self.nudges |= self._levels.nudges()
        pressed = [(abs(dual), move) for row, move in self._calls.choices if (dual := dual_of(row))]
        self.ways_round = [move for _, move in sorted(pressed, key=lambda pair: -pair[0])]

    def _restrict(self, ranges: Ranges) -> None:
        for key, choice in self._free.items():
            if ranges.get(key) != self._ranges.get(key):
                first, last = ranges.get(key, (0, len(choice.shares)))
                for at, share in enumerate(choice.shares):
                    self._program.bound(share, 0, first <= at <= last)
        self._ranges = ranges

    def _mean_speed(self, choice: SpeedChoice) -> float:
        return sum(at * self._program.value(share) for at, share in enumerate(choice.shares))

    def _used(self) -> Ranges:
        """The slowest and fastest speed in each leg's blend."""
        found = {}
        for key, choice in self._free.items():
            used = [at for at, share in enumerate(choice.shares) if self._program.value(share) > 1e-7]
            found[key] = used[0], used[-1]
        return found

    def _choose_speeds(self, bound: float) -> bool:
        """Depth-first branch and bound from the solution in hand, which blends speeds."""
        program = self._program
        root = self._used()
        best = {key: (last, last) for key, (_, last) in root.items()}
        least = bound
        stack: list[tuple[float, Ranges]] = []
        if best != root:
            stack = self._branches(bound, root)
            self._restrict(best)  # a faster ship can always wait
            least = program.solve()
            given = {key: (choice.given, choice.given) for key, choice in self._free.items()}
            stack.append((bound, given))
        for _ in range(_SPEED_NODES + len(root)):
            stack = [node for node in stack if node[0] < least - 1e-6]
            if not stack or (self._deadline.is_past() and self._ranges is not best):
                break
            self._restrict(stack.pop()[1])
            if (value := program.solve()) < least - 1e-6:
                used = self._used()
                if branches := self._branches(value, used):
                    stack += branches
                else:
                    best = used
                    least = value
        self._restrict(best)
        return program.solve() < math.inf

    def _branches(self, value: float, used: Ranges) -> list[tuple[float, Ranges]]:
        """Two halves of one blended leg's speeds, the nearer last."""
        means = {
            key: self._mean_speed(self._free[key]) for key, (first, last) in used.items() if first < last
        }
        if not means:
            return []
        key = min(means, key=lambda key: abs(means[key] - round(means[key])))
        first, last = self._ranges.get(key, (0, len(self._free[key].shares) - 1))
        split = min(max(int(means[key]), used[key][0]), used[key][1] - 1)
        halves = [(first, split), (split + 1, last)][:: 1 if means[key] - split > 0.5 else -1]
        return [(value, self._ranges | {key: half}) for half in halves]

    def tidiest(self) -> Timetable | None:
        """Among the solutions as cheap as `cheapest` gave, the one that a scheduler would choose."""
        program = self._program
        program.keep_optimum()
        for stay in self._levels.linearised:
            for volume in stay.moved.values():
                program.bound(volume, program.value(volume), program.value(volume))
        tie_break = self._tie_break() + program.allowances_used() * 1e3
        program.aim(tie_break)
        if program.solve() == math.inf:
            return None
        unit_m3 = M3_PER_BBL if self._instance.barrels else 1.0
        stays = self._calls.stays.values()
        uneven = [(stay, math.nan) for stay in stays if any(lot.cargo is None for lot in stay.moved)]
        uneven += [(stay, math.nan) for stay in stays if self._is_off_nominal(stay)]
        for size in (1000, 1000, 100, 100):
            uneven = self._round(uneven, size * unit_m3, tie_break)
        return self._solution()

    def _is_off_nominal(self, stay: Stay) -> bool:
        if self._instance.sites[stay.visit.site].is_port:
            return False
        cargo = self._instance.cargo_named.get(next(iter(stay.moved)).cargo or "")
        return cargo is not None and abs(self._program.value(stay.volume) - cargo.nominal_m3) > ALLOWED_M3

    def _tie_break(self) -> Linear:
        program = self._program
        tie_break = self._calls.off_nominal * _NOMINAL_WEIGHT
        tie_break.add(self._calls.laden_waits, _LADEN_WAIT_WEIGHT)
        for margins in filter(None, self._levels.to_tank_top):
            thinnest = program.variable(-math.inf)
            tie_break.add(thinnest, -_THINNEST_WEIGHT).add(total(margins), -1.0)
            for margin in margins:
                program.require(thinnest - margin, most=0.0)
        for (number, _), stay in self._calls.stays.items():
            tie_break.add(stay.start, _EARLY_WEIGHT)
            if ship := self._now.timetable[number].ship:
                tie_break.add(
                    program.above(_TOKEN_SHARE * ship.vessels.capacity_m3 - stay.volume), _TOKEN_WEIGHT
                )
        return tie_break.add(total(left for left, _ in self._calls.carried), _CARRIED_WEIGHT)

    def _round(self, uneven: list[_Target], size_m3: float, tie_break: Linear) -> list[_Target]:
        """Draws each volume to the nearest whole size but the one that it missed last, and holds it there.

        Returns those that miss again.
        """
        program = self._program
        targets = []
        for stay, missed_m3 in uneven:
            now_m3 = program.value(stay.volume)
            target_m3 = size_m3 * round(now_m3 / size_m3)
            if target_m3 == missed_m3:
                target_m3 += math.copysign(size_m3, now_m3 - missed_m3)
            targets.append((stay, target_m3 if target_m3 > 0 else now_m3))
        if all(abs(program.value(stay.volume) - target_m3) < 1e-6 for stay, target_m3 in targets):
            return []
        misses = []
        pull = Linear({})
        for stay, target_m3 in targets:
            misses.append((program.variable(), program.variable()))
            program.require(stay.volume - misses[-1][0] + misses[-1][1], target_m3, target_m3)
            # Unequal, so that where not all can be round, all but one are.
            pull.add(total(misses[-1]), _ROUNDING_WEIGHT * (2 - len(misses) / len(targets)))
        program.aim(tie_break + pull)
        if program.solve() == math.inf:
            return []
        missed = [program.value(total(miss)) > 1e-6 for miss in misses]
        for miss in (each for pair, off in zip(misses, missed, strict=True) if not off for each in pair):
            program.bound(miss, 0, 0)
        return list(compress(targets, missed))

    def _visit(self, key: Key) -> Visit:
        stay = self._calls.stays[key]
        choice = self._calls.speeds.get(key)
        value = self._program.value
        speed = choice.speeds[round(self._mean_speed(choice))] if choice else 0
        moved = {lot: max(0.0, round(value(volume), 6)) for lot, volume in stay.moved.items()}
        return stay.visit._replace(speed=speed, start_h=round(value(stay.start), 9), moved=moved)

    def _solution(self) -> Timetable:
        return tuple(
            route._replace(visits=tuple(self._visit((number, at)) for at in range(len(route.visits))))
            for number, route in enumerate(self._now.timetable)
        )
