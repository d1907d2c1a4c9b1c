"""The rules of a tank, by cumulative growth and cumulative volume taken.

The level is limited where calls start and end, and at checkpoints. That is exact for calls that follow one
another; where they overlap, or a rate changes during one, it is a relaxation.
"""

from ortools.sat.python import cp_model

from cpsat_models.schedule.data import Checkpoint, Problem, Tank
from cpsat_models.schedule.objective import Expr, total
from cpsat_models.schedule.variables import CallVars


class TankRules:
    def __init__(self, model: cp_model.CpModel, problem: Problem, tank: Tank, calls: list[CallVars]) -> None:
        self._model = model
        self._problem = problem
        self._tank = tank
        self._calls = calls
        self._latest = problem.latest + max((call.longest for call in calls), default=0)
        self._moved = [total(m for lot, m in call.moved.items() if lot in tank.lots) for call in calls]
        self._until = max(checkpoint.time for checkpoint in tank.checkpoints)

    def add_all(self, lost: Expr) -> None:
        """`lost` is the whole loss."""
        model = self._model
        tank = self._tank
        taken = 0
        busy_until = 0
        lost_before = 0
        for call, moved in zip(self._calls, self._moved, strict=True):
            if tank.loss_price:
                earlier = lost_before
                lost_before = model.new_int_var(0, tank.most_lost, "")
                model.add(lost_before >= earlier)
            self._not_over(call, taken + lost_before)
            earlier = taken
            taken = model.new_int_var(0, max(tank.supply, 0), "")
            model.add(taken == earlier + moved)
            earlier = busy_until
            busy_until = model.new_int_var(0, self._latest, "")
            model.add_max_equality(busy_until, [earlier, call.end])
            model.add(self._untouched(busy_until) - taken - lost_before >= -tank.play)
        model.add(lost >= lost_before)
        for checkpoint in tank.checkpoints:
            self._enough_by(checkpoint, lost)

    def _untouched(self, time: Expr) -> Expr:
        """The level at that time if nothing were ever taken, rounded down."""
        model = self._model
        steps = [step for step in self._tank.steps if step.time <= self._latest]
        last = steps[-1]
        most = last.level + (self._latest - last.time) * last.rate.over // last.rate.under + self._tank.play
        level = model.new_int_var(steps[0].level, most, "")
        during = [model.new_bool_var("") for _ in steps]
        model.add_exactly_one(during)
        ends = [*(step.time for step in steps[1:]), self._latest]
        for (since, base, (over, under)), end, chosen in zip(steps, ends, during, strict=True):
            rest = over * (time - since) - under * (level - base)
            model.add_linear_constraint(rest, 0, under - 1).only_enforce_if(chosen)
            model.add_linear_constraint(time, since, end).only_enforce_if(chosen)
        return level

    def _not_over(self, call: CallVars, gone: Expr) -> None:
        model = self._model
        watched = [call.present]
        if call.last_start > self._until:
            watched.append(model.new_bool_var(""))
            model.add(call.start > self._until).only_enforce_if(~watched[-1])
            model.add(call.start <= self._until).only_enforce_if(watched[-1])
        model.add(self._untouched(call.start) - gone <= self._tank.limit + self._tank.play).only_enforce_if(
            watched
        )

    def _enough_by(self, checkpoint: Checkpoint, lost: Expr) -> None:
        if checkpoint.excess > self._tank.play:
            pairs = zip(self._calls, self._moved, strict=True)
            taken = total(self._taken_by(checkpoint.time, call, moved) for call, moved in pairs)
            self._model.add(taken + lost >= checkpoint.excess - self._tank.play)

    def _taken_by(self, time: int, call: CallVars, moved: Expr) -> Expr:
        """At most what the call has moved by then, pumping evenly."""
        model = self._model
        place = call.place
        play = self._problem.volume_play
        if call.last_start + call.longest <= time:
            return moved
        taken = model.new_int_var(0, call.most, "")
        done = model.new_bool_var("")
        begun = model.new_bool_var("")
        model.add(taken <= moved)
        model.add(taken == moved).only_enforce_if(done)
        model.add(taken == 0).only_enforce_if(~begun)
        model.add(call.end <= time).only_enforce_if(done)
        model.add(call.end > time).only_enforce_if(~done)
        model.add(call.start <= time).only_enforce_if(begun)
        model.add(call.start > time).only_enforce_if(~begun)
        model.add_implication(done, begun)
        over, under = place.pumping
        if over:
            model.add(over * taken <= under * (time - call.start + place.play)).only_enforce_if(begun, ~done)
        if place.transfer:
            # Then the rate depends on the volume: taken / moved is at most elapsed / whole.
            whole, elapsed = (model.new_int_var(0, call.longest + 1, "") for _ in range(2))
            midway = [begun, ~done, ~call.repeated]
            model.add(whole == call.end - call.start - 1).only_enforce_if(midway)
            model.add(elapsed == time - call.start + 1).only_enforce_if(midway)
            for literal in midway:
                model.add(whole + elapsed == 0).only_enforce_if(~literal)
            most = (call.most + play) * (call.longest + 1)
            less = model.new_int_var(-most, most, "")
            more = model.new_int_var(0, most, "")
            model.add_multiplication_equality(less, [taken - play, whole])
            model.add_multiplication_equality(more, [moved + play, elapsed])
            model.add(less <= more)
        return taken
