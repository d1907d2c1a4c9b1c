"""The variables of a schedule: those of each slot's call, and the arcs from one to the next."""

from collections import defaultdict
from itertools import product

from ortools.sat.python import cp_model

from cpsat_models.schedule.data import START, Leg, Problem
from cpsat_models.schedule.objective import Expr, total


class CallVars:
    def __init__(self, model: cp_model.CpModel, problem: Problem, at: int, origins: set[int]) -> None:
        def flag(possible: bool = True) -> Expr:
            return model.new_bool_var("") if possible else model.new_constant(0)

        def amount(most: int) -> Expr:
            return model.new_int_var(0, most, "")

        place = self.place = problem.places[at]
        self.at = at
        self.lots = sorted(place.lots)
        nominations = [each for lot in self.lots if place.lifts and (each := problem.lots[lot].nomination)]
        self.legs: dict[tuple[int, int, Leg], Expr] = {}  # by fleet and origin
        for number, origin in product(range(len(problem.fleets)), sorted(origins)):
            for leg in problem.fleets[number].legs.get((origin, at), ()):
                self.legs[number, origin, leg] = flag()
        self.fleet = {number: flag() for number in sorted({number for number, _, _ in self.legs})}
        self.present, self.sailed, self.final = flag(), flag(), flag(not place.lifts or problem.open_end)
        self.outside = flag(any(each.outside_cost is not None for each in nominations))
        self.repeated = flag(problem.merge_repeats)
        self.ends_voyage = flag(not place.lifts)

        capacity = max((problem.fleets[number].capacity for number in self.fleet), default=0)
        self.most = max([capacity, *(nomination.volume[1] for nomination in nominations)])
        self.volume = amount(self.most)
        self.moved = {lot: amount(self.most) if self.lots[1:] else self.volume for lot in self.lots}
        self.by_fleet = {number: amount(problem.fleets[number].capacity) for number in self.fleet}
        self.before = {lot: amount(capacity) for lot in range(len(problem.lots))}
        self.after = self.before | {lot: amount(capacity) for lot in self.lots}

        over, under = place.pumping
        self.longest = place.transfer + self.most * over // under + place.play + 1  # of one call's pumping
        self.last_start = place.starts[1]
        self.start, self.end = amount(problem.latest), amount(problem.latest + self.longest)
        # The ship's hours count from `begin`; its next call's do from `release`.
        self.begin = amount(problem.latest)
        self.release = self.end if place.lifts else amount(problem.latest + self.longest)

    def lead_time(self) -> Expr:
        return total(leg.time * chosen for (_, _, leg), chosen in self.legs.items())


class Variables:
    def __init__(self, model: cp_model.CpModel, problem: Problem, slots: list[int]) -> None:
        """`slots` has the place of each call that could be made. Those at a place are used in order."""
        self.calls: list[CallVars] = []
        self.at: dict[int, list[CallVars]] = defaultdict(list)  # by place
        self.arcs: list[dict[int, Expr]] = []  # into each slot, by the slot before
        for number, slot in enumerate(slots):
            sources = [
                START,
                *(other for other in range(len(slots)) if _may_follow(problem, slots, other, number)),
            ]
            origins = {START if source == START else slots[source] for source in sources}
            self.calls.append(CallVars(model, problem, slot, origins))
            self.at[slot].append(self.calls[-1])
            self.arcs.append({source: model.new_bool_var("") for source in sources})


def _may_follow(problem: Problem, slots: list[int], first: int, second: int) -> bool:
    one = slots[first]
    other = slots[second]
    if one == other and (first >= second or problem.merge_repeats):
        return False
    times = [leg.time for fleet in problem.fleets for leg in fleet.legs.get((one, other), ())]
    return bool(times) and problem.places[one].starts[0] + min(times) <= problem.places[other].starts[1]
