"""The variables of a schedule: those of each slot's call, and the arcs from one to the next."""

from collections import defaultdict
from itertools import product

from ortools.sat.python import cp_model

from cpsat_models.schedule.data import START, Leg, Problem, Slot
from cpsat_models.schedule.objective import Expr, total


class CallVars:
    def __init__(self, model: cp_model.CpModel, problem: Problem, slot: Slot, origins: set[int]) -> None:
        def flag(possible: bool = True) -> Expr:
            return model.new_bool_var("") if possible else model.new_constant(0)

        def amount(most: int) -> Expr:
            return model.new_int_var(0, most, "")

        place = self.place = problem.places[slot.place]
        self.slot, self.lots = slot, sorted(slot.lots & place.lots)
        nominations = [each for lot in self.lots if place.lifts and (each := problem.lots[lot].nomination)]
        self.legs: dict[tuple[int, int, Leg], Expr] = {}  # by fleet and origin
        for number, origin in product(sorted(slot.fleets), sorted(origins)):
            legs = problem.fleets[number].legs.get((origin, slot.place), ())
            for leg in [leg for leg in legs if leg.speed == slot.speed] or legs:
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
        self.before = {lot: amount(capacity) for lot in sorted(slot.lots)}
        self.after = self.before | {lot: amount(capacity) for lot in self.lots}

        over, under = place.pumping
        self.longest = place.transfer + self.most * over // under + place.play + 1  # of one call's pumping
        self.last_start = min(slot.starts[1], place.starts[1])
        self.start, self.end = amount(problem.latest), amount(problem.latest + self.longest)
        # The ship's hours count from `begin`; its next call's do from `release`.
        self.begin = amount(problem.latest)
        self.release = self.end if place.lifts else amount(problem.latest + self.longest)

        if slot.volumes:
            model.add_linear_constraint(self.volume, *slot.volumes)
        if slot.hint:
            model.add_hint(self.start, slot.hint[0])
            model.add_hint(self.volume, slot.hint[1])

    def lead_time(self) -> Expr:
        return total(leg.time * chosen for (_, _, leg), chosen in self.legs.items())


class Variables:
    def __init__(self, model: cp_model.CpModel, problem: Problem, slots: list[Slot]) -> None:
        followed = {slot.previous for slot in slots}
        loose = [
            number
            for number, slot in enumerate(slots)
            if number not in followed and not slot.final and slot.fleets
        ]
        self.calls: list[CallVars] = []
        self.at: dict[int, list[CallVars]] = defaultdict(list)  # by place
        self.arcs: list[dict[int, Expr]] = []  # into each slot, by the slot before
        for number, slot in enumerate(slots):
            if slot.previous is not None:
                sources = [slot.previous]
            elif not slot.fleets:
                sources = []
            else:
                sources = [START, *(other for other in loose if _may_follow(problem, slots, other, number))]
            origins = {START if source == START else slots[source].place for source in sources}
            self.calls.append(CallVars(model, problem, slot, origins))
            self.at[slot.place].append(self.calls[-1])
            self.arcs.append({source: model.new_bool_var("") for source in sources})


def _may_follow(problem: Problem, slots: list[Slot], first: int, second: int) -> bool:
    one, other = slots[first], slots[second]
    in_order = one == other or problem.places[one.place].tanks
    if one.place == other.place and (
        (in_order and first >= second) or first == second or problem.merge_repeats
    ):
        return False
    if not one.fleets & other.fleets:
        return False
    times = [leg.time for fleet in problem.fleets for leg in fleet.legs.get((one.place, other.place), ())]
    return bool(times) and one.starts[0] + min(times) <= other.starts[1]
