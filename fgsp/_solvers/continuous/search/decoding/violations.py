"""Kernels: scoring the rules that a timed stop, or a whole plan, may break.

A violation grows with the size of the breach, so that the search can feel its way out. Ten hours, or a
tenth of a tank, count 1.
"""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.parameters import PENALTIES
from fgsp._solvers.continuous.search.decoding.calendar import closing_h
from fgsp._solvers.continuous.search.decoding.costs import lying_cost, score_change
from fgsp._solvers.continuous.search.decoding.tanks import NOISE_M3, book_loss, full_h, transfer
from fgsp._solvers.continuous.search.tables.records import (
    ALL_M3,
    EMPTY_M3,
    INFINITY,
    NEVER,
    NONE,
    TINY,
    Problem,
    Table,
    Terms,
)
from fgsp._solvers.continuous.search.tables.voyages import Leg, Part, Score, State, Stop

_SLACK_H = 2e-5  # well within the rules' tolerance
_MINUTE_H = 1 / 60


@inlined_kernel
def clear(score: Score) -> None:
    score.broken = score.missed = score.lost_m3 = score.firm = score.short_h = score.unkept_h = 0.0
    score.estimate = score.excess = score.penalty = score.loss_cost = score.late_cost = 0.0


@inlined_kernel
def add(total: Score, score: Score) -> None:
    total.broken += score.broken
    total.missed += score.missed
    total.lost_m3 += score.lost_m3
    total.firm += score.firm
    total.short_h += score.short_h
    total.unkept_h += score.unkept_h
    total.estimate += score.estimate
    total.excess += score.excess
    total.penalty += score.penalty
    total.loss_cost += score.loss_cost
    total.late_cost += score.late_cost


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
    if abs(one.harm - other.harm) > 1e-5 + 1e-6 * other.harm:
        return one.harm < other.harm
    if one.firm != other.firm:
        return one.firm < other.firm
    if abs(one.short_h - other.short_h) > 1e-4:
        return one.short_h < other.short_h
    if abs(one.unkept_h - other.unkept_h) > 1e-3:
        return one.unkept_h < other.unkept_h
    return one.cost < other.cost - 1e-11 * abs(other.cost)


@kernel
def breach(terms: Terms, score: Score, size: float) -> None:
    score.broken += PENALTIES.any_breach + size
    score.penalty += (PENALTIES.any_breach + size) * terms.rule_penalty


@kernel
def miss_cargo(terms: Terms, score: Score, late_h: float) -> None:
    """Infinitely late means never lifted. Lateness only breaks ties between equal counts."""
    score.missed += 1 + 1e-6 * min(late_h, 1e4)
    score.penalty += terms.cargo_penalty * (
        PENALTIES.unlifted if late_h == INFINITY else PENALTIES.any_lateness + late_h / 24
    )


@kernel
def _miss_preference(terms: Terms, score: Score, hours: float) -> None:
    score.unkept_h += hours
    score.penalty += (PENALTIES.any_short_h + hours) * terms.preference_penalty


@kernel
def score_laden_wait(terms: Terms, waited_h: float, score: Score) -> None:
    if waited_h > terms.max_laden_wait_h + 0.5 * _MINUTE_H:
        _miss_preference(terms, score, PENALTIES.laden_hour * (waited_h - terms.max_laden_wait_h))


@inlined_kernel
def _score_lateness(problem: Problem, stop: Stop, parts: Table[Part], start_h: float, score: Score) -> None:
    terms = problem.terms[0]
    site = problem.sites[stop.site]
    if start_h > site.latest_h + _SLACK_H:
        breach(terms, score, (start_h - site.latest_h) * PENALTIES.per_hour)
    for index in range(stop.first_part, stop.end_part):
        if parts[index].cargo != NONE:
            cargo = problem.cargoes[parts[index].cargo]
            short_h = start_h - (cargo.deliver_by_h if site.is_port else cargo.lift_by_h)
            late_h = start_h - (cargo.deliver_to_h if site.is_port else cargo.to_h)
            if short_h > max(late_h, terms.forgiven_h) + _SLACK_H:
                _miss_preference(terms, score, short_h)
            if late_h > _SLACK_H and cargo.late_cost_per_h == INFINITY:
                miss_cargo(terms, score, late_h)
            elif late_h > _SLACK_H:
                late_cost = late_h * cargo.late_cost_per_h
                score.excess += late_cost
                score.late_cost += late_cost
                score.penalty += late_cost * (terms.harm_factor - 1)


