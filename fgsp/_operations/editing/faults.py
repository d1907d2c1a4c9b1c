"""An audit's violations gathered under their causes. One late call can make dozens of others late."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf

from fgsp._auditing.call_log import Entry, Replayed
from fgsp._auditing.outcome import LOSS_KINDS, Violation
from sim.events import HOURS, VOLUME_M3

CallKey = tuple[str, int]  # the ship as the replay names it, and the index into its calls

_TANK_KINDS = (*LOSS_KINDS, "end_stock")
_DELAY_KINDS = ("late", "berth", "closed", "mooring_hours", "stock", "off_hire")
_DEADLINE_KINDS = ("laycan", "delivery", "window")
_OIL_KINDS = ("overload", "shortfall", "volume", "contents", "stranded")  # the oil on board does not add up


@dataclass(frozen=True)
class Fault:
    """A violation that follows from no other, with those that follow from it."""

    kind: str
    message: str
    call: str | None  # the id of the call, or of the lift in the tray, to look at
    ship: str | None
    place: str | None
    hour: float | None
    effects: tuple[Violation, ...] = ()


def faults_in(
    run: Replayed, violations: tuple[Violation, ...], ids: tuple[str, ...], unplanned: Mapping[str, str]
) -> tuple[Fault, ...]:
    """In order of time. `ids` are in the plan's order, and `unplanned` has those of cargoes by name."""
    keys = [(name, index) for name, ship in run.inputs.ships.items() for index in range(len(ship.legs))]
    id_of = dict(zip(keys, ids, strict=True))
    tracer = _Tracer(run, violations)
    effects: dict[int, list[Violation]] = defaultdict(list)
    for number, violation in enumerate(violations):
        root = tracer.root_of(number)
        effects[root] += [violation] if root != number else []
    faults = []
    for number in sorted(effects):
        cause, key = violations[number], tracer.calls[number]
        call = id_of[key] if key else unplanned.get(cause.cargo or "")
        where = cause.ship, cause.place, cause.hour
        holders = [ship for ship, _ in tracer.berth_holders(number)]
        alongside = f" Alongside are {' and '.join(holders)}." if len(holders) > 1 else ""
        faults.append(Fault(cause.kind, cause.message + alongside, call, *where, tuple(effects[number])))
    return tuple(faults)


