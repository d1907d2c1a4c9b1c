"""Making a ship's discharges fit its lifts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import inf

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call, Plan, Ship
from fgsp._model.scenario import Place, Scenario, Tanker, Vessel
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.retiming import pumping_h
from fgsp._operations.tracking.navigation import Fix, Navigator
from fgsp._operations.tracking.stowage import Hold, Stowage, contents_of, fits, total_m3


def restowed(scenario: Scenario, plan: Plan, kept: Kept) -> Plan:
    """With discharges resized, dropped and added, so that each ship has room for its lifts and ends empty.

    The hours of the new ones are only rough.
    """
    cargo_plan = _CargoPlan(scenario, Navigator(scenario), Stowage(scenario), kept)
    for ship in plan.ships:  # to learn which discharges are left over, since they may serve another ship
        cargo_plan.restowed(ship)
    return plan.replace(ships=tuple(map(cargo_plan.restowed, plan.ships)))


def has_room(scenario: Scenario, tanker: Tanker, hold: Hold, *places: Place) -> bool:
    """Whether the ship can carry this oil, and call with it at these places."""
    most_m3 = min((scenario.most_on_board_m3(place, tanker) for place in places), default=inf)
    return fits(tanker, hold) and total_m3(hold) <= most_m3 + VOLUME_TOLERANCE_M3


def misfits(stowage: Stowage, tanker: Tanker, hold: Hold, calls: Sequence[Call]) -> Iterator[int]:
    """The calls at which the oil does not add up, as they are written."""
    for index, call in enumerate(calls):
        is_mixed = len(hold) > 1
        moved = stowage.moved(hold, call)
        hold = stowage.after(hold, call)
        if stowage.lifts(call):
            is_sound = fits(tanker, hold)
        else:
            is_there = abs(total_m3(moved) - call.volume_m3) <= VOLUME_TOLERANCE_M3
            is_split = any(part.cargo and part.cargo == left.cargo for part in moved for left in hold)
            is_unclear = is_mixed and hold and call.volume_m3 and not call.contents
            is_taken = all(stowage.takes(call.place, part) for part in moved)
            is_sound = is_there and is_taken and not (is_split or is_unclear)
        if not is_sound or (hold and index == len(calls) - 1):
            yield index


@dataclass(frozen=True)
class _CargoPlan:
    scenario: Scenario
    navigator: Navigator
    stowage: Stowage
    kept: Kept
    left_over: set[str] = field(default_factory=set)  # the ports of dropped discharges

    def restowed(self, ship: Ship) -> Ship:
        tanker = next(tanker for tanker in self.scenario.tankers if tanker.name == ship.tanker)
        vessel = self.scenario.particulars(tanker, ship.name)
        stowage = self.stowage
        hold = vessel.on_board
        calls = list[Call]()
        is_sound = next(misfits(stowage, tanker, hold, ship.calls), None) is None
        if is_sound and (ship.calls or not (hold or vessel.on_voyage)):
            return ship
        for index, call in enumerate(ship.calls):
            if stowage.lifts(call):
                if not has_room(self.scenario, tanker, stowage.after(hold, call), stowage.fpsos[call.place]):
                    hold = self._empty(tanker, vessel, hold, calls, call)
            elif not self.kept.of(ship.name, call) & {"volume_m3", "contents"} and call.volume_m3:
                later = ship.calls[index + 1 : index + 2]
                goes_on = bool(later) and not stowage.lifts(later[0])
                call = self._resized(call, hold, goes_on)
                if not (call.volume_m3 or call.diversions or self.kept.of(ship.name, call)):
                    self.left_over.add(call.place)
                    continue
            calls.append(call)
            hold = stowage.after(hold, call)
        if not calls and not hold and vessel.on_voyage:
            calls += self._discharge(tanker, vessel, (), calls, None)
        self._empty(tanker, vessel, hold, calls, None)
        return ship.replace(calls=tuple(calls))

    def _resized(self, call: Call, hold: Hold, goes_on: bool) -> Call:
        """To all that the port takes; one of several discharges in a row keeps its share if it can."""
        parts = tuple(part for part in hold if self.stowage.takes(call.place, part))
        asked = tuple(p for p in self.stowage.moved(hold, call) if self.stowage.takes(call.place, p))
        if goes_on and asked and not any(part.cargo for part in hold):
            parts = asked
        is_plain = len(hold) <= 1 or parts == hold
        return call.replace(volume_m3=total_m3(parts), contents=() if is_plain else contents_of(parts))

    def _empty(
        self, tanker: Tanker, vessel: Vessel, hold: Hold, calls: list[Call], then: Call | None
    ) -> Hold:
        """Add discharges to `calls`, and return what no port will take."""
        while hold and (added := self._discharge(tanker, vessel, hold, calls, then)):
            calls += added
            hold = self.stowage.after(hold, added[0])
        return hold

    def _discharge(
        self, tanker: Tanker, vessel: Vessel, hold: Hold, calls: list[Call], then: Call | None
    ) -> list[Call]:
        navigator = self.navigator
        stowage = self.stowage
        here: Fix = navigator.at(calls[-1].place) if calls else navigator.start(vessel)

        def unfitness(port: str) -> tuple[bool, bool, int, bool, float]:
            onward_nm = navigator.nm(navigator.at(port), then.place) if then else 0
            refused = sum(not stowage.takes(port, part) for part in hold)
            is_useless = bool(hold) and refused == len(hold)
            is_too_deep = (
                total_m3(hold)
                > self.scenario.most_on_board_m3(stowage.ports[port], tanker) + VOLUME_TOLERANCE_M3
            )
            return (
                is_useless,
                is_too_deep,
                refused,
                port not in self.left_over,
                navigator.nm(here, port) + onward_nm,
            )

        port = min((name for name in stowage.ports if name not in tanker.barred), key=unfitness, default=None)
        if port is None or unfitness(port)[0]:
            return []
        free_h = vessel.available_h or 0.0
        knots = sorted(s.knots for s in tanker.speeds)[len(tanker.speeds) // 2]
        if calls:
            last = calls[-1]
            place = self.scenario.terms_at(navigator.places[last.place], tanker)
            free_h = last.start_h + pumping_h(place, last.volume_m3)
            knots = last.knots
        mooring_h = self.scenario.terms_at(stowage.ports[port], tanker).mooring_h
        start_h = free_h + navigator.nm(here, port) / max(knots, 0.01) + mooring_h
        call = Call(place=port, depart_h=free_h, knots=knots, start_h=start_h, volume_m3=0)
        return [self._resized(call, hold, goes_on=False)]
