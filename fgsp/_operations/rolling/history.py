"""What happened up to the hour rolled to: as the replay has it, or as corrected by actuals."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import NamedTuple

from fgsp._auditing.replay import audit
from fgsp._io.actuals import Actual
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.plan import Plan
from fgsp._model.scenario import OnBoard, Scenario
from fgsp._operations.revising.changes import outside_call
from fgsp._operations.revising.outlook import disturbed
from fgsp._operations.rolling.tanks import Reading, Storage, TankKey, is_of, storages, with_true_stocks
from fgsp._operations.tracking.logbook import Log, Span, Visit, done_by, idle_ships, logs_of
from fgsp._operations.tracking.navigation import Navigator
from fgsp._operations.tracking.stowage import Hold, Stowage, changed, resized, total_m3

_INSTANT_H = 1e-9  # stands for a transfer that takes no time
_OUTTURN_SHARE = 0.01  # a discharge that is reported this near to all on board has emptied the ship


class Pumping(NamedTuple):
    """One kind of oil between a ship and a place."""

    place: str
    ship: str | None  # none: outside the fleet
    part: OnBoard
    spans: tuple[Span, ...]
    is_new: bool = True  # it was not under way at the start

    def left_m3(self, hour: float) -> float:
        return self.part.volume_m3 - done_by(self.spans, hour)


class Ledger(NamedTuple):
    """A ship's oil."""

    hold: Hold  # once the calls begun are over
    pumpings: list[Pumping]
    written_off_m3: float  # left on paper by measured discharges


@dataclass(frozen=True)
class History:
    scenario: Scenario  # with its true stocks, and with closures and production as disturbed
    to_h: float
    navigator: Navigator
    stowage: Stowage
    logs: Mapping[str, Log]
    outside: Mapping[str, Visit]  # by cargo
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
        earlier = [
            Pumping(t.place, t.ship, part, _spread(t.volume_m3, (Span(t.from_h, t.to_h, 1),)), is_new=False)
            for t in self.scenario.transfers
            if t.volume_m3
            for part in [OnBoard(volume_m3=t.volume_m3, grade=t.grade, cargo=t.cargo)]
        ]
        outside = [
            _pumping(visit, None, self.stowage.lifted(visit.call.place, visit.volume_m3, cargo))
            for cargo, visit in self.outside.items()
            if visit.has_begun(self.to_h)
        ]
        return [*earlier, *outside, *(p for ledger in self.ledgers.values() for p in ledger.pumpings)]

    @cached_property
    def lifted_cargoes(self) -> set[str]:
        parts = [pumping.part for pumping in self.pumpings]
        parts += [part for ledger in self.ledgers.values() for part in ledger.hold]
        return {part.cargo for part in parts if part.cargo in self.stowage.cargoes and part.cargo}

    @cached_property
    def _at_place(self) -> dict[str, list[Pumping]]:
        found = defaultdict(list)
        for pumping in self.pumpings:
            found[pumping.place].append(pumping)
        return found

    def flows(self, key: TankKey) -> list[Span]:
        return [s for p in self._at_place[key[0]] if is_of(key, p.place, p.part.grade) for s in p.spans]

    def level_at(self, key: TankKey, hour: float) -> tuple[float, float]:
        """With what was lost by then."""
        return self.storages[key].level_at(self.flows(key), self.readings.get(key, ()), hour)

    def stock_m3(self, key: TankKey, hour: float) -> float:
        return self.storages[key].stock(self.level_at(key, hour)[0])

    def on_board(self, ship: str, hour: float) -> Hold:
        """Truly, at that hour, with a call in hand counted only as far as it has got."""
        hold, pumpings, _ = self.ledger_at(ship, hour)
        for pumping in (*pumpings, *(p for p in self.pumpings if p.ship == ship and not p.is_new)):
            sign = -1 if pumping.place in self.stowage.fpsos else 1
            hold = changed(hold, [resized(pumping.part, pumping.left_m3(hour))], sign)
        return hold

    def ledger_at(self, name: str, hour: float) -> Ledger:
        log = self.logs[name]
        hold, pumpings, written_off_m3 = log.vessel.on_board, [], 0.0
        soundings = [s for s in self.soundings if s.target == name and (s.at_h or 0) <= hour]
        for visit in log.visits[: log.begun(hour)]:
            while soundings and (soundings[0].at_h or 0) <= visit.start_h:
                hold = self._sounded(hold, soundings.pop(0))
            moved = self._moved(hold, visit)
            pumpings += [_pumping(visit, name, part) for part in moved]
            hold = changed(hold, moved, 1 if self.stowage.lifts(visit.call) else -1)
            if visit.measured and not self.stowage.lifts(visit.call):
                remains = _remains(hold, moved, visit)
                hold, written_off_m3 = changed(hold, remains, -1), written_off_m3 + total_m3(remains)
        for sounding in soundings:
            hold = self._sounded(hold, sounding)
        return Ledger(hold, pumpings, written_off_m3)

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

    def _sounded(self, hold: Hold, actual: Actual) -> Hold:
        own, volume_m3 = parts_meant(hold, actual), actual.volume_m3 or 0.0
        if own:
            parts = [resized(part, part.volume_m3 * volume_m3 / total_m3(own)) for part in own]
        elif cargo := self.stowage.cargoes.get(actual.cargo or ""):
            parts = [self.stowage.lifted(cargo.fpso, volume_m3, cargo.name)]
        else:
            parts = [OnBoard.model_construct(volume_m3=volume_m3, grade=actual.grade, cargo=actual.cargo)]
        return changed(changed(hold, own, -1), parts, 1)


