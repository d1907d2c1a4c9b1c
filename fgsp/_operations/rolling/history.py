"""What happened up to the hour rolled to: as the replay has it, or as corrected by actuals."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import audit
from fgsp._io.actuals import Actual
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.plan import Plan
from fgsp._model.scenario import Fpso, OnBoard, Port, Scenario
from fgsp._operations.revising.changes import outside_call
from fgsp._operations.revising.outlook import disturbed
from fgsp._operations.rolling.calls_in_hand import (
    CallInHand,
    calls_in_hand,
    visit_of,
    with_call_in_hand,
    with_calls_reopened,
)
from fgsp._operations.rolling.tanks import Reading, Storage, TankKey, is_of, storages, with_true_stocks
from fgsp._operations.tracking.logbook import Log, Span, Visit, done_by, idle_ships, logs_of
from fgsp._operations.tracking.navigation import Navigator
from fgsp._operations.tracking.stowage import Hold, Stowage, changed, resized, total_m3

_INSTANT_H = 1e-9  # stands for a transfer that takes no time
OUTTURN_SHARE = 0.01  # a discharge that is reported this near to all on board has emptied the ship
_MOST_CUT_SHARE = 0.5  # a lift that lacks more room than this points to a discharge that was not reported


class Pumping(NamedTuple):
    """One kind of oil between a ship and a place."""

    place: str
    ship: str | None  # none: outside the fleet
    part: OnBoard
    spans: tuple[Span, ...]

    def left_m3(self, hour: float) -> float:
        return self.part.volume_m3 - done_by(self.spans, hour)


@dataclass
class Ledger:
    """A ship's oil, call by call."""

    hold: Hold  # once the calls begun are over
    pumpings: list[Pumping] = field(default_factory=list)
    written_off_m3: float = 0.0  # what measured discharges fell short of the load; below 0 if they were over
    sounded_m3: float = 0.0  # what soundings found on board over what the calls account for
    # The place and the volume: of discharges too short to write off, and of lifts that had too little room.
    left_on_board: list[tuple[str, float]] = field(default_factory=list)
    not_lifted: list[tuple[str, float]] = field(default_factory=list)