@inlined_kernel
def _score_tank(problem: Problem, state: State, stop: Stop, part: Part, leg: Leg, score: Score) -> None:
    terms = problem.terms[0]
    tank = problem.tanks[part.tank]
    at = state.tanks[part.tank]
    start_h = leg.start_h
    if tank.margin_h > 0:
        short_h = start_h + tank.margin_h - full_h(tank, problem.steps, at)
        if short_h > terms.forgiven_h + TINY:
            short_h = min(short_h, tank.margin_h)
            at.short_h += short_h
            score.short_h += short_h
            score.penalty += (PENALTIES.any_short_h + short_h) * tank.margin_penalty
    lost_m3, missing_m3 = transfer(tank, problem.steps, at, start_h, start_h + stop.transfer_h, part.tank_m3)
    if lost_m3 != 0:
        leg.lost_m3 += lost_m3
        to_h = min(start_h, tank.until_h)
        rate = problem.steps[at.step].rate
        book_loss(
            terms, tank, at, lost_m3, to_h - lost_m3 / (rate if rate > 0 else tank.top_rate), to_h, score
        )
    if missing_m3 > 10 * NOISE_M3:
        breach(terms, score, PENALTIES.per_tank * missing_m3 / max(tank.limit_m3, part.tank_m3, 1.0))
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
    terms = problem.terms[0]
    site = problem.sites[stop.site]
    leg.lost_m3 = 0.0
    for index in range(stop.first_part, stop.end_part):
        if parts[index].tank != NONE:
            _score_tank(problem, state, stop, parts[index], leg, score)
    if leg.start_h > stop.wanted_by_h:
        _score_lateness(problem, stop, parts, leg.start_h, score)
    if terms.keep_nominal and stop.cargo != NONE and not site.is_port:
        nominal_m3 = problem.cargoes[stop.cargo].nominal_m3
        if abs(stop.moved_m3 - nominal_m3) > 0.5 * EMPTY_M3:
            off = abs(stop.moved_m3 / nominal_m3 - 1)
            _miss_preference(terms, score, PENALTIES.any_off_nominal + off * PENALTIES.off_nominal)
    if terms.overrun > 0:
        closes_h = closing_h(site, problem.spans, leg.start_h - stop.mooring_h)
        score_overrun(terms, score, leg.free_h - closes_h)
        leg.free_h = min(leg.free_h, closes_h)
    if leg.start_h <= terms.firm_until_h and (
        stop.baseline == NONE or problem.baseline[stop.baseline].firm_price == 0
    ):
        score.firm += 1  # it was not in the firm period before
        score.excess += 2 * terms.new_call_cost
    if stop.baseline != NONE:
        broken = score_change(problem.baseline[stop.baseline], stop, leg, not site.is_port, score)
        if broken > 0:
            breach(terms, score, broken)


@inlined_kernel
def score_overrun(terms: Terms, score: Score, overrun_h: float) -> None:
    if overrun_h > _SLACK_H:
        breach(terms, score, overrun_h * PENALTIES.per_hour)


@inlined_kernel
def score_end(problem: Problem, state: State, score: Score) -> None:
    """Oil left to overflow, end stocks missed, and lifts and discharges never made."""
    terms = problem.terms[0]
    clear(score)
    for index in range(len(problem.tanks)):
        tank = problem.tanks[index]
        at = state.tanks[index]
        if tank.need_m3 > at.taken_m3 + NOISE_M3:
            from_h = full_h(tank, problem.steps, at)
            book_loss(terms, tank, at, tank.need_m3 - at.taken_m3, from_h, tank.until_h, score)
        if tank.end_need_m3 > at.by_horizon_m3 + NOISE_M3:
            score.lost_m3 += tank.end_need_m3 - at.by_horizon_m3
            score.penalty += (tank.end_need_m3 - at.by_horizon_m3) * tank.end_penalty
        if problem.sites[tank.site].must_lift and at.end_h <= -NEVER:
            breach(terms, score, PENALTIES.undone)
    score.estimate = terms.base_cost
    score.firm = terms.firm_calls  # each call that keeps the rule has taken one off
    for index in range(len(state.vessels)):
        score.excess -= state.vessels[index].credit
        if problem.classes[problem.vessels[index].vessel_class].pays_to_lie:
            score.excess += lying_cost(problem, index, state.vessels[index], terms.horizon_h)
        if state.vessels[index].on_voyage:
            breach(terms, score, PENALTIES.undone)
    score.excess += score.penalty
