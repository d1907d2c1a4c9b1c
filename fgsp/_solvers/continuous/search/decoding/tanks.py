"""Kernels: how a tank's level grows, and what a transfer does to it."""

import math

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.search.tables.records import INFINITY, NEVER, TINY, Step, Table, Tank, Terms
from fgsp._solvers.continuous.search.tables.voyages import Score, TankState

NOISE_M3 = 1e-3
_ANY_LOSS = 1e-3  # of a tank, added to a forbidden loss: a few m³ would otherwise hardly be felt


@inlined_kernel
def level_at(steps: Table[Step], index: int, hour: float) -> float:
    """The level if nothing were ever taken. `index` is a step that is not later than the hour."""
    while steps[index + 1].from_h <= hour:
        index += 1
    step = steps[index]
    return step.level_m3 + step.rate * (hour - step.from_h)


@inlined_kernel
def full_h(tank: Tank, steps: Table[Step], at: TankState) -> float:
    """When it would reach its limit, with no further call."""
    index = at.step
    level_m3 = at.taken_m3 + tank.limit_m3
    while steps[index + 1].level_m3 <= level_m3:
        index += 1
    step = steps[index]
    return step.from_h + (level_m3 - step.level_m3) / step.rate if step.rate > 0 else NEVER


@inlined_kernel
def ready_h(steps: Table[Step], at: TankState, volume_m3: float, transfer_h: float) -> float:
    """The first start at which the oil, or the ullage, lasts the whole transfer, if there is one."""
    index = at.step
    hour = at.start_h
    wanted_m3 = at.taken_m3 + volume_m3 - 0.1 * NOISE_M3
    while steps[index + 1].level_m3 < wanted_m3:
        index += 1
        step = steps[index]
        if step.rate > steps[index - 1].rate and step.level_m3 >= at.taken_m3:
            hour = max(hour, step.from_h - transfer_h * (step.level_m3 - at.taken_m3) / volume_m3)
    step = steps[index]
    if step.rate > 0 and step.level_m3 < wanted_m3:
        hour = max(hour, step.from_h + (wanted_m3 - step.level_m3) / step.rate - transfer_h)
    return hour


@kernel
def _slow_transfer(
    tank: Tank, steps: Table[Step], at: TankState, level_m3: float, end_h: float, volume_m3: float
) -> tuple[float, float]:
    """Follow a level that may rise while a ship pumps. Returns what is lost, and what is missing."""
    index = at.step
    hour = at.start_h
    lost_m3 = 0.0
    missing_m3 = 0.0
    pumping = volume_m3 / (end_h - hour)
    while hour < end_h:
        to_h = min(end_h, steps[index + 1].from_h)
        to_h = min(to_h, tank.until_h) if hour < tank.until_h else to_h
        to_h = min(to_h, at.end_h) if hour < at.end_h else to_h
        level_m3 += (steps[index].rate - pumping) * (to_h - hour)
        if level_m3 > tank.limit_m3 and to_h <= tank.until_h:
            lost_m3 = lost_m3 + level_m3 - tank.limit_m3
            level_m3 = tank.limit_m3
        if to_h >= min(at.end_h, end_h):  # before that, another ship has yet to take its share
            missing_m3 = max(missing_m3, -level_m3)
        hour = to_h
        if steps[index + 1].from_h <= hour:
            index += 1
    return lost_m3 if lost_m3 > NOISE_M3 else 0.0, missing_m3


@inlined_kernel
def transfer(
    tank: Tank, steps: Table[Step], at: TankState, start_h: float, end_h: float, volume_m3: float
) -> tuple[float, float]:
    """Book a transfer that starts no earlier than the last. Returns what is lost, and what is missing."""
    lost_m3 = 0.0
    if abs(start_h - at.start_h) + abs(end_h - at.end_h) < TINY:  # side by side, they are one transfer
        volume_m3 = volume_m3 + at.last_m3
        lost_m3 = -at.last_lost_m3
        at.taken_m3 -= at.last_m3 + at.last_lost_m3
    while steps[at.step + 1].from_h <= start_h:
        at.step += 1
    level_m3 = level_at(steps, at.step, start_h) - at.taken_m3
    over_m3 = level_m3 - tank.limit_m3 if start_h <= tank.until_h else tank.need_m3 - at.taken_m3
    over_m3 = over_m3 if over_m3 > NOISE_M3 else 0.0
    at.start_h = start_h
    during_m3 = 0.0
    if volume_m3 < tank.top_rate * (end_h - start_h):
        during_m3, missing_m3 = _slow_transfer(tank, steps, at, level_m3 - over_m3, end_h, volume_m3)
    else:
        missing_m3 = at.taken_m3 + over_m3 + volume_m3 - level_at(steps, at.step, end_h)
    at.taken_m3 += over_m3 + during_m3 + volume_m3
    at.end_h = max(at.end_h, end_h)
    at.last_m3 = volume_m3
    at.last_lost_m3 = during_m3
    return lost_m3 + over_m3 + during_m3, missing_m3


@kernel
def _mean_weight(from_h: float, to_h: float, fades_from_h: float, fade_per_h: float) -> float:
    """Over these hours, of a weight that is 1 until it starts to fade."""
    if fade_per_h == 0 or to_h <= fades_from_h:
        return 1.0
    begin_h = max(from_h, fades_from_h)
    faded_h = -math.exp(-fade_per_h * (begin_h - fades_from_h)) * math.expm1(-fade_per_h * (to_h - begin_h))
    return (begin_h - from_h + faded_h / fade_per_h) / (to_h - from_h)


@inlined_kernel
def felt_loss_m3(limit_m3: float, lost_m3: float) -> float:
    return lost_m3 + min(_ANY_LOSS * limit_m3, 100 * abs(lost_m3))


@kernel
def book_loss(
    terms: Terms, tank: Tank, at: TankState, lost_m3: float, from_h: float, to_h: float, score: Score
) -> None:
    """Score what is lost over these hours. The daily discount is smoothed."""
    from_h = min(from_h, to_h - 1e-3)
    share = 1.0
    felt_m3 = lost_m3
    if tank.price == INFINITY:
        score.lost_m3 += lost_m3
        felt_m3 = felt_loss_m3(tank.limit_m3, lost_m3)
    else:
        share = _mean_weight(from_h, to_h, 12.0, terms.discount_per_h)
        score.loss_cost += lost_m3 * share * tank.price
    at.lost_m3 += lost_m3
    share *= _mean_weight(from_h, to_h, terms.front_h + tank.lead_h, terms.fade_per_h)
    score.penalty += felt_m3 * share * tank.loss_penalty
