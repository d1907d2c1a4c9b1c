"""`nominate`: a number, a laycan and an owner for each unnamed lift of a period."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.itineraries import Leg
from fgsp._auditing.outcome import Audit
from fgsp._auditing.owners import position_before
from fgsp._auditing.replay import audit, judge_replay, replayed
from fgsp._model import limits
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.result import Result
from fgsp._model.scenario import Cargo, Fpso, Scenario
from fgsp._operations.nominating import tracing
from fgsp._operations.nominating.terms import Numbering, laycan

_USUAL_TOLERANCE = 0.05
_LAYCAN_LIMITS_H = 1, 24 * 366


@dataclass(frozen=True, repr=False)
class Nomination(Result):
    """The scenario with the new cargoes, and the same plan with their names on its lifts."""

    scenario: Scenario
    plan: Plan
    outcome: Audit  # of the new plan
    cargoes: tuple[Cargo, ...]  # the new ones, in order of time
    notes: tuple[str, ...]  # each lift of the period that is left unnamed, and why


class _Lift(NamedTuple):
    start_h: float
    ship: str
    call: int
    discharge: int


def nominate(
    scenario: Scenario,
    plan: Plan,
    from_h: float = 0,
    to_h: float | None = None,
    *,
    laycan_h: float = 72,
    tolerance: float | None = None,
    first_number: int = 1,
) -> Nomination:
    """Make a cargo of each unnamed lift that starts in the period, for the owner that is most underlifted.

    `tolerance` is by default that of most of the scenario's cargoes, else 5%.
    No cargo gets a number under `first_number`.
    """
    to_h = inf if to_h is None else to_h
    _check(scenario, from_h, to_h, laycan_h, tolerance, first_number)
    run = replayed(scenario, plan)
    display = Display.of(scenario)
    lifts, notes = _whole_lifts(run, from_h, to_h)
    if tolerance is None:
        usual = Counter(cargo.tolerance for cargo in scenario.cargoes).most_common(1)
        tolerance = usual[0][0] if usual else _USUAL_TOLERANCE
    before = judge_replay(run, display)
    numbering = Numbering(scenario, first_number)
    cargoes: dict[_Lift, Cargo] = {}
    for lift in lifts:
        legs = run.inputs.ships[lift.ship].legs
        fpso = next(fpso for fpso in scenario.fpsos if fpso.name == legs[lift.call].place.name)
        opens_h, ends_h = laycan(scenario, fpso, lift.start_h, laycan_h)
        owner = _most_underlifted(before, fpso, lift.start_h, list(cargoes.values()))
        cargo = Cargo(
            name=numbering.next_for(fpso),
            fpso=fpso.name,
            volume_m3=legs[lift.call].call.volume_m3,
            tolerance=tolerance,
            from_h=opens_h,
            to_h=ends_h,
            port=legs[lift.discharge].place.name,
        )
        cargoes[lift] = cargo.replace(owner=owner) if owner else cargo
    if not cargoes:
        return Nomination(scenario, plan, before, (), notes)
    scenario = scenario.replace(cargoes=(*scenario.cargoes, *cargoes.values()))
    plan = _with_names(run, cargoes)
    outcome = audit(scenario, plan)
    # The bound was proven for other terms: a cargo is free of its FPSO's parcel sizes and least lift.
    status = "feasible" if outcome.valid else "unknown"
    plan = plan.replace(status=status, cost=outcome.cost, lower_bound=None, gap=None, variable_gap=None)
    return Nomination(scenario, plan, outcome, tuple(cargoes.values()), notes)


def _check(
    scenario: Scenario,
    from_h: float,
    to_h: float,
    laycan_h: float,
    tolerance: float | None,
    first_number: int,
) -> None:
    shortest_h, longest_h = _LAYCAN_LIMITS_H
    if scenario.rules != "continuous":
        raise InputError("nominating needs the continuous rules: single-visit has no cargoes.")
    if not from_h <= to_h:
        raise InputError("the period to nominate ends before it begins. Swap its two ends.")
    if not shortest_h <= laycan_h <= longest_h:
        raise InputError(f"a laycan is from {shortest_h} to {longest_h:,} hours long, such as 72.")
    if tolerance is not None and not 0 <= tolerance <= 1:
        raise InputError("a cargo's tolerance is from 0 to 100% of its volume, such as 5%.")
    if not 0 <= first_number <= limits.QUANTITY:
        raise InputError("the first cargo number is a whole number from 0 on, such as 2701.")


def _whole_lifts(run: Replayed, from_h: float, to_h: float) -> tuple[list[_Lift], tuple[str, ...]]:
    """The period's unnamed lifts that can each be one cargo, and notes on the others, in order of time."""
    lifts = []
    left = []
    for name, ship in run.inputs.ships.items():
        starts_h = {
            entry.call: entry.start_h
            for entry in run.call_log[name]
            if entry.leg.lifts and not entry.leg.cargo and entry.start_h is not None
            if from_h - HOURS_TOLERANCE <= entry.start_h <= to_h + HOURS_TOLERANCE
        }
        pools = list(tracing.pools(ship.legs))
        pairs = {lift: to for pool in pools for lift, to in tracing.paired(pool, starts_h).items()}
        for call, start_h in starts_h.items():
            if call in pairs:
                lifts.append(_Lift(start_h, name, call, pairs[call]))
            else:
                display = Display.of(run.inputs.scenario)
                leg = ship.legs[call]
                lift = f"{display.amount(leg.call.volume_m3)} at {leg.place.name}, {display.moment(start_h)}"
                reason = _why_left(ship.legs, call, pools)
                left.append((start_h, f"{name}'s lift of {lift}, is left unnamed: {reason}."))
    return sorted(lifts), tuple(note for _, note in sorted(left))


def _why_left(legs: tuple[Leg, ...], lift: int, pools: list[tracing.Pool]) -> str:
    if legs[lift].call.volume_m3 <= VOLUME_TOLERANCE_M3:
        return "it takes no oil"
    pool = next(pool for pool in pools if lift in pool.lifted_m3)
    discharges = [legs[call].place.name for call in pool.discharged_m3 if call > lift]
    ports = list(dict.fromkeys(discharges))
    if len(ports) > 1:
        return f"it is split between {' and '.join(ports)}"
    if len(discharges) > 1:
        return f"it goes ashore at {ports[0]} in more than one call"
    return "it is not all discharged"


def _most_underlifted(before: Audit, fpso: Fpso, start_h: float, earlier: list[Cargo]) -> str | None:
    """`before` is the audit without the `earlier` new cargoes. A tie goes by name."""

    def positions() -> Iterator[tuple[float, str]]:
        for owner in before.owners:
            if owner.fpso == fpso.name:
                given_m3 = sum(c.volume_m3 for c in earlier if c.fpso == fpso.name and c.owner == owner.name)
                yield -round(position_before(owner, start_h) - given_m3, 3), owner.name

    return min(positions(), default=(0, None))[1]


def _with_names(run: Replayed, cargoes: dict[_Lift, Cargo]) -> Plan:
    ships = []
    for ship in run.inputs.plan.ships:
        if own := [lift for lift in cargoes if lift.ship == ship.name]:
            pairs = {lift.call: lift.discharge for lift in own}
            names = {lift.call: cargoes[lift].name for lift in own}
            calls = tracing.named_calls(run.inputs.ships[ship.name].legs, pairs, names)
            ship = ship.replace(calls=tuple(calls))
        ships.append(ship)
    return run.inputs.plan.replace(ships=tuple(ships))
