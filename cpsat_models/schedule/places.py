"""The rules of places and cargoes: when calls may be, berths, sizes of lift, laycans and deliveries."""

from collections import defaultdict
from itertools import pairwise

from ortools.sat.python import cp_model

from cpsat_models.schedule.data import Nomination, Place, Problem, Window
from cpsat_models.schedule.objective import Expr, Objective, total
from cpsat_models.schedule.ships import keep_clear
from cpsat_models.schedule.variables import CallVars, Variables


class PlaceRules:
    def __init__(self, model: cp_model.CpModel, problem: Problem, vs: Variables, costs: Objective) -> None:
        self._model = model
        self._problem = problem
        self._vs = vs
        self._costs = costs
        self._lifts: dict[int, list[Expr]] = defaultdict(list)  # by nominated lot

    def add_all(self) -> None:
        for number, calls in self._vs.at.items():
            place = self._problem.places[number]
            self._order(calls)
            self._berths(place, {call: self._stay(place, call) for call in calls})
            for call in calls:
                self._start_times(place, call)
                if place.lifts:
                    self._lift(place, call)
                else:
                    self._deliveries(call)
        self._each_cargo_once()

    def _order(self, calls: list[CallVars]) -> None:
        """An unused slot has the start of the one before. The first slots are used."""
        self._model.add(calls[0].start == 0).only_enforce_if(~calls[0].present)
        for first, second in pairwise(calls):
            self._model.add(second.start >= first.start)
            self._model.add(second.start == first.start).only_enforce_if(~second.present)
            self._model.add_implication(second.present, first.present)

    def _start_times(self, place: Place, call: CallVars) -> None:
        allowed = cp_model.Domain(*place.starts)
        if place.windows is not None:
            windows = [[opens + place.mooring, closes + place.mooring] for opens, closes in place.windows]
            allowed = allowed.intersection_with(cp_model.Domain.from_intervals(windows))
        # Redundant: the starts at which even an empty call meets a closure.
        shortest = max(0, place.transfer - place.play)
        closed = [[opens - shortest + 1, closes + place.mooring - 1] for opens, closes in place.closed]
        shut = cp_model.Domain.from_intervals([span for span in closed if span[0] <= span[1]])
        allowed = allowed.intersection_with(shut.complement())
        self._model.add_linear_expression_in_domain(call.start, allowed).only_enforce_if(call.present)
        self._model.add_linear_expression_in_domain(call.start, allowed.union_with(cp_model.Domain(0, 0)))

    def _stay(self, place: Place, call: CallVars) -> Expr:
        """Keeps clear of closures. Returns when the slot's first call ends, at the least."""
        model = self._model
        leave = call.end
        first = place.starts[0] - place.mooring
        closed = [span for span in place.closed if span[1] > first]
        if self._problem.merge_repeats:
            leave = model.new_int_var(0, self._problem.latest + call.longest, "")
            model.add(leave == call.end).only_enforce_if(~call.repeated)
            model.add(leave == call.start + place.transfer).only_enforce_if(call.repeated)
            keep_clear(model, call.end - place.transfer - place.mooring, call.end, closed, [call.repeated])
        closed = [span for span in closed if span[0] <= call.last_start + call.longest]
        keep_clear(model, call.start - place.mooring, leave, closed, [call.present])
        return leave

    def _berths(self, place: Place, leaves: dict[CallVars, Expr]) -> None:
        model = self._model
        play = self._problem.time_play
        if place.berths is None or place.berths >= len(leaves):
            return
        stays = []
        for call, leave in leaves.items():
            # Shortened by the play, if it is long enough.
            length = model.new_int_var(0, place.mooring + call.longest, "")
            model.add_max_equality(length, [0, leave - play - call.start + place.mooring])
            free = model.new_int_var(-place.mooring, self._problem.latest + call.longest, "")
            stays.append(
                model.new_optional_interval_var(call.start - place.mooring, length, free, call.present, "")
            )
        if place.berths != 1 or place.mooring + place.transfer <= play + place.play:
            model.add_cumulative(stays, [1] * len(stays), place.berths)
            return
        model.add_no_overlap(stays)
        for first, second in pairwise(leaves):
            moor = second.start - place.mooring
            model.add(moor >= leaves[first] - play).only_enforce_if(first.present, second.present)

    def _lift(self, place: Place, call: CallVars) -> None:
        model = self._model
        nominations = {lot: self._problem.lots[lot].nomination for lot in call.lots}
        named = [self._cargo(call, lot, nomination) for lot, nomination in nominations.items() if nomination]
        lifted = [literal for literal, _ in named]
        model.add(total(outside for _, outside in named) == call.outside)
        model.add(total(lifted) <= 1).only_enforce_if(~call.repeated)
        plain = [call.present, *(~literal for literal in lifted)]
        model.add(call.volume >= place.least_lift).only_enforce_if(plain)
        if place.parcels:
            sizes = cp_model.Domain.from_intervals([list(span) for span in place.parcels])
            model.add_linear_expression_in_domain(call.volume, sizes).only_enforce_if(~call.repeated, *plain)
        for lot in (lot for lot, nomination in nominations.items() if not nomination):
            for literal in lifted:
                model.add(call.moved[lot] == 0).only_enforce_if(literal, ~call.repeated)

    def _cargo(self, call: CallVars, lot: int, nomination: Nomination) -> tuple[Expr, Expr]:
        """Returns whether the call lifts it, and whether with an outside ship."""
        model, (least, most) = self._model, nomination.volume
        lifted = model.new_bool_var("")
        outside = model.new_int_var(0, nomination.outside_cost is not None, "")
        self._lifts[lot].append(lifted)
        self._costs.pay(outside, nomination.outside_cost or 0)
        model.add(call.moved[lot] >= least * lifted)
        model.add(call.moved[lot] <= most * lifted)
        model.add(outside <= lifted)
        model.add(
            lifted <= outside + total(on for fleet, on in call.fleet.items() if fleet in nomination.fleets)
        )
        self._within(call, nomination.laycan, lifted)
        return lifted, outside

    def _deliveries(self, call: CallVars) -> None:
        for lot, moved in call.moved.items():
            if window := self._problem.lots[lot].delivery:
                delivered = self._model.new_bool_var("")
                self._model.add(moved == 0).only_enforce_if(~delivered)
                self._model.add(moved > 0).only_enforce_if(delivered)
                self._model.add(call.after[lot] == 0).only_enforce_if(delivered)
                self._within(call, window, delivered)

    def _within(self, call: CallVars, window: Window, when: Expr) -> None:
        model = self._model
        model.add(call.start >= window.opens).only_enforce_if(when, ~call.repeated)
        model.add(call.end >= window.opens + call.place.transfer - call.place.play).only_enforce_if(when)
        late = model.new_int_var(
            0, self._problem.latest - min(window.closes, 0) if window.late_price else 0, ""
        )
        model.add(call.start <= window.closes + late).only_enforce_if(when)
        if window.late_price:
            self._costs.charge(late, window.late_price)

    def _each_cargo_once(self) -> None:
        for number, lot in enumerate(self._problem.lots):
            if lot.nomination:
                self._model.add(total(self._lifts[number]) == 1)