@dataclass(frozen=True)
class History:
    scenario: Scenario  # with its true stocks, and with closures and production as disturbed
    to_h: float
    navigator: Navigator
    stowage: Stowage
    logs: Mapping[str, Log]
    outside: Mapping[str, Visit]  # by cargo
    outcome: Audit  # of the plan, before any correction
    booked: tuple[Pumping, ...] = ()  # the calls in hand at the last roll, as that counted them
    readings: Mapping[TankKey, tuple[Reading, ...]] = field(default_factory=dict)
    soundings: tuple[Actual, ...] = ()  # of what ships have on board, in order, with their hours

    @cached_property
    def storages(self) -> dict[TankKey, Storage]:
        return {storage.key: storage for storage in storages(self.scenario)}

    @cached_property
    def ledgers(self) -> dict[str, Ledger]:
        return {name: self.ledger_at(name, self.to_h) for name in self.logs}

    @cached_property
    def pumpings(self) -> list[Pumping]:
        """Of every call begun."""
        outside = [
            _pumping(visit, None, self.stowage.lifted(visit.call.place, visit.volume_m3, cargo))
            for cargo, visit in self.outside.items()
            if visit.has_begun(self.to_h)
        ]
        return [*outside, *(p for ledger in self.ledgers.values() for p in ledger.pumpings)]

    @cached_property
    def lifted_cargoes(self) -> set[str]:
        parts = [pumping.part for pumping in self.pumpings]
        parts += [part for ledger in self.ledgers.values() for part in ledger.hold]
        return {part.cargo for part in parts if part.cargo in self.stowage.cargoes and part.cargo}

    @cached_property
    def moved(self) -> list[tuple[Pumping, float]]:
        """Each pumping with its volume, then each that the last roll counted already, with that taken off."""
        return [
            *((pumping, pumping.part.volume_m3) for pumping in self.pumpings),
            *((pumping, -pumping.part.volume_m3) for pumping in self.booked),
        ]

    @property
    def visits(self) -> list[tuple[str, Visit]]:
        """Each with its ship or, outside the fleet, its cargo."""
        of_fleet = [(name, visit) for name, log in self.logs.items() for visit in log.visits]
        return [*of_fleet, *self.outside.items()]

    def place_for(self, name: str, ship: str) -> Fpso | Port:
        """With the terms of a call that this ship has there. An outside ship has the place's own."""
        place = self.navigator.places[name]
        return self.scenario.terms_at(place, self.logs[ship].tanker) if ship in self.logs else place

    @cached_property
    def _at_place(self) -> dict[str, list[Pumping]]:
        found = defaultdict(list)
        for pumping in self.pumpings:
            found[pumping.place].append(pumping)
        return found

    def flows(self, key: TankKey) -> list[Span]:
        return _spans(key, self._at_place[key[0]])

    def level_at(self, key: TankKey, hour: float) -> tuple[float, float]:
        """With what was lost by then."""
        storage = self.storages[key]
        flows = self.flows(key)
        # Reports may put more or less of the pumping before the start than the stock there allows for.
        earlier_m3 = done_by(flows, 0) - done_by(_spans(key, self.booked), 0)
        level_m3 = storage.level(storage.record.stock_m3) - earlier_m3
        return storage.level_at(level_m3, flows, self.readings.get(key, ()), hour)

    def lost_in_hand_m3(self, key: TankKey) -> float:
        """What will be lost before the calls in hand are over, though others may begin at other berths."""
        storage, (level_m3, _) = self.storages[key], self.level_at(key, self.to_h)
        end_h = max([self.to_h, *(span.to_h for span in self.flows(key))])
        if not storage.follow(level_m3, self.flows(key), self.to_h, end_h)[1]:
            return 0.0
        return storage.follow(level_m3, replace(self, to_h=end_h).flows(key), self.to_h, end_h)[1]

    def stock_m3(self, key: TankKey, hour: float) -> float:
        return self.storages[key].stock(self.level_at(key, hour)[0])

    def on_board(self, ship: str, hour: float) -> Hold:
        """Truly, at that hour, with a call in hand counted only as far as it has got."""
        ledger = self.ledger_at(ship, hour)
        hold = ledger.hold
        for pumping in ledger.pumpings:
            sign = -1 if pumping.place in self.stowage.fpsos else 1
            hold = changed(hold, [resized(pumping.part, pumping.left_m3(hour))], sign)
        return hold

    def ledger_at(self, name: str, hour: float) -> Ledger:
        log = self.logs[name]
        ledger = Ledger(log.vessel.on_board)
        soundings = [s for s in self.soundings if s.target == name and (s.at_h or 0) <= hour]
        for visit in log.visits[: log.begun(hour)]:
            while soundings and (soundings[0].at_h or 0) <= visit.start_h:
                self._enter_sounding(ledger, soundings.pop(0))
            enter = self._enter_lift if self.stowage.lifts(visit.call) else self._enter_discharge
            enter(ledger, log, visit)
        for sounding in soundings:
            self._enter_sounding(ledger, sounding)
        return ledger

    def _enter_lift(self, ledger: Ledger, log: Log, visit: Visit) -> None:
        """Oil that a short discharge left on board is loaded on top of, and takes up room."""
        fpso, [part] = visit.call.place, self._moved(ledger.hold, visit)
        grades = {own.grade for own in (*ledger.hold, part)}
        if ledger.left_on_board and len(grades) > log.tanker.segregations:
            ledger.hold = (self.stowage.lifted(fpso, total_m3(ledger.hold), None),)
        over_m3 = total_m3(ledger.hold) + part.volume_m3 - log.tanker.capacity_m3
        if not visit.measured and VOLUME_TOLERANCE_M3 < over_m3 < _MOST_CUT_SHARE * part.volume_m3:
            part = resized(part, part.volume_m3 - over_m3)
            ledger.not_lifted.append((fpso, over_m3))
        ledger.hold = changed(ledger.hold, [part], 1)
        ledger.pumpings.append(_pumping(visit, log.vessel.name, part))

    def _enter_discharge(self, ledger: Ledger, log: Log, visit: Visit) -> None:
        moved = self._moved(ledger.hold, visit)
        hold = changed(ledger.hold, moved, -1)
        if visit.measured:
            hold = changed(hold, _remains(hold, moved, visit), -1)
            ledger.written_off_m3 += total_m3(ledger.hold) - total_m3(moved) - total_m3(hold)
            if hold and visit.empties:
                ledger.left_on_board.append((visit.call.place, total_m3(hold)))
        ledger.hold = hold
        ledger.pumpings += [_pumping(visit, log.vessel.name, part) for part in moved]

    def discharged(self, log: Log, index: int) -> Hold:
        """The kinds of oil that one of a ship's discharges moves."""
        visit = log.visits[index]
        return self._moved(self.ledger_at(log.vessel.name, visit.moor_h).hold, visit)

    def _moved(self, hold: Hold, visit: Visit) -> Hold:
        call = visit.call.model_copy(update={"volume_m3": visit.volume_m3})
        if self.stowage.lifts(call):
            return self.stowage.moved(hold, call)
        if visit.empties and not visit.measured:
            return tuple(part for part in hold if self.stowage.takes(call.place, part)) or hold
        moved = self.stowage.moved(hold, call)
        if not (visit.measured and total_m3(moved)):
            return moved
        return tuple(resized(part, part.volume_m3 * visit.volume_m3 / total_m3(moved)) for part in moved)

    def _enter_sounding(self, ledger: Ledger, actual: Actual) -> None:
        own = parts_meant(ledger.hold, actual)
        volume_m3 = actual.volume_m3 or 0.0
        if own:
            parts = [resized(part, part.volume_m3 * volume_m3 / total_m3(own)) for part in own]
        elif cargo := self.stowage.cargoes.get(actual.cargo or ""):
            parts = [self.stowage.lifted(cargo.fpso, volume_m3, cargo.name)]
        else:
            parts = [OnBoard.model_construct(volume_m3=volume_m3, grade=actual.grade, cargo=actual.cargo)]
        ledger.hold = changed(changed(ledger.hold, own, -1), parts, 1)
        ledger.sounded_m3 += volume_m3 - total_m3(own)


