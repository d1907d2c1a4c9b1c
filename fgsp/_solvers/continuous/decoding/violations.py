"""Kernels: scoring the rules that a timed stop, or a whole plan, may break.

A violation grows with the size of the breach, so that the search can feel its way out. Ten hours, or a
tenth of a tank, count 1.
"""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.data.records import ALL_M3, INFINITY, NEVER, NONE, TINY, Problem, Table, Terms
from fgsp._solvers.continuous.data.voyages import Leg, Part, Score, State, Stop
from fgsp._solvers.continuous.decoding.calendar import closing_h
from fgsp._solvers.continuous.decoding.costs import deviation
from fgsp._solvers.continuous.decoding.tanks import NOISE_M3, book_loss, full_h, transfer

_ANY_BREACH = 0.02
_SLACK_H = 2e-5  # well within the rules' tolerance
_LATE, _UNLIFTED, _UNDONE = 0.3, 6.0, 10.0


@inlined_kernel
def clear(score: Score) -> None:
    score.broken = score.missed = score.lost_m3 = score.short_h = 0.0
    score.estimate = score.excess = score.penalty = score.loss_cost = 0.0


@inlined_kernel
def add(total: Score, score: Score) -> None:
    total.broken += score.broken
    total.missed += score.missed
    total.lost_m3 += score.lost_m3
    total.short_h += score.short_h
    total.estimate += score.estimate
    total.excess += score.excess
    total.penalty += score.penalty
    total.loss_cost += score.loss_cost


@kernel
def better(one: Score, other: Score) -> bool:
    """The search's own order, by which it picks the plans that go to the audit."""
    if abs(one.broken - other.broken) > TINY:
        return one.broken < other.broken
    if abs(one.missed - other.missed) > 0.5:
        return one.missed < other.missed
    # Differences within noise do not count, except the step to none at all.
    if abs(one.lost_m3 - other.lost_m3) > 0.01 or (one.lost_m3 > NOISE_M3) != (other.lost_m3 > NOISE_M3):
        return one.lost_m3 < other.lost_m3
    if abs(one.missed - other.missed) > 1e-9:
        return one.missed < other.missed
    if abs(one.short_h - other.short_h) > 1e-4:
        return one.short_h < other.short_h
    return one.cost < other.cost - 1e-11 * abs(other.cost)


@kernel
def breach(terms: Terms, score: Score, size: float) -> None:
    score.broken += _ANY_BREACH + size
    score.penalty += (_ANY_BREACH + size) * terms.rule_penalty


@kernel
def miss_cargo(terms: Terms, score: Score, late_h: float) -> None:
    """Infinitely late means never lifted. Lateness only breaks ties between equal counts."""
    score.missed += 1 + 1e-6 * min(late_h, 1e4)
    score.penalty += terms.cargo_penalty * (_UNLIFTED if late_h == INFINITY else _LATE + late_h / 24)


@inlined_kernel
def _score_lateness(problem: Problem, stop: Stop, parts: Table[Part], start_h: float, score: Score) -> None:
    site = problem.sites[stop.site]
    if start_h > site.latest_h + _SLACK_H:
        breach(problem.terms[0], score, (start_h - site.latest_h) / 10)
    for index in range(stop.first_part, stop.end_part):
        if parts[index].cargo != NONE:
            cargo = problem.cargoes[parts[index].cargo]
            late_h = start_h - (cargo.deliver_to_h if site.is_port else cargo.to_h)
            if late_h > _SLACK_H and cargo.late_cost_per_h == INFINITY:
                miss_cargo(problem.terms[0], score, late_h)
            elif late_h > _SLACK_H:
                score.excess += late_h * cargo.late_cost_per_h


@inlined_kernel
def _score_tank(problem: Problem, state: State, stop: Stop, part: Part, leg: Leg, score: Score) -> None:
    terms, tank, at = problem.terms[0], problem.tanks[part.tank], state.tanks[part.tank]
    start_h = leg.start_h
    if tank.margin_h > 0:
        short_h = start_h + tank.margin_h - full_h(tank, problem.steps, at)
        if short_h > TINY:
            short_h = min(short_h, tank.margin_h)
            at.short_h += short_h
            score.short_h += short_h
            score.penalty += short_h * tank.margin_penalty
    lost_m3, missing_m3 = transfer(tank, problem.steps, at, start_h, start_h + stop.transfer_h, part.tank_m3)
    if lost_m3 != 0:
        leg.lost_m3 += lost_m3
        to_h, rate = min(start_h, tank.until_h), problem.steps[at.step].rate
        book_loss(
            terms, tank, at, lost_m3, to_h - lost_m3 / (rate if rate > 0 else tank.top_rate), to_h, score
        )
    if missing_m3 > 10 * NOISE_M3:
        breach(terms, score, 10 * missing_m3 / max(tank.limit_m3, part.tank_m3, 1.0))
    if tank.end_need_m3 > -ALL_M3 and start_h <= terms.horizon_h:
        left_h = terms.horizon_h - start_h
        at.by_horizon_m3 += lost_m3 + part.tank_m3 * (
            left_h / stop.transfer_h if left_h < stop.transfer_h else 1.0
        )


@inlined_kernel
def score_stop(
    problem: Problem, state: State, stop: Stop, parts: Table[Part], leg: Leg, score: Score
) -> None:
    """Book a timed stop against its tanks, and score every rule that it breaks."""
    terms, site = problem.terms[0], problem.sites[stop.site]
    leg.lost_m3 = 0.0
    for index in range(stop.first_part, stop.end_part):
        if parts[index].tank != NONE:
            _score_tank(problem, state, stop, parts[index], leg, score)
    if leg.start_h > stop.due_h:
        _score_lateness(problem, stop, parts, leg.start_h, score)
    if terms.overrun > 0:
        closes_h = closing_h(site, problem.spans, leg.start_h)
        score_overrun(terms, score, leg.free_h - closes_h)
        leg.free_h = min(leg.free_h, closes_h)
    if stop.baseline != NONE:
        price, broken = deviation(problem.baseline[stop.baseline], stop, leg)
        score.excess += price
        if broken > 0:
            breach(terms, score, broken)


@inlined_kernel
def score_overrun(terms: Terms, score: Score, overrun_h: float) -> None:
    if overrun_h > _SLACK_H:
        breach(terms, score, overrun_h / 10)


@inlined_kernel
def score_end(problem: Problem, state: State, score: Score) -> None:
    """Oil left to overflow, end stocks missed, and lifts and discharges never made."""
    terms = problem.terms[0]
    clear(score)
    for index in range(len(problem.tanks)):
        tank, at = problem.tanks[index], state.tanks[index]
        if tank.need_m3 > at.taken_m3 + NOISE_M3:
            from_h = full_h(tank, problem.steps, at)
            book_loss(terms, tank, at, tank.need_m3 - at.taken_m3, from_h, tank.until_h, score)
        if tank.end_need_m3 > at.by_horizon_m3 + NOISE_M3:
            score.lost_m3 += tank.end_need_m3 - at.by_horizon_m3
            score.penalty += (tank.end_need_m3 - at.by_horizon_m3) * tank.end_penalty
        if problem.sites[tank.site].must_lift and at.end_h <= -NEVER:
            breach(terms, score, _UNDONE)
    score.estimate = terms.base_cost
    for index in range(len(state.vessels)):
        score.excess -= state.vessels[index].credit
        if state.vessels[index].on_voyage:
            breach(terms, score, _UNDONE)
    score.excess += score.penalty
