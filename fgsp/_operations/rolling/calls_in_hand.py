"""Calls that were under way at the last roll.

That roll counted each as done, and left a record in `transfers`. Here each becomes a call again, so that
this morning's reports can confirm it, correct it, or say that it has not begun after all.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call
from fgsp._model.scenario import Cargo, Fpso, OnBoard, Period, Port, Scenario, Transfer
from fgsp._operations.rolling.shifting import SECOND_H, updated
from fgsp._operations.tracking.logbook import Log, Span, Visit
from fgsp._operations.tracking.stowage import Hold, changed, contents_of, resized, total_m3

_TERMS_OF_A_LIFT = {"tolerance", "tankers", "ships", "outside_cost"}  # under the same names in both records


@dataclass(frozen=True)
class CallInHand:
    place: Fpso | Port
    ship: str | None  # none: outside the fleet
    parts: Hold  # all that it moves, before the start and after
    start_h: float
    end_h: float
    nomination: Cargo | None  # of a named lift, as far as the scenario still tells


def calls_in_hand(scenario: Scenario) -> list[CallInHand]:
    """A call whose ship was since moved or emptied by hand is left out: it stays done."""
    by_call = defaultdict(list)
    for transfer in scenario.transfers:
        if transfer.volume_m3:
            by_call[transfer.place, transfer.ship, None if transfer.ship else transfer.cargo].append(transfer)
    return [call for transfers in by_call.values() if (call := _call(scenario, transfers))]


def _call(scenario: Scenario, transfers: list[Transfer]) -> CallInHand | None:
    first = transfers[0]
    hold = None
    place = next(place for place in scenario.places if place.name == first.place)
    if first.ship:
        tankers = {tanker.name: tanker for tanker in scenario.tankers}
        listed = next((ship for ship in scenario.ships if ship.name == first.ship), None)
        vessel = listed and scenario.particulars(tankers[listed.tanker], listed.name)
        if vessel is None or vessel.start_at != place.name:
            return None
        hold = vessel.on_board
    elif not first.cargo or any(cargo.name == first.cargo for cargo in scenario.cargoes):
        return None
    is_lift = isinstance(place, Fpso)
    parts = tuple(_lifted(t, hold) if is_lift else _discharged(t) for t in transfers)
    left_m3 = sum(transfer.volume_m3 for transfer in transfers)
    if total_m3(parts) < left_m3 - VOLUME_TOLERANCE_M3:
        return None
    start_h = first.to_h - (first.to_h - first.from_h) * total_m3(parts) / left_m3
    nomination = _nomination(scenario, first, parts[0]) if is_lift and first.cargo else None
    return CallInHand(place, first.ship, parts, start_h, first.to_h, nomination)


def _part(transfer: Transfer) -> OnBoard:
    volume_m3 = transfer.volume_m3 + transfer.pumped_m3
    return OnBoard(volume_m3=volume_m3, grade=transfer.grade, cargo=transfer.cargo, owner=transfer.owner)


def _lifted(transfer: Transfer, hold: Hold | None) -> OnBoard:
    part = _part(transfer)
    if hold is None:
        return part
    same = (other for other in hold if (other.grade, other.cargo) == (part.grade, part.cargo))
    on_board = next(same, resized(part, 0))
    # Older files do not say what was pumped before the start: most often that is the rest of the load.
    is_unrecorded = not transfer.from_h and "pumped_m3" not in transfer.model_fields_set
    return on_board if is_unrecorded else resized(on_board, min(part.volume_m3, on_board.volume_m3))


def _discharged(transfer: Transfer) -> OnBoard:
    if not transfer.cargo:
        return _part(transfer)
    terms = {"deliver_to_h": transfer.due_h, "late_cost_per_h": transfer.late_cost_per_h}
    return _part(transfer).replace(port=transfer.place, **terms)


def terms_to_keep(cargo: Cargo, lifted_m3: float) -> dict[str, Any]:
    """For the transfer of a named lift, from which it can be nominated again."""
    terms = cargo.model_dump(include=_TERMS_OF_A_LIFT, exclude_defaults=True)
    return terms | ({"nominated_m3": cargo.volume_m3} if cargo.volume_m3 != lifted_m3 else {})


def _nomination(scenario: Scenario, transfer: Transfer, part: OnBoard) -> Cargo:
    due_h = scenario.horizon_h if transfer.due_h is None else transfer.due_h
    terms = part.model_dump(exclude={"cargo", "grade"}, exclude_none=True)
    terms |= {"name": transfer.cargo, "fpso": transfer.place, "from_h": min(due_h, 0.0), "to_h": due_h}
    terms |= transfer.model_dump(include={"late_cost_per_h", *_TERMS_OF_A_LIFT}, exclude_defaults=True)
    terms["volume_m3"] = transfer.nominated_m3 or part.volume_m3
    # A name may since have been taken out of the scenario by hand.
    for key in terms.keys() & {"tankers", "ships"}:
        terms[key] = [record.name for record in getattr(scenario, key) if record.name in terms[key]]
    if transfer.ship is None:
        terms["outside_only"] = True
    return Cargo.model_validate(terms)


def with_calls_reopened(scenario: Scenario, calls: Sequence[CallInHand]) -> Scenario:
    """With their cargoes nominated again, and without the closures that stood for their berths."""
    reopened = {(call.place.name, call.ship) for call in calls}

    def is_berth(name: str, period: Period) -> bool:
        ends_h = (call.end_h for call in calls if call.place.name == name)
        return period.from_h == 0 and any(abs(end_h - period.to_h) <= SECOND_H for end_h in ends_h)

    places = {
        group: tuple(
            updated(place, closed=tuple(p for p in place.closed if not is_berth(place.name, p)))
            for place in getattr(scenario, group)
        )
        for group in ("fpsos", "ports")
    }
    return updated(
        scenario,
        cargoes=(*(call.nomination for call in calls if call.nomination), *scenario.cargoes),
        transfers=tuple(
            t if (t.place, t.ship) in reopened else t.replace(volume_m3=0) for t in scenario.transfers
        ),
        **places,
    )


def visit_of(call: CallInHand, mooring_h: float, knots: float = 0) -> Visit:
    moor_h = min(call.start_h - mooring_h, -2 * HOURS_TOLERANCE)  # it has begun, even in a roll to hour 0
    volume_m3 = total_m3(call.parts)
    is_lift = isinstance(call.place, Fpso)
    planned = Call(
        place=call.place.name,
        depart_h=moor_h,
        knots=knots,
        start_h=call.start_h,
        volume_m3=volume_m3,
        cargo=call.parts[0].cargo if is_lift else None,
        contents=() if is_lift else contents_of(call.parts),
    )
    hours = moor_h, moor_h, moor_h, call.start_h, call.end_h
    pumping = (Span(call.start_h, call.end_h, volume_m3),)
    return Visit(planned, volume_m3, *hours, pumping=pumping, was_in_hand=True)


def with_call_in_hand(scenario: Scenario, log: Log, calls: Iterable[CallInHand]) -> Log:
    """The log, begun from before the ship's call in hand if it has one."""
    call = next((call for call in calls if call.ship == log.vessel.name), None)
    if call is None:
        return log
    knots = log.visits[0].call.knots if log.visits else log.tanker.speeds[0].knots
    visit = visit_of(call, scenario.terms_at(call.place, log.tanker).mooring_h, knots)
    hold = changed(log.vessel.on_board, call.parts, -1 if isinstance(call.place, Fpso) else 1)
    free_h = log.vessel.available_h or 0.0
    return replace(
        log,
        vessel=log.vessel.model_copy(update={"on_board": hold, "available_h": 0.0, "on_voyage": True}),
        visits=(replace(visit, empties=not log.vessel.on_board), *log.visits),
        ready_h=free_h if free_h > call.end_h + SECOND_H else 0.0,
    )
