"""Taking a lift off a ship, and giving it a place in another order of calls."""

from fgsp._model.plan import Call
from fgsp._operations.editing import eligibility
from fgsp._operations.editing.eligibility import Voyage
from fgsp._operations.editing.lineup import Lineup
from fgsp._operations.editing.refusals import refusal_to_change, refusal_to_hand_over, refuse
from fgsp._operations.revising.changes import OUTSIDE


def passes_a_lift(lineup: Lineup, id_: str, start_h: float) -> bool:
    """Whether a lift at this hour would be out of order on its ship."""
    if not lineup.lifts(id_) or lineup.is_committed(id_):
        return False
    row = lineup.rows[lineup.ship_of(id_) or ""]
    before = [lineup.calls[other].start_h for other in row[: row.index(id_)] if lineup.lifts(other)]
    after = [lineup.calls[other].start_h for other in row[row.index(id_) + 1 :] if lineup.lifts(other)]
    return any(start_h < hour for hour in before[-1:]) or any(start_h > hour for hour in after[:1])


def unplan(lineup: Lineup, lift: str) -> None:
    refuse(refusal_to_change(lineup, lift) or refusal_to_hand_over(lineup, lift))
    for discharge in _lift_off(lineup, lift):
        lineup.discard(discharge)


def leave_outside(lineup: Lineup, lift: str, start_h: float) -> None:
    refuse(eligibility.outside_refusal(lineup.scenario, lineup.calls[lift]))
    unplan(lineup, lift)
    lineup.change(lift, start_h=start_h)
    lineup.put(OUTSIDE, len(lineup.rows[OUTSIDE]), lift)
    lineup.keep(lift)


def place_alone(lineup: Lineup, lift: str, ship: str, start_h: float, voyage: Voyage) -> None:
    """As a voyage of its own, after all those that begin sooner or that the ship is committed to."""
    old, own = lineup.calls[lift], lineup.ship_of(lift)
    is_sister = own in lineup.tankers and lineup.tankers[own] == lineup.tankers[ship]
    discharges = _lift_off(lineup, lift)
    if not (is_sister and discharges and lineup.calls[discharges[0]].place == voyage.port):
        for surplus in discharges[1:]:
            lineup.discard(surplus)
        plain = Call(place=voyage.port, depart_h=0, knots=0, start_h=old.start_h, volume_m3=voyage.volume_m3)
        discharges = discharges[:1] or [lineup.new(plain)]
        lineup.calls[discharges[0]] = plain
    lineup.change(lift, volume_m3=voyage.volume_m3)
    for id_ in (lift, *discharges):
        call = lineup.calls[id_]
        knots = call.knots if is_sister and call.knots else lineup.usual_knots(ship)
        own_h = start_h + (call.start_h - old.start_h)
        lineup.change(id_, depart_h=own_h, knots=knots, start_h=own_h)
    for discharge in discharges:
        lineup.release(discharge, "start_h")
    index = 0
    for other in lineup.voyages(ship):
        first = other[0]
        if lineup.calls[first].start_h <= start_h or not lineup.lifts(first) or lineup.is_committed(first):
            index = lineup.rows[ship].index(other[-1]) + 1
    lineup.put(ship, index, lift, *discharges)


def joined_to_neighbour(alone: Lineup, lift: str) -> Lineup | None:
    """With the lift on the voyage before or after its own instead, whichever is nearer and has room."""
    lineup = Lineup(alone.scenario, alone.closed())
    lineup.touched, lineup.held = set(alone.touched), set(alone.held)
    ship, call = lineup.ship_of(lift) or "", lineup.calls[lift]
    voyages, own = lineup.voyages(ship), lineup.voyage_of(lift)
    number = voyages.index(own)

    def hours_away(voyage: list[str]) -> float:
        return min(abs(lineup.calls[id_].start_h - call.start_h) for id_ in voyage if lineup.lifts(id_))

    hosts = [
        voyage
        for voyage in voyages[max(number - 1, 0) : number + 2]
        if voyage != own and lineup.lifts(voyage[0]) and lineup.has_room(ship, voyage, call)
        if not any(lineup.history[id_] or lineup.calls[id_].pinned for id_ in voyage if not lineup.lifts(id_))
    ]
    if not hosts or not lineup.own_discharges(lift):
        return None
    host = min(hosts, key=hours_away)
    discharges, ports = _lift_off(lineup, lift), {lineup.calls[id_].place for id_ in host}
    for discharge in discharges:
        if lineup.calls[discharge].place in ports:
            lineup.discard(discharge)
        else:
            lineup.put(ship, lineup.rows[ship].index(host[-1]) + 1, discharge)
    later = (
        id_
        for id_ in host
        if not lineup.lifts(id_)
        or (lineup.calls[id_].start_h > call.start_h and not lineup.is_committed(id_))
    )
    lineup.put(ship, lineup.rows[ship].index(next(later)), lift)
    return lineup


def _lift_off(lineup: Lineup, lift: str) -> list[str]:
    """Takes the lift off its ship, with its own discharges, which are returned."""
    own = lineup.own_discharges(lift)
    for shared in set(lineup.discharges_of(lift)) - set(own):
        lineup.edited.pop(shared, None)  # it may be left with nothing to discharge
    for id_ in (lift, *own):
        lineup.take(id_)
    return own
