"""The one ranking of audited plans."""

from math import ceil
from typing import NamedTuple

from fgsp._auditing.outcome import MISS_KINDS, Audit, Violation
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.scenario import Scenario

_NEVER_H = 1e5  # how late a cargo counts as if it is never lifted: late is better than never


class Rank(NamedTuple):
    """Lower is better. A plan is valid just when it has 0 in all but the last two."""

    broken_rules: int  # that make it no plan at all
    missed_cargoes: int  # and lifts that an FPSO's `latest_h` calls for, if they are never made
    lost: int  # oil lost without leave, and short of end stocks, in steps of the tolerance
    late_h: float  # of cargoes and lifts that may not be late
    margin_short_h: float
    cost: float


def rank(scenario: Scenario, outcome: Audit, margin_h: float = 0) -> Rank:
    faults = outcome.violations
    missed = {(v.cargo, None if v.cargo else v.place) for v in faults if _is_miss(v)}
    broken = sum(not (_is_miss(v) or v.late_h or v.short_m3) for v in faults)
    lost = ceil(round(sum(v.short_m3 for v in faults) / VOLUME_TOLERANCE_M3, 3))
    late_h = ceil(round(sum(map(_late_h, faults)) * 100, 3)) / 100
    margins = [call.margin_h for call in outcome.calls] + [lift.margin_h for lift in outcome.outside_lifts]
    short_h = sum(max(0.0, margin_h - kept_h) for kept_h in margins if kept_h is not None)
    return Rank(broken, len(missed), lost, late_h, round(short_h, 2), outcome.cost)


def _is_miss(violation: Violation) -> bool:
    return violation.kind in MISS_KINDS or (violation.kind == "window" and violation.ship is None)


def _late_h(violation: Violation) -> float:
    return _NEVER_H if violation.kind == "not_lifted" else violation.late_h