class _Tracer:
    """Violations are known by their numbers, which run in order of time."""

    def __init__(self, run: Replayed, violations: tuple[Violation, ...]) -> None:
        self.run, self.violations = run, violations
        self.visits: dict[str | None, list[tuple[float, CallKey]]] = defaultdict(list)  # by place, as planned
        for name, ship in run.inputs.ships.items():
            for index, leg in enumerate(ship.legs):
                self.visits[leg.place.name].append((leg.call.start_h, (name, index)))
        self.calls = [self._call_of(violation) for violation in violations]
        self.delays: dict[CallKey, int] = {}
        for number, (violation, key) in enumerate(zip(violations, self.calls, strict=True)):
            if key and violation.kind in _DELAY_KINDS:
                self.delays.setdefault(key, number)
        self.causes = [self._cause_of(number) for number in range(len(violations))]

    def root_of(self, number: int) -> int:
        chain = [number]
        while (cause := self.causes[chain[-1]]) is not None:
            if cause in chain:  # each waits for the other
                return min(chain[chain.index(cause) :])
            chain.append(cause)
        return chain[-1]

    def _call_of(self, violation: Violation) -> CallKey | None:
        """The call that it is about; for a tank, the one that it is waiting for, or else its last."""
        visits, hour = self.visits[violation.place], violation.hour
        if hour is None or not visits or violation.kind == "not_lifted":
            return None
        if violation.kind in _TANK_KINDS:
            due = (key for _, key in sorted(visits) if self._end_h(key) > hour)
            return next(due, max(visits)[1])
        own = [(planned_h, key) for planned_h, key in visits if self._is_about(violation, key)]
        return min(own, key=lambda visit: self._hours_off(hour, *visit))[1] if own else None

    def _is_about(self, violation: Violation, key: CallKey) -> bool:
        ship = self.run.inputs.ships[key[0]]
        if ship.outside:
            return violation.ship is None and violation.cargo == ship.legs[0].cargo
        return violation.ship == ship.name

    def _hours_off(self, hour: float, planned_h: float, key: CallKey) -> tuple[float, float]:
        """A violation is dated by the call's planned departure or start, or by an event of its replay."""
        entry, leg = self._entry(key), self.run.inputs.ships[key[0]].legs[key[1]]
        hours = [planned_h, leg.depart_h, *(event.from_h for event in (entry.events if entry else ()))]
        return min(abs(hour - own) for own in hours), abs(hour - planned_h)

    def _entry(self, key: CallKey) -> Entry | None:
        entries = self.run.call_log[key[0]]
        return entries[key[1]] if key[1] < len(entries) else None

    def _end_h(self, key: CallKey) -> float:
        entry = self.run.made(*key)
        return entry.end_h if entry else inf

    def _delay_of(self, key: CallKey | None) -> int | None:
        """The violation that made this call start late, if it did."""
        if key is None:
            return None
        entry = self.run.made(*key)
        on_time = entry and entry.start_h is not None and entry.start_h <= entry.leg.call.start_h + HOURS
        return None if on_time else self.delays.get(key)

    def _cause_of(self, number: int) -> int | None:
        violation, key = self.violations[number], self.calls[number]
        if violation.kind in _TANK_KINDS:
            earlier = self._earlier_at_tank(number, (*_TANK_KINDS, "shortfall"))
            causes = [self._delay_of(key), self._unlifted_before(violation), earlier]
        elif key is None:
            causes = []
        elif violation.kind in _DELAY_KINDS:
            causes = [self._delay_of((key[0], key[1] - 1)) if key[1] else None, self._held_up_by(number)]
        elif violation.kind in _DEADLINE_KINDS:
            causes = [self._delay_of(key) if violation.late_h else self._earlier_on_board(number, key)]
        elif violation.kind in _OIL_KINDS:
            causes = [self._earlier_on_board(number, key)]
        else:
            causes = []
        return next((cause for cause in causes if cause not in (None, number)), None)

    def _held_up_by(self, number: int) -> int | None:
        """Why the berth, the oil or the room ashore was not there."""
        if self.violations[number].kind == "stock":
            return self._earlier_at_tank(number, ("stock", *_TANK_KINDS))
        delays = (self._delay_of(key) for key in self.berth_holders(number))
        return next((delay for delay in delays if delay is not None), None)

    def berth_holders(self, number: int) -> list[CallKey]:
        """The calls that were alongside when this wait for a berth began. The audit names only one."""
        violation, holders = self.violations[number], []
        for _, key in self.visits[violation.place] if violation.kind == "berth" else ():
            entry, hour = self.run.made(*key), (violation.hour or 0.0) + HOURS
            if entry and entry.moor_h is not None and entry.moor_h <= hour < entry.end_h:
                holders.append(key)
        return [key for key in holders if key != self.calls[number]]

    def _earlier_at_tank(self, number: int, kinds: tuple[str, ...]) -> int | None:
        """A stock that is once off its planned course stays off it."""
        place = self.violations[number].place
        earlier = (n for n, v in enumerate(self.violations[:number]) if v.place == place and v.kind in kinds)
        return next(earlier, None)

    def _unlifted_before(self, loss: Violation) -> int | None:
        """The cargo that would have made room at this FPSO, or supplied this port."""
        for number, violation in enumerate(self.violations):
            if violation.kind == "not_lifted":
                cargo = self.run.inputs.register.nominated[violation.cargo or ""]
                if loss.place in (cargo.fpso, cargo.port) and cargo.from_h <= (loss.hour or 0):
                    return number
        return None

    def _earlier_on_board(self, number: int, key: CallKey) -> int | None:
        """The first fault in the oil that the ship has carried since it was last empty."""
        legs, first = self.run.inputs.ships[key[0]].legs, key[1]
        while first and sum(legs[first].hold.values()) > VOLUME_M3:
            first -= 1
        for other, call in enumerate(self.calls[:number]):
            is_on_voyage = call and call[0] == key[0] and first <= call[1] <= key[1]
            if is_on_voyage and self.violations[other].kind in _OIL_KINDS:
                return other
        return None
