"""What must be kept of a plan's calls, because it was pinned or edited by hand."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call, Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import Booking, paired

Fields = frozenset[str]  # of a call, and "ship"
PINNED: Fields = frozenset({"ship", "place", "start_h", "volume_m3"})
_SAME_H = 1 / 120  # the same on a clock
_TOLERANCES = {"start_h": _SAME_H, "depart_h": _SAME_H, "volume_m3": VOLUME_TOLERANCE_M3, "knots": 1e-9}


@dataclass(frozen=True)
class Kept:
    edited: Mapping[tuple[str, str, float], Fields] = field(default_factory=dict)  # by ship, place and start
    lift_weight: float = 1  # on the price of changing any other lift

    def of(self, ship: str, call: Call) -> Fields:
        fields = self.edited.get((ship, call.place, call.start_h), frozenset())
        return fields | PINNED if call.pinned else fields


class Breach(NamedTuple):
    wanted: Booking
    given: Booking | None  # none: it was dropped
    fields: Fields  # those that differ


def breaches(scenario: Scenario, old: Plan, new: Plan, kept: Kept) -> Iterator[Breach]:
    for wanted, given in paired(scenario, old, new):
        if wanted and (fields := kept.of(*wanted)):
            lost = frozenset(key for key in fields if given is None or not _same(key, wanted, given))
            if lost:
                yield Breach(wanted, given, lost)


def _same(key: str, one: Booking, other: Booking) -> bool:
    if key == "ship":
        return one.ship == other.ship
    a = getattr(one.call, key)
    b = getattr(other.call, key)
    if key == "contents":  # none stands for all that is on board
        return not b or {(p.grade, p.cargo) for p in a} == {(p.grade, p.cargo) for p in b}
    return bool(abs(a - b) <= _TOLERANCES[key] if key in _TOLERANCES else a == b)
