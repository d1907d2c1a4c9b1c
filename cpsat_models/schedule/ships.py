"""The rules of ships: their routes, hours, voyages and holds."""

from collections import defaultdict
from collections.abc import Mapping

from ortools.sat.python import cp_model

from cpsat_models.schedule.data import START, Problem, Ratio, Span
from cpsat_models.schedule.objective import Expr, Objective, total
from cpsat_models.schedule.variables import CallVars, Variables


def keep_clear(model: cp_model.CpModel, begin: Expr, end: Expr, spans: list[Span], when: list[Expr]) -> None:
    earlier = None
    for opens, closes in sorted(spans):
        past = model.new_bool_var("")
        model.add(end <= opens).only_enforce_if(~past, *when)
        model.add(begin >= closes).only_enforce_if(past)
        model.add_bool_and(when).only_enforce_if(past)
        if earlier is not None and earlier[1] <= closes:
            model.add_implication(past, earlier[0])
        earlier = past, closes


class ShipRules:
    def __init__(self, model: cp_model.CpModel, problem: Problem, vs: Variables, costs: Objective) -> None:
        self._model = model
        self._problem = problem
        self._vs = vs
        self._costs = costs

    def add_all(self) -> None:
        self._routes()
        for call, arcs in zip(self._vs.calls, self._vs.arcs, strict=True):
            self._one_leg(call, arcs)
            self._sailing_and_waiting(call)
            self._voyage_ends(call)
            self._hold(call)
            self._segregations(call)
            self._off_hire_and_overtime(call)
            self._repeats(call)
            for source, arc in arcs.items():
                if source == START:
                    self._first_call(call, arc)
                else:
                    self._next_call(self._vs.calls[source], call, arc)

    def _routes(self) -> None:
        """Node 0 is the start and the end of every route; node 1 is there so that there is always one."""
        always = self._model.new_constant(1)
        arcs = [(0, 1, always), (1, 0, always)]
        for node, (call, sources) in enumerate(zip(self._vs.calls, self._vs.arcs, strict=True), 2):
            arcs += [(node, node, ~call.sailed), (node, 0, call.final)]
            arcs += [(0 if source == START else source + 2, node, arc) for source, arc in sources.items()]
        self._model.add_multiple_circuit(arcs)

    def _one_leg(self, call: CallVars, arcs: Mapping[int, Expr]) -> None:
        """A call's leg says from which place its ship comes, of which fleet it is, and how fast it sails."""
        model = self._model
        by_origin = defaultdict(list)
        by_fleet = defaultdict(list)
        for (fleet, origin, leg), chosen in call.legs.items():
            by_origin[origin].append(chosen)
            by_fleet[fleet].append(chosen)
            self._costs.pay(chosen, leg.cost)
        for source, arc in arcs.items():
            by_origin[START if source == START else self._vs.calls[source].at].append(-arc)
        for balance in by_origin.values():
            model.add(total(balance) == 0)
        for fleet, chosen in call.fleet.items():
            model.add(total(by_fleet[fleet]) == chosen)
        model.add(total(call.fleet.values()) == call.sailed)
        model.add(call.sailed + call.outside == call.present)

    def _first_call(self, call: CallVars, arc: Expr) -> None:
        for (number, origin, leg), chosen in call.legs.items():
            if origin == START:
                earliest = self._problem.fleets[number].available + leg.time
                self._model.add(call.start >= earliest).only_enforce_if(chosen)
        for number, chosen in call.fleet.items():
            fleet = self._problem.fleets[number]
            if fleet.under_way:
                self._model.add(call.begin == fleet.available).only_enforce_if(arc, chosen)
            self._model.add(call.begin >= fleet.available).only_enforce_if(chosen)
            for lot in {*call.before, *fleet.on_board}:
                least, most = fleet.on_board.get(lot, (0, 0))
                on_board = total([call.before.get(lot, 0)])
                self._model.add_linear_constraint(on_board, least, most).only_enforce_if(arc, chosen)

    def _next_call(self, last: CallVars, call: CallVars, arc: Expr) -> None:
        model = self._model
        model.add(call.begin == last.release).only_enforce_if(arc)
        # Redundant, but it rules out an arc before its fleet and speed are known.
        quickest = min((leg.time for _, origin, leg in call.legs if origin == last.at), default=0)
        model.add(call.start >= last.end + quickest).only_enforce_if(arc)
        for lot in {*call.before, *last.after}:
            model.add(call.before.get(lot, 0) == last.after.get(lot, 0)).only_enforce_if(arc)
        if len(self._problem.fleets) > 1:
            for fleet, chosen in last.fleet.items():
                model.add_bool_or(~arc, ~chosen, call.fleet.get(fleet, False))

    def _charge_by_fleet(self, call: CallVars, amount: Expr, prices: Mapping[int, Ratio], most: int) -> None:
        """Charges for `amount`, if it is positive, at the price of the fleet that makes the call."""
        if not any(price.over for price in prices.values()):
            return
        shares = {price: self._model.new_int_var(0, most, "") for price in sorted(set(prices.values()))}
        self._model.add(total(shares.values()) >= amount)
        for price, share in shares.items():
            self._costs.charge(share, price)
            for fleet, chosen in call.fleet.items():
                if prices[fleet] != price:
                    self._model.add(share == 0).only_enforce_if(chosen)

    def _sailing_and_waiting(self, call: CallVars) -> None:
        problem = self._problem
        idle = call.start - call.begin - call.lead_time()
        self._model.add(idle >= 0)
        self._model.add(call.begin == call.start).only_enforce_if(~call.sailed)
        prices = {fleet: problem.fleets[fleet].waiting_price for fleet in call.fleet}
        self._charge_by_fleet(call, idle - problem.time_play - 2, prices, problem.latest)

    def _voyage_ends(self, call: CallVars) -> None:
        """Only an empty ship's hours stop counting."""
        model = self._model
        fleets = self._problem.fleets
        if call.place.lifts:
            return
        left = total(call.after.values())
        model.add(call.release >= call.end)
        model.add(call.release == call.end).only_enforce_if(~call.ends_voyage)
        model.add(call.release == call.end).only_enforce_if(call.final)
        model.add(left == 0).only_enforce_if(call.ends_voyage)
        model.add_implication(call.ends_voyage, call.sailed)
        if not self._problem.open_end:
            model.add_implication(call.final, call.ends_voyage)
        if not any(fleets[fleet].voyage_cost for fleet in call.fleet):
            model.add(left > 0).only_enforce_if(call.sailed, ~call.ends_voyage)
        prices = {fleet: Ratio(fleets[fleet].voyage_cost) for fleet in call.fleet}
        self._charge_by_fleet(call, call.ends_voyage, prices, 1)

    def _hold(self, call: CallVars) -> None:
        model = self._model
        fleets = self._problem.fleets
        model.add(call.volume == total(call.moved.values()))
        model.add(call.volume == 0).only_enforce_if(~call.present)
        model.add(call.volume == total(call.by_fleet.values())).only_enforce_if(~call.outside)
        for lot, moved in call.moved.items():
            change = moved if call.place.lifts else -moved
            model.add(call.after[lot] == call.before[lot] + change).only_enforce_if(~call.outside)
        for number, chosen in call.fleet.items():
            fleet = fleets[number]
            volume = call.by_fleet[number]
            model.add(volume <= fleet.capacity * chosen)
            model.add(volume >= fleet.least_transfer * chosen)
            self._costs.charge(volume, fleet.terms[call.at].pumping)
        most = {fleet: fleets[fleet].terms[call.at].most_load for fleet in call.fleet}
        room = total(most[fleet] * chosen for fleet, chosen in call.fleet.items())
        laden_room = total(most[fleet] * chosen for (fleet, _, leg), chosen in call.legs.items() if leg.laden)
        model.add(total(call.after.values()) <= room)
        model.add(total(call.before.values()) <= laden_room)

    def _segregations(self, call: CallVars) -> None:
        problem = self._problem
        grades = {problem.lots[lot].grade for lot in call.after}
        if not call.place.lifts or len(grades) < 2:
            return
        carried = {grade: self._model.new_bool_var("") for grade in sorted(grades)}
        for lot, volume in call.after.items():
            self._model.add(volume == 0).only_enforce_if(~carried[problem.lots[lot].grade])
        most = total(problem.fleets[fleet].segregations * chosen for fleet, chosen in call.fleet.items())
        self._model.add(total(carried.values()) <= most)

    def _off_hire_and_overtime(self, call: CallVars) -> None:
        for number, chosen in call.fleet.items():
            fleet = self._problem.fleets[number]
            keep_clear(self._model, call.begin, call.end, list(fleet.off_hire), [chosen])
            if fleet.overtime and fleet.overtime.late_price and not call.place.lifts:
                overtime = self._model.new_int_var(0, self._problem.latest + call.longest, "")
                self._model.add(overtime >= call.end - fleet.overtime.closes).only_enforce_if(
                    chosen, call.final
                )
                self._costs.charge(overtime, fleet.overtime.late_price)

    def _repeats(self, call: CallVars) -> None:
        """Pumping takes its time exactly, but for the second call and the pause in a slot with repeats."""
        model = self._model
        problem = self._problem
        place = call.place
        (over, under), pumping = place.pumping, model.new_int_var(0, call.longest, "")
        model.add_linear_constraint(over * call.volume - under * pumping, 0, under - 1)
        again = place.mooring + place.transfer
        pause = call.end - call.start - pumping - place.transfer * call.present - again * call.repeated
        model.add(call.end >= call.start)
        model.add(pause >= -place.play * call.present - problem.time_play * call.repeated)
        model.add(pause <= place.play * call.present).only_enforce_if(~call.repeated)
        if problem.merge_repeats:
            model.add_implication(call.repeated, call.sailed)
            fleets = {number: problem.fleets[number] for number in call.fleet}
            prices = {number: Ratio(fleet.terms[call.at].repeat) for number, fleet in fleets.items()}
            self._charge_by_fleet(call, call.repeated, prices, 1)
            prices = {number: fleet.pause_price for number, fleet in fleets.items()}
            self._charge_by_fleet(call, pause - place.play - 2, prices, problem.latest + call.longest)