def _remains(hold: Hold, moved: Hold, visit: Visit) -> Hold:
    """What a measured discharge leaves only on paper: of all on board, or of a named cargo."""
    if visit.empties and total_m3(hold) <= _OUTTURN_SHARE * visit.volume_m3:
        return hold
    most_m3 = {part.cargo: _OUTTURN_SHARE * part.volume_m3 for part in moved if part.cargo}
    return tuple(part for part in hold if part.cargo and part.volume_m3 <= most_m3.get(part.cargo, 0))


def parts_meant(hold: Hold, actual: Actual) -> Hold:
    """A grade alone means the oil of it that has no name, if there is any. Neither means everything."""
    if actual.cargo or not actual.grade:
        return tuple(part for part in hold if actual.cargo in (None, part.cargo))
    graded = tuple(part for part in hold if part.grade == actual.grade)
    return tuple(part for part in graded if not part.cargo) or graded


def _spread(volume_m3: float, spans: tuple[Span, ...]) -> tuple[Span, ...]:
    whole = sum(span.amount for span in spans)
    return tuple(Span(a, max(b, a + _INSTANT_H), volume_m3 * amount / whole) for a, b, amount in spans)


def _pumping(visit: Visit, ship: str | None, part: OnBoard) -> Pumping:
    is_known = sum(span.amount for span in visit.pumping) > VOLUME_TOLERANCE_M3
    spans = visit.pumping if is_known else (Span(visit.start_h, visit.end_h, 1),)
    return Pumping(visit.call.place, ship, part, _spread(part.volume_m3, spans))


def replayed_history(scenario: Scenario, plan: Plan, to_h: float) -> History:
    outcome = audit(scenario, plan)
    logs = logs_of(scenario, (*plan.ships, *idle_ships(scenario, plan, {})), outcome)
    made, outside = {lift.cargo: lift for lift in outcome.outside_lifts}, {}
    for lift in plan.outside_lifts:
        call, went = outside_call(scenario, lift), made.get(lift.cargo)
        hours = (went.moor_h,) * 3 + (went.start_h, went.end_h) if went else (inf,) * 5
        outside[lift.cargo] = Visit(call, went.volume_m3 if went else call.volume_m3, *hours)
    lasting = plan.replace(disturbances=[d for d in plan.disturbances if d.kind in ("close", "production")])
    true = disturbed(with_true_stocks(scenario), lasting, to_h, wary=False)
    return History(
        true, to_h, Navigator(scenario), Stowage(scenario), {g.vessel.name: g for g in logs}, outside
    )
