"""Pricing: the voyage of one tanker type with the least reduced cost.

Place 0 is the home port and the rest are FPSOs. Rates are in units of 1 / `RATE_SCALE`.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from cpsat_models.search import Limits, search

RATE_SCALE = 2**12


@dataclass(frozen=True)
class Place:
    opens: int  # the first and last start of pumping
    closes: int
    least_lift: int  # at `opens`
    lift_per_time: int
    mooring: int
    pumping: int
    pumping_per_volume: int
    closures: Sequence[tuple[int, int]]


class Leg(NamedTuple):
    """Sailing and mooring at one speed. The cost is net of the dual of the place reached."""

    origin: int
    to: int
    speed: int
    duration: int
    cost: int


@dataclass(frozen=True)
class Pricing:
    places: Sequence[Place]
    legs: Sequence[Leg]
    available: int
    capacity: int
    penalties: Sequence[tuple[Sequence[int], int]]  # due for each two of these places that are called at


@dataclass(frozen=True)
class Priced:
    voyages: list[tuple[Leg, ...]]
    bound: float  # on the cost of any voyage that is not excluded
    work: float


class _Collector(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, sailed: dict[Leg, Any]) -> None:
        super().__init__()
        self._sailed = sailed
        self.voyages: list[tuple[Leg, ...]] = []

    def on_solution_callback(self) -> None:
        onward = {leg.origin: leg for leg, literal in self._sailed.items() if self.boolean_value(literal)}
        voyage = [onward[0]]
        while voyage[-1].to:
            voyage.append(onward[voyage[-1].to])
        self.voyages.append(tuple(voyage))


class PricingModel:
    def __init__(self, pricing: Pricing, cutoff: int, poll: Callable[[], None]) -> None:
        """Only voyages that cost at most `cutoff` are looked for. `poll` may raise, to end a long build."""
        self._poll = poll
        self._pricing = pricing
        self._cutoff = cutoff
        model = self._model = cp_model.CpModel()
        self._sailed: dict[Leg, Any] = {}
        self._legs_to = defaultdict(list)
        for leg in pricing.legs:
            poll()
            self._sailed[leg] = model.new_bool_var("")
            self._legs_to[leg.to].append(leg)
        self._called = [model.new_constant(1), *(model.new_bool_var("") for _ in pricing.places[1:])]
        self._starts = [model.new_int_var(place.opens, place.closes, "") for place in pricing.places]
        self._arcs = self._one_circuit()
        self._timetable(self._volumes())
        self._objective()

    def solve(self, limits: Limits) -> Priced:
        collector = _Collector(self._sailed)
        verdict, solver = search(
            self._model,
            limits,
            collector,
            cp_model_presolve=False,
            cp_model_probing_level=0,
            symmetry_level=0,
            cut_level=0,
        )
        bounds = {"infeasible": self._cutoff + 1, "unknown": -math.inf}
        bound = bounds.get(verdict, solver.best_objective_bound)
        return Priced(collector.voyages, bound, solver.deterministic_time)

    def exclude(self, voyage: Sequence[Leg]) -> None:
        self._model.add_bool_or([~self._sailed[leg] for leg in voyage])

    def _one_circuit(self) -> dict[tuple[int, int], Any]:
        """One round trip from home past any FPSOs, each leg at one speed."""
        model, speeds = self._model, defaultdict(list)
        for leg, literal in self._sailed.items():
            speeds[leg.origin, leg.to].append(literal)
        arcs = {ends: model.new_bool_var("") for ends in speeds}
        for ends, literals in speeds.items():
            self._poll()
            model.add_exactly_one([~arcs[ends], *literals])
        skips = [(place, place, ~called) for place, called in enumerate(self._called) if place]
        model.add_circuit([(*ends, literal) for ends, literal in arcs.items()] + skips)
        return arcs

    def _volumes(self) -> list[Any]:
        """What is pumped at each place. A lift grows with its start, and home takes them all."""
        model, capacity = self._model, self._pricing.capacity
        lifts, least = [], []
        for place, start, called in list(zip(self._pricing.places, self._starts, self._called, strict=True))[
            1:
        ]:
            growth = model.new_int_var(0, capacity, "")
            model.add(RATE_SCALE * growth > place.lift_per_time * (start - place.opens) - RATE_SCALE)
            model.add(start == place.opens).only_enforce_if(~called)
            lifts.append(growth)
            least.append(place.least_lift * called)
        cargo = model.new_int_var(0, capacity, "")
        model.add(cargo == sum(lifts) + sum(least))
        return [
            cargo,
            *(lift + place.least_lift for lift, place in zip(lifts, self._pricing.places[1:], strict=True)),
        ]

    def _timetable(self, volumes: list[Any]) -> None:
        """The ship sails to a place, lies at its berth, and only then sails on."""
        model, pricing = self._model, self._pricing
        berthings = [self._berthing(place, volume) for place, volume in enumerate(volumes)]
        sailings = [self._sailing(place) for place in range(len(volumes))]
        for (origin, to), literal in self._arcs.items():
            self._poll()
            free = berthings[origin].end_expr() if origin else pricing.available
            model.add(sailings[to].start_expr() >= free).only_enforce_if(literal)
        # Implied, but it lets the linear relaxation see that the voyage must fit before the horizon.
        hours = [leg.duration + (pricing.places[leg.to].pumping if leg.to else 0) for leg in self._sailed]
        busy = cp_model.LinearExpr.weighted_sum(list(self._sailed.values()), hours)
        model.add(pricing.available + busy <= self._starts[0])

    def _sailing(self, to: int) -> Any:
        """The interval up to the start of pumping. Any waiting comes before it."""
        model, start, place = self._model, self._starts[to], self._pricing.places[to]
        self._poll()
        legs = self._legs_to[to]
        literals = [self._sailed[leg] for leg in legs]
        longest = max((leg.duration for leg in legs), default=0)
        duration = model.new_int_var(0, longest, "")
        model.add(duration == cp_model.LinearExpr.weighted_sum(literals, [leg.duration for leg in legs]))
        # Implied too. It shows the linear relaxation how large the lift is by the time the ship is there.
        waits = [max(0, self._first_free(leg.origin) + leg.duration - place.opens) for leg in legs]
        model.add(start >= place.opens + cp_model.LinearExpr.weighted_sum(literals, waits))
        departure = model.new_int_var(0, place.closes, "")
        return model.new_optional_interval_var(departure, duration, start, self._called[to], "")

    def _first_free(self, index: int) -> int:
        place = self._pricing.places[index]
        return place.opens + place.pumping if index else self._pricing.available

    def _berthing(self, index: int, volume: Any) -> Any:
        """The interval of pumping. With the mooring before it, it keeps clear of closures."""
        model, place, start = self._model, self._pricing.places[index], self._starts[index]
        longest = place.pumping + place.pumping_per_volume * self._pricing.capacity // RATE_SCALE
        duration = model.new_int_var(place.pumping, longest, "")
        if place.pumping_per_volume:
            model.add(RATE_SCALE * (duration - place.pumping + 1) > place.pumping_per_volume * volume)
        end = model.new_int_var(place.opens, place.closes + longest, "")
        for closed, reopened in place.closures:
            before = model.new_bool_var("")
            model.add(end <= closed).only_enforce_if(before, self._called[index])
            model.add(start - place.mooring >= reopened).only_enforce_if(~before, self._called[index])
        return model.new_optional_interval_var(start, duration, end, self._called[index], "")

    def _objective(self) -> None:
        model = self._model
        terms, costs = list(self._sailed.values()), [leg.cost for leg in self._sailed]
        for places, penalty in self._pricing.penalties:
            pairs = model.new_int_var(0, len(places) // 2, "")
            model.add(2 * pairs + 1 >= sum(self._called[place] for place in places))
            terms.append(pairs)
            costs.append(penalty)
        model.minimize(cp_model.LinearExpr.weighted_sum(terms, costs))
        lowest = sum(cost for cost in costs if cost < 0)
        model.proto.objective.domain.extend([min(lowest, self._cutoff), self._cutoff])
