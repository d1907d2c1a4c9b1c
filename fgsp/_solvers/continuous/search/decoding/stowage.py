"""Kernels: the rules that need no times. Stowing a voyage works out what each of its stops moves."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.search.tables.records import (
    ALL_M3,
    EMPTY_M3,
    INFINITY,
    NONE,
    REFUSED,
    TINY,
    Lot,
    Problem,
    Table,
)
from fgsp._solvers.continuous.search.tables.voyages import OPENING, OUTSIDE, UNLIFTED, Part, Stop, Voyage

# What `stow` returns.
STOWED, IMPOSSIBLE, LEFT_ON_BOARD = range(3)


@kernel
def lift_range(problem: Problem, vessel_class: int, stop: Stop) -> tuple[float, float]:
    """The least and most that a lift may be, in the parcel size nearest its volume."""
    site = problem.sites[stop.site]
    ship_class = problem.classes[vessel_class]
    low = max(site.min_lift_m3, ship_class.min_transfer_m3)
    high = site.max_lift_m3
    most_m3 = problem.access[vessel_class][stop.site].most_m3
    if stop.baseline != NONE and problem.baseline[stop.baseline].keep_volume:
        low = high = problem.baseline[stop.baseline].volume_m3
    elif stop.cargo != NONE:
        cargo = problem.cargoes[stop.cargo]
        low = max(cargo.min_m3, ship_class.min_transfer_m3)
        high = cargo.max_m3
        if problem.terms[0].holds_nominal and low <= cargo.nominal_m3 <= most_m3:
            low = high = cargo.nominal_m3
    elif site.first_parcel == site.end_parcel:
        high = max(low, high)
    else:
        least_m3 = low
        off_m3 = INFINITY
        high = -1.0
        for index in range(site.first_parcel, site.end_parcel):
            parcel = problem.parcels[index]
            off = max(parcel.min_m3 - stop.volume_m3, stop.volume_m3 - parcel.max_m3)
            if off < off_m3 and parcel.min_m3 <= most_m3 + TINY and parcel.max_m3 >= least_m3 - TINY:
                off_m3 = off
                low = max(least_m3, parcel.min_m3)
                high = parcel.max_m3
    return low, min(high, most_m3)


@inlined_kernel
def may_discharge(problem: Problem, site: int, grade: int, cargo: int) -> bool:
    if cargo == NONE and problem.sites[site].cargoes_only:
        return False
    if cargo != NONE and problem.cargoes[cargo].port != NONE and problem.cargoes[cargo].port != site:
        return False
    return bool(problem.tank_of[site, grade] != REFUSED)


@kernel
def _add_part(parts: Table[Part], stop: Stop, tank: int, grade: int, cargo: int, volume_m3: float) -> None:
    part = parts[stop.end_part]
    part.tank = tank
    part.grade = grade
    part.cargo = cargo
    part.volume_m3 = part.tank_m3 = volume_m3
    for index in range(stop.first_part, stop.end_part):
        if tank != NONE and parts[index].tank == tank:
            parts[index].tank_m3 += volume_m3
            part.tank = NONE
    stop.end_part += 1
    stop.moved_m3 += volume_m3


@kernel
def _load(hold: Table[Lot], lots: int, grade: int, cargo: int, volume_m3: float) -> int:
    """Returns the new number of lots."""
    for index in range(lots):
        if hold[index].grade == grade and hold[index].cargo == cargo:
            hold[index].volume_m3 += volume_m3
            return lots
    hold[lots].grade = grade
    hold[lots].cargo = cargo
    hold[lots].volume_m3 = volume_m3
    return lots + 1


@kernel
def _grades_in(hold: Table[Lot], lots: int) -> int:
    grades = lots
    for index in range(1, lots):
        for earlier in range(index):
            if hold[earlier].grade == hold[index].grade:
                grades -= 1
                break
    return grades


@inlined_kernel
def _lift(problem: Problem, voyage: Voyage, stop: Stop, parts: Table[Part]) -> bool:
    low, high = lift_range(problem, voyage.vessel_class, stop)
    _add_part(parts, stop, stop.site, problem.sites[stop.site].grade, stop.cargo, stop.volume_m3)
    if stop.cargo != NONE:
        cargo = problem.cargoes[stop.cargo]
        stop.opens_h, stop.due_h = max(stop.opens_h, cargo.from_h), min(stop.due_h, cargo.to_h)
        stop.wanted_by_h = min(stop.wanted_by_h, cargo.lift_by_h)
        voyage.anchors += 1
        if cargo.site != stop.site or not problem.may_carry[voyage.vessel_class, stop.cargo]:
            return False
    return voyage.role == UNLIFTED or low - TINY <= stop.volume_m3 <= high + TINY


@inlined_kernel
def _discharge(problem: Problem, stop: Stop, parts: Table[Part], hold: Table[Lot], lots: int) -> int:
    """Returns the number of lots left."""
    left = 0
    asked_m3 = stop.volume_m3
    for index in range(lots):
        lot = hold[index]
        if stop.cargo != NONE:
            chosen = lot.cargo == stop.cargo
        else:
            chosen = stop.grade == NONE or (lot.grade == stop.grade and lot.cargo == NONE)
        volume_m3 = (
            lot.volume_m3 if lot.cargo != NONE or lot.volume_m3 < asked_m3 + 2 * EMPTY_M3 else asked_m3
        )
        if chosen and volume_m3 > EMPTY_M3 and may_discharge(problem, stop.site, lot.grade, lot.cargo):
            _add_part(parts, stop, problem.tank_of[stop.site, lot.grade], lot.grade, lot.cargo, volume_m3)
            lot.volume_m3 -= volume_m3
            if lot.cargo == NONE:
                asked_m3 -= volume_m3
            else:
                stop.opens_h = max(stop.opens_h, problem.cargoes[lot.cargo].deliver_from_h)
                stop.due_h = min(stop.due_h, problem.cargoes[lot.cargo].deliver_to_h)
                stop.wanted_by_h = min(stop.wanted_by_h, problem.cargoes[lot.cargo].deliver_by_h)
        if lot.volume_m3 > 0:
            hold[left] = hold[index]
            left += 1
    return left


@inlined_kernel
def _prepare(problem: Problem, voyage: Voyage, stop: Stop, laden: bool) -> None:
    site = problem.sites[stop.site]
    vessel_class = problem.classes[voyage.vessel_class]
    stop.laden = laden
    stop.moved_m3 = 0.0
    stop.first_part = stop.end_part = voyage.part_count
    stop.option = vessel_class.laden_speed if laden else vessel_class.ballast_speed
    if vessel_class.first_speed <= stop.speed < vessel_class.end_speed:
        stop.option = stop.speed
    stop.opens_h = max(site.earliest_h, stop.not_before_h)
    stop.due_h = stop.wanted_by_h = site.latest_h
    if stop.baseline != NONE:
        call = problem.baseline[stop.baseline]
        if call.kept and call.site == stop.site:
            voyage.anchors += 1
            stop.opens_h = max(stop.opens_h, call.start_h if call.keep_start else 0.0)


@inlined_kernel
def stow(problem: Problem, voyage: Voyage, stops: Table[Stop], parts: Table[Part], hold: Table[Lot]) -> int:
    """Check a voyage, and fill in its stops and parts. What the last port refuses is left in `hold`."""
    vessel_class = problem.classes[voyage.vessel_class]
    lots = 0
    load_m3 = 0.0
    voyage.part_count = voyage.anchors = 0
    if voyage.role == OPENING:
        for index in range(problem.vessels[voyage.vessel].first_lot, problem.vessels[voyage.vessel].end_lot):
            hold[lots] = problem.lots[index]
            lots = lots + 1
            load_m3 = load_m3 + problem.lots[index].volume_m3
    for k in range(voyage.count):
        stop = stops[k]
        last = k == voyage.count - 1
        site = problem.sites[stop.site]
        terms = problem.access[voyage.vessel_class][stop.site]
        arriving_m3 = load_m3
        if voyage.part_count + max(lots, 1) > len(parts):
            return IMPOSSIBLE
        _prepare(problem, voyage, stop, lots > 0)
        if site.is_port:
            if last:
                stop.cargo = NONE
                stop.grade = NONE
                stop.volume_m3 = ALL_M3
            lots = _discharge(problem, stop, parts, hold, lots)
            load_m3 -= stop.moved_m3
            if last and lots > 0:
                return LEFT_ON_BOARD
            fits = (last or lots > 0 or not stop.laden) and (
                stop.moved_m3 >= vessel_class.min_transfer_m3 - 0.1 * EMPTY_M3
            )
        else:
            fits = _lift(problem, voyage, stop, parts) and last == (voyage.role >= OUTSIDE)
            if stop.volume_m3 > EMPTY_M3:
                lots = _load(hold, lots, site.grade, stop.cargo, stop.volume_m3)
            load_m3 += stop.volume_m3
            fits = fits and (lots < 2 or _grades_in(hold, lots) <= vessel_class.segregations)
        is_too_deep = max(arriving_m3, load_m3) > terms.most_m3 + 0.1 * EMPTY_M3
        if not fits or (is_too_deep and voyage.role != UNLIFTED):
            return IMPOSSIBLE
        stop.mooring_h = terms.mooring_h
        stop.transfer_h = terms.transfer_h + stop.moved_m3 * terms.h_per_m3
        voyage.part_count = stop.end_part
    return STOWED
