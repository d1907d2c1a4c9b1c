"""What differs between two plans, call by call."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call, Plan
from fgsp._model.scenario import Scenario

_NOTICEABLE_H = 0.05
_OTHER_SHIP_H = 24  # in pairing old calls with new, another ship counts as much as this many hours

Booking = tuple[str, Call]


@dataclass(frozen=True)
class Change:
    """A call added, dropped, `changed` in its ship, place, volume or speed, or only `moved` in time."""

    kind: Literal["added", "dropped", "changed", "moved"]
    old_ship: str | None
    old: Call | None
    new_ship: str | None
    new: Call | None

    @property
    def call(self) -> Call:
        call = self.new or self.old
        assert call is not None
        return call


def changes_between(scenario: Scenario, old: Plan, new: Plan, settled: dict[str, int]) -> tuple[Change, ...]:
    """Leaves out each ship's first `settled` calls, which are past."""
    ports = {port.name for port in scenario.ports}
    groups: dict[tuple[str, str], tuple[list[Booking], list[Booking]]] = defaultdict(lambda: ([], []))
    for side, plan in enumerate((old, new)):
        for ship in plan.ships:
            lifted_at = ""
            for index, call in enumerate(ship.calls):
                # A discharge is known by the FPSO that it comes from, since its port may change.
                lifted_at = lifted_at if call.place in ports else call.place
                if index >= settled.get(ship.name, 0):
                    groups[lifted_at, "to port" if call.place in ports else ""][side].append(
                        (ship.name, call)
                    )
    changes = [change for before, after in groups.values() for change in _paired(before, after)]
    return tuple(sorted(changes, key=lambda change: change.call.start_h))


def _twins(one: Booking, other: Booking) -> bool:
    same_volume = abs(one[1].volume_m3 - other[1].volume_m3) <= VOLUME_TOLERANCE_M3
    return same_volume and (one[0], one[1].place) == (other[0], other[1].place)


def _paired(before: list[Booking], after: list[Booking]) -> list[Change]:
    # A call that keeps its ship, place and volume is the same call, however far it has slipped.
    olds, news, changes = dict(enumerate(before)), dict(enumerate(after)), []
    twins = [(0.0, i, j) for i in olds for j in news if _twins(olds[i], news[j])]
    pairs = sorted(
        (abs(a.start_h - b.start_h) + _OTHER_SHIP_H * (one != other), i, j)
        for i, (one, a) in enumerate(before)
        for j, (other, b) in enumerate(after)
    )
    unmoved = [(0.0, i, j) for apart_h, i, j in pairs if apart_h <= _NOTICEABLE_H]
    for _, i, j in unmoved + twins + pairs:
        if i in olds and j in news:
            (one, a), (other, b) = olds.pop(i), news.pop(j)
            if a.knots != b.knots or not _twins((one, a), (other, b)):
                changes.append(Change("changed", one, a, other, b))
            elif abs(a.start_h - b.start_h) > _NOTICEABLE_H:
                changes.append(Change("moved", one, a, other, b))
    changes += [Change("dropped", ship, call, None, None) for ship, call in olds.values()]
    return changes + [Change("added", None, None, ship, call) for ship, call in news.values()]