def _remains(hold: Hold, moved: Hold, visit: Visit) -> Hold:
    """What a measured discharge leaves only on paper: of all on board, or of a named cargo."""
    if visit.empties and total_m3(hold) <= OUTTURN_SHARE * visit.volume_m3:
        return hold
    most_m3 = {part.cargo: OUTTURN_SHARE * part.volume_m3 for part in moved if part.cargo}
    return tuple(part for part in hold if part.cargo and part.volume_m3 <= most_m3.get(part.cargo, 0))


def parts_meant(hold: Hold, actual: Actual) -> Hold:
    """A grade alone means the oil of it that has no name, if there is any. Neither means everything."""
    if actual.cargo or not actual.grade:
        return tuple(part for part in hold if actual.cargo in (None, part.cargo))
    graded = tuple(part for part in hold if part.grade == actual.grade)
    return tuple(part for part in graded if not part.cargo) or graded


def _spans(key: TankKey, pumpings: Iterable[Pumping]) -> list[Span]:
    return [span for p in pumpings if is_of(key, p.place, p.part.grade) for span in p.spans]


def _spread(volume_m3: float, spans: tuple[Span, ...]) -> tuple[Span, ...]:
    whole = sum(span.amount for span in spans)
    return tuple(Span(a, max(b, a + _INSTANT_H), volume_m3 * amount / whole) for a, b, amount in spans)


def _pumping(visit: Visit, ship: str | None, part: OnBoard) -> Pumping:
    is_known = sum(span.amount for span in visit.pumping) > VOLUME_TOLERANCE_M3
    spans = visit.pumping if is_known else (Span(visit.start_h, visit.end_h, 1),)
    return Pumping(visit.call.place, ship, part, _spread(part.volume_m3, spans))


def _booked(call: CallInHand) -> list[Pumping]:
    return [_pumping(visit_of(call, 0), call.ship, part) for part in call.parts]


def replayed_history(scenario: Scenario, plan: Plan, to_h: float) -> History:
    outcome = audit(scenario, plan)
    in_hand = calls_in_hand(scenario)
    ships = (*plan.ships, *idle_ships(scenario, plan, {}))
    logs = {
        log.vessel.name: with_call_in_hand(scenario, log, in_hand)
        for log in logs_of(scenario, ships, outcome)
    }
    outside = {
        call.nomination.name: visit_of(call, call.place.mooring_h)
        for call in in_hand
        if call.nomination and not call.ship
    }
    made = {lift.cargo: lift for lift in outcome.outside_lifts}
    for lift in plan.outside_lifts:
        call = outside_call(scenario, lift)
        if went := made.get(lift.cargo):
            hours = went.moor_h, went.moor_h, went.moor_h, went.start_h, went.end_h
            outside[lift.cargo] = Visit(call, went.volume_m3, *hours)
        else:
            outside[lift.cargo] = Visit(call, call.volume_m3)
    lasting = plan.replace(disturbances=[d for d in plan.disturbances if d.kind in ("close", "production")])
    true = disturbed(with_true_stocks(with_calls_reopened(scenario, in_hand)), lasting, to_h, wary=False)
    booked = tuple(pumping for call in in_hand for pumping in _booked(call))
    return History(true, to_h, Navigator(scenario), Stowage(true), logs, outside, outcome, booked)
