"""A schedule's totals, with no regard to time: how often each leg is sailed, and the oil that goes along it.

Beside the schedule these rules are redundant, and give its linear relaxation most of its strength. On
their own they show how many calls a schedule within a given cost can make.
"""

from collections import defaultdict
from collections.abc import Mapping

from ortools.sat.python import cp_model

from cpsat_models.schedule.data import START, Fleet, Leg, Place, Problem
from cpsat_models.schedule.objective import Expr, Objective, total
from cpsat_models.search import Limits, NumbersTooLarge, search

Counts = Mapping[tuple[int, int, int, Leg], Expr]  # by fleet, origin and destination
MOST_LEGS = 10_000


class Totals:
    def __init__(
        self,
        model: cp_model.CpModel,
        problem: Problem,
        costs: Objective,
        counts: Counts,
        volumes: Mapping[tuple[int, int], Expr],  # by fleet and place
    ) -> None:
        self._model = model
        self._problem = problem
        self._costs = costs
        self._volumes = volumes
        self.lost: dict[tuple[int, int], Expr] = {}  # by place and tank
        self.sailed: list[dict[tuple[int, int], Expr]] = [{} for _ in problem.fleets]
        self.arrivals: list[dict[int, Expr]] = [{} for _ in problem.places]  # by fleet
        by_fleet: dict[int, dict[tuple[int, int], list[tuple[Leg, Expr]]]] = defaultdict(dict)
        for (number, origin, to, leg), count in counts.items():
            by_fleet[number].setdefault((origin, to), []).append((leg, count))
        for number, fleet in enumerate(problem.fleets):
            self._ships(number, fleet, by_fleet[number])
            self._oil(number, fleet, by_fleet[number])
        for number, place in enumerate(problem.places):
            self._needs(number, place)

    def _count(self, expression: Expr) -> Expr:
        """A variable of its own, to branch on and to round."""
        count = self._model.new_int_var(0, MOST_LEGS, "")
        self._model.add(count == expression)
        return count

    def _ships(
        self, number: int, fleet: Fleet, legs: Mapping[tuple[int, int], list[tuple[Leg, Expr]]]
    ) -> None:
        sailed = self.sailed[number] = {
            pair: self._count(total(n for _, n in own)) for pair, own in legs.items()
        }
        used = total(count for (origin, _), count in sailed.items() if origin == START)
        self._model.add_linear_constraint(used, fleet.count * fleet.must_sail, fleet.count)
        for at, place in enumerate(self._problem.places):
            arrivals = self.arrivals[at][number] = self._count(
                total(n for (_, to), n in sailed.items() if to == at)
            )
            staying = arrivals - total(count for (origin, _), count in sailed.items() if origin == at)
            may_stay = not place.lifts or self._problem.open_end
            self._model.add_linear_constraint(staying, 0, fleet.count * may_stay)

    def _oil(self, number: int, fleet: Fleet, legs: Mapping[tuple[int, int], list[tuple[Leg, Expr]]]) -> None:
        model = self._model
        gains = defaultdict(list)
        least, most = (sum(span[side] for span in fleet.on_board.values()) for side in (0, 1))
        for (origin, to), own in legs.items():
            carried = model.new_int_var(0, fleet.capacity * MOST_LEGS, "")
            laden = total(count for leg, count in own if leg.laden)
            model.add(carried <= (most if origin == START else fleet.capacity) * laden)
            if origin == START:
                model.add(carried >= least * self.sailed[number][origin, to])
            gains[to].append(carried)
            gains[origin].append(-carried)
        for at, place in enumerate(self._problem.places):
            volume = self._volumes.get((number, at), 0)
            left = total([*gains[at], volume if place.lifts else -volume])
            model.add(left >= 0 if self._problem.open_end else left == 0)

    def _needs(self, at: int, place: Place) -> None:
        model = self._model
        fleets = self._problem.fleets
        arrivals = self.arrivals[at]
        nominations = [n for lot in place.lots if place.lifts and (n := self._problem.lots[lot].nomination)]
        outside = sum(each.volume[1] for each in nominations if each.outside_cost is not None)
        volume = total(self._volumes.get((number, at), 0) for number in range(len(fleets)))
        for number, tank in enumerate(place.tanks):
            self.lost[at, number] = model.new_int_var(0, tank.most_lost, "")
            if tank.loss_price:
                self._costs.charge(self.lost[at, number], tank.loss_price)
        if place.tanks:
            lost = total(self.lost[at, number] for number in range(len(place.tanks)))
            model.add(volume + lost >= sum(tank.need for tank in place.tanks) - outside)
            # A port may take a grade for which it has no tank, in any amount.
            if all(any(lot in tank.lots for tank in place.tanks) for lot in place.lots):
                model.add(volume <= sum(tank.supply for tank in place.tanks))
        owed = sum(n.volume[0] for n in nominations if n.outside_cost is None)
        need = max(owed, sum(tank.need for tank in place.tanks if not tank.loss_price) - outside)
        model.add(volume >= need)
        if place.must_call and not outside:
            model.add(total(arrivals.values()) >= 1)
        for size in {fleet.capacity for fleet in fleets} if need > 0 else ():
            # In whole shiploads of each size, rounded up.
            loads = total(-(-fleets[number].capacity // size) * count for number, count in arrivals.items())
            model.add(loads >= -(-need // size))


def most_calls(problem: Problem, too_many: int, limits: Limits) -> list[int] | None:
    """For each place, a proven limit on the fleet's arrivals; None if they add up to too many.

    An empty list proves that there is no schedule at all. `limits` are for each place.
    """
    model = cp_model.CpModel()
    costs = Objective(model)
    counts = {}
    volumes = {}
    for number, fleet in enumerate(problem.fleets):
        for (origin, to), legs in fleet.legs.items():
            for leg in legs if origin != to else ():
                counts[number, origin, to, leg] = model.new_int_var(0, MOST_LEGS, "")
                costs.pay(counts[number, origin, to, leg], leg.cost + fleet.voyage_cost * (origin == START))
        for at, prices in enumerate(fleet.terms):
            volumes[number, at] = model.new_int_var(0, problem.oil, "")
            costs.charge(volumes[number, at], prices.pumping)
    totals = Totals(model, problem, costs, counts, volumes)
    for number, fleet in enumerate(problem.fleets):
        _connect(model, len(problem.places), totals.sailed[number])
        _limit_hours(model, problem, fleet, totals.sailed[number])
        for at, place in enumerate(problem.places):
            least = max(fleet.least_transfer, 0 if place.lots - _plain(problem) else place.least_lift)
            model.add(volumes[number, at] >= least * totals.arrivals[at][number])
    costs.close(problem.most_cost)
    found: list[int] = []
    for arrivals in totals.arrivals:
        model.maximize(total(arrivals.values()))
        try:
            verdict, solver = search(model, limits, symmetry_level=0, cp_model_probing_level=0)
        except NumbersTooLarge:
            return None
        if verdict == "infeasible":
            return []
        found.append(too_many if verdict == "unknown" else round(solver.best_objective_bound))
        if sum(found) >= too_many:
            return None
    return found


def _plain(problem: Problem) -> set[int]:
    return {number for number, lot in enumerate(problem.lots) if not lot.nomination}


def _connect(model: cp_model.CpModel, places: int, sailed: Mapping[tuple[int, int], Expr]) -> None:
    """Every place that a fleet calls at is reached from its start: each takes a unit of a flow."""
    gains = defaultdict(list)
    reached = [model.new_bool_var("") for _ in range(places)]
    for (origin, to), count in sailed.items():
        flow = model.new_int_var(0, places, "")
        model.add(flow <= places * count)
        model.add(count == 0).only_enforce_if(~reached[to])
        gains[to].append(flow)
        gains[origin].append(-flow)
    for at in range(places):
        model.add(total(gains[at]) == reached[at])


def _limit_hours(
    model: cp_model.CpModel, problem: Problem, fleet: Fleet, sailed: Mapping[tuple[int, int], Expr]
) -> None:
    """But for a ship's last such leg, those to and from FPSOs end by the last hour for a lift."""
    places = problem.places
    times = {pair: min(leg.time for leg in fleet.legs[pair]) for pair in sailed}
    until = problem.latest
    last_leg = 0
    if not problem.open_end:
        times = {
            (o, to): time
            for (o, to), time in times.items()
            if places[to].lifts or (o != START and places[o].lifts)
        }
        until = max((place.starts[1] for place in places if place.lifts), default=0)
        last_leg = max((time for (_, to), time in times.items() if not places[to].lifts), default=0)
    stays = {at: max(0, place.transfer - place.play) for at, place in enumerate(places)} | {START: 0}
    used = total(count for (origin, _), count in sailed.items() if origin == START)
    spent = total((time + stays[origin]) * sailed[origin, to] for (origin, to), time in times.items())
    model.add(spent <= (max(0, until - fleet.available) + last_leg + max(stays.values())) * used)
