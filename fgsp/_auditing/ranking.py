"""The one ranking of audited plans."""

from collections import defaultdict
from math import ceil, inf
from typing import NamedTuple

from fgsp._auditing.outcome import MISS_KINDS, Audit, Violation
from fgsp._auditing.preferences import misses
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.scenario import Scenario

_NEVER_H = 1e5  # how late a cargo counts as if it is never lifted: late is better than never
_SAME_HARM = 1e-6  # as a share


class Rank(NamedTuple):
    """Lower is better. A plan is valid just when it has 0 in all that come before `harm`."""

    broken_rules: int = 0  # that make it no plan at all
    lost_edits: int = 0  # fields of pinned or edited calls that a revision does not keep
    missed_cargoes: int = 0  # and lifts that an FPSO's `latest_h` calls for, if they are never made
    lost: int = 0  # oil lost without leave, and short of end stocks, in steps of the tolerance
    late_h: float = 0  # of cargoes and lifts that may not be late
    harm: float = 0  # the cost of priced losses and lateness, beyond what is tolerated
    firm_calls: int = 0  # that a revision changes by more than the firm period allows
    margin_short_h: float = 0
    off_nominal_m3: float = 0
    buffer_short_h: float = 0
    laden_wait_over_h: float = 0
    cost: float = 0  # in a revision, with the price of its changes

    @property
    def keeps_preferences(self) -> bool:
        return not any(self[self._fields.index("harm") : -1])


def harm(outcome: Audit) -> float:
    return outcome.costs.losses + outcome.costs.lateness


def rank(
    scenario: Scenario,
    outcome: Audit,
    margin_h: float = 0,
    *,
    tolerated_harm: float = inf,
    forgiven_h: float = 0,
    from_h: float = -inf,
) -> Rank:
    """Nothing is shut in or made late to keep a preference, so tolerate only the cheapest plan's harm.

    Calls before `from_h`, and margins or buffers missed by `forgiven_h` or less, do not count.
    """
    faults = outcome.violations
    missed = {(v.cargo, None if v.cargo else v.place) for v in faults if _is_miss(v)}
    lifts = [(call.moor_h, call.margin_h) for call in outcome.calls]
    lifts += [(lift.moor_h, lift.margin_h) for lift in outcome.outside_lifts]
    shortfalls_h = (margin_h - kept_h for moor_h, kept_h in lifts if kept_h is not None and moor_h >= from_h)
    amounts: dict[str, float] = defaultdict(float)
    for miss in misses(scenario, outcome):
        if miss.start_h >= from_h and (miss.preference != "buffer_h" or miss.amount > forgiven_h):
            amounts[miss.preference] += miss.amount
    excess_harm = max(0.0, harm(outcome) - tolerated_harm * (1 + _SAME_HARM))
    return Rank(
        broken_rules=sum(not (_is_miss(v) or v.late_h or v.short_m3) for v in faults),
        missed_cargoes=len(missed),
        lost=ceil(round(sum(v.short_m3 for v in faults) / VOLUME_TOLERANCE_M3, 3)),
        late_h=ceil(round(sum(map(_late_h, faults)) * 100, 3)) / 100,
        harm=round(excess_harm, 4),
        margin_short_h=round(sum(short_h for short_h in shortfalls_h if short_h > forgiven_h), 2),
        off_nominal_m3=round(amounts["keep_nominal"]),
        buffer_short_h=round(amounts["buffer_h"], 2),
        laden_wait_over_h=round(amounts["max_laden_wait_h"], 2),
        cost=outcome.cost,
    )


def _is_miss(violation: Violation) -> bool:
    return violation.kind in MISS_KINDS or (violation.kind == "window" and violation.ship is None)


def _late_h(violation: Violation) -> float:
    return _NEVER_H if violation.kind == "not_lifted" else violation.late_h
