"""What each edit does to the order of calls, and when it is refused."""

from collections.abc import Iterator
from math import floor

import numpy as np

from fgsp._auditing.outcome import Audit
from fgsp._model.errors import InputError, suggest
from fgsp._model.plan import Call
from fgsp._model.scenario import Scenario
from fgsp._operations.editing import eligibility
from fgsp._operations.editing.edits import Add, Delete, Edit, Move, Pin, SetPort, SetVolume, ToTray
from fgsp._operations.editing.eligibility import Voyage
from fgsp._operations.editing.ledger import Ledger
from fgsp._operations.editing.lineup import Lineup
from fgsp._operations.revising.changes import OUTSIDE
from fgsp._operations.tracking.navigation import Navigator

_LONGEST_OVERRUN_H = 8760  # past the horizon; beyond it an hour is surely a slip


def lineups(scenario: Scenario, ledger: Ledger, outcome: Audit, edit: Edit) -> Iterator[Lineup]:
    """The edit carried out. A lift that fits on a voyage near its new hour is tried both on it and alone."""
    lineup = Lineup(scenario, ledger)
    match edit:
        case Move() | Add():
            lift = _move(lineup, edit) if isinstance(edit, Move) else _add(lineup, edit, outcome)
            yield lineup
            if lift and (joined := _joined(lineup, lift)):
                yield joined
            return
        case ToTray():
            _to_tray(lineup, edit.call)
        case SetVolume():
            _set_volume(lineup, edit)
        case SetPort():
            _set_port(lineup, edit)
        case Delete():
            _delete(lineup, edit.call)
        case Pin():
            _pin(lineup, edit)
        case _:
            raise InputError(f"{edit!r} is not an edit. parse_edit makes one from a dict or from JSON.")
    yield lineup


def ship_refusals(lineup: Lineup, id_: str) -> dict[str, str | None]:
    """Why each ship cannot take this call, or none if it can."""
    call, own = lineup.call(id_), lineup.ship_of(id_)
    if refusal := _refusal_to_change(lineup, id_):
        return dict.fromkeys(lineup.rows, refusal)
    if refusal := _refusal_to_hand_over(lineup, id_):
        return {ship: None if ship == own else refusal for ship in lineup.rows}
    voyages = _voyages(lineup, id_, list(lineup.tankers), _volumes(lineup, call))
    refusals = {ship: found if isinstance(found, str) else None for ship, found in voyages.items()}
    refusals[OUTSIDE] = eligibility.outside_refusal(lineup.scenario, call)
    return refusals | ({own: None} if own else {})


def port_refusals(lineup: Lineup, id_: str) -> dict[str, str | None]:
    """Why each port cannot take this discharge, or this lift's, or none if it can."""
    discharge = _discharge(lineup, id_)
    ship, own = lineup.ship_of(discharge) or "", lineup.calls[discharge].place
    if refusal := _refusal_to_change(lineup, discharge) or _refusal_to_divert(lineup, discharge):
        return {port: None if port == own else refusal for port in lineup.stowage.ports}
    return eligibility.port_refusals(lineup.scenario, lineup.ship(ship), lineup.rows[ship].index(discharge))


def _refuse(reason: str | None) -> None:
    if reason:
        raise InputError(reason)


def _refusal_to_change(lineup: Lineup, id_: str) -> str | None:
    pinned = f"{lineup.named(id_)} is pinned. Unpin it first." if lineup.call(id_).pinned else None
    return lineup.locked(id_) or pinned


def _refusal_to_divert(lineup: Lineup, id_: str) -> str | None:
    if lineup.is_committed(id_):
        return (
            f"{lineup.ship_of(id_)} is on its way to {lineup.calls[id_].place}. Only a replan can divert it."
        )
    return None


def _refusal_to_hand_over(lineup: Lineup, id_: str) -> str | None:
    if not lineup.lifts(id_):
        return "A discharge stays with the ship that has the oil. Move its lift instead."
    refusals = (_refusal_to_change(lineup, discharge) for discharge in _own_discharges(lineup, id_))
    return _refusal_to_divert(lineup, id_) or next(filter(None, refusals), None)


def _check_hour(lineup: Lineup, start_h: float) -> None:
    display, now_h, horizon_h = lineup.display, lineup.ledger.now_h, lineup.scenario.horizon_h
    if start_h < now_h:
        raise InputError(f"A call cannot start before the present, {display.moment(now_h)}.")
    if start_h > horizon_h + _LONGEST_OVERRUN_H:
        raise InputError(f"That is over a year after the horizon, {display.moment(horizon_h)}.")


def _own_discharges(lineup: Lineup, lift: str) -> list[str]:
    """Those that have nothing to do without this lift."""
    others = [id_ for id_ in lineup.voyage_of(lift) if id_ != lift]
    is_alone = others and not any(map(lineup.lifts, others)) and not lineup.hold_before(lift)
    return others if is_alone else []


def _discharge(lineup: Lineup, id_: str) -> str:
    if not lineup.lifts(id_):
        return id_
    if not (discharges := lineup.discharges_of(id_)):
        raise InputError(f"{lineup.named(id_)} has no discharge. Give it to a ship of the fleet first.")
    return discharges[0]


def _volumes(lineup: Lineup, lift: Call) -> list[float]:
    """A named cargo may use its tolerance to suit another ship."""
    cargo = lineup.stowage.cargoes.get(lift.cargo or "")
    if cargo is None:
        return [lift.volume_m3]
    least, most = (cargo.volume_m3 * (1 + sign * cargo.tolerance) for sign in (-1, 1))
    full = sorted({t.capacity_m3 for t in lineup.scenario.tankers if least <= t.capacity_m3 <= most})
    return list(dict.fromkeys([lift.volume_m3, cargo.volume_m3, *full, least]))


def _voyages(
    lineup: Lineup, lift: str, ships: list[str], volumes: list[float], port: str | None = None
) -> dict[str, Voyage | str]:
    """Of the ports, the lift's own is tried first, then the usual ones, then the nearest."""
    call, navigator = lineup.calls[lift], Navigator(lineup.scenario)
    cargo = lineup.stowage.cargoes.get(call.cargo or "")
    if only := port or (cargo and cargo.port):
        ports = [only]
    else:
        own = [lineup.calls[id_].place for id_ in lineup.discharges_of(lift)]
        nearest = sorted(lineup.stowage.ports, key=lambda name: navigator.nm(navigator.at(call.place), name))
        ports = list(dict.fromkeys([*own, *lineup.usual_ports(call.place), *nearest]))
    types = {ship: lineup.tankers[ship].name for ship in ships}
    return eligibility.voyages_for(lineup.scenario, call, types, volumes, ports)


def _voyage(lineup: Lineup, lift: str, ship: str, volumes: list[float], port: str | None = None) -> Voyage:
    found = _voyages(lineup, lift, [ship], volumes, port)[ship]
    if isinstance(found, str):
        raise InputError(found)
    return found


def _move(lineup: Lineup, edit: Move) -> str | None:
    """Returns the lift's id if it now makes a voyage of its own in a new place."""
    id_, own = edit.call, lineup.ship_of(edit.call)
    _refuse(_refusal_to_change(lineup, id_))
    if (ship := edit.ship or own) is None:
        raise InputError(f"{lineup.named(id_)} is in the tray. Say which ship is to take it.")
    lineup.check_ship(ship)
    if edit.start_h is None:
        start_h = max(lineup.calls[id_].start_h, lineup.ledger.now_h)
        lineup.release(id_, "start_h")
    else:
        _check_hour(lineup, start_h := edit.start_h)
        lineup.held.add(id_)
    lineup.keep(id_, *(field for field in ("start_h", "volume_m3") if getattr(edit, field) is not None))
    if edit.volume_m3 is not None:
        _resize(lineup, id_, edit.volume_m3)
    if ship == own and (ship == OUTSIDE or not _passes_a_lift(lineup, id_, start_h)):
        lineup.change(id_, start_h=start_h)
        return None
    _refuse(_refusal_to_hand_over(lineup, id_))
    if ship == OUTSIDE:
        _leave_outside(lineup, id_, start_h)
        return None
    call = lineup.calls[id_]
    if ship == own and (discharges := lineup.discharges_of(id_)):
        voyage = Voyage(call.volume_m3, lineup.calls[discharges[0]].place)
    else:
        voyage = _voyage(lineup, id_, ship, [edit.volume_m3] if edit.volume_m3 else _volumes(lineup, call))
    _place(lineup, id_, ship, start_h, voyage)
    return id_


def _passes_a_lift(lineup: Lineup, id_: str, start_h: float) -> bool:
    """Whether a lift at this hour would be out of order on its ship."""
    if not lineup.lifts(id_) or lineup.is_committed(id_):
        return False
    row = lineup.rows[lineup.ship_of(id_) or ""]
    before = [lineup.calls[other].start_h for other in row[: row.index(id_)] if lineup.lifts(other)]
    after = [lineup.calls[other].start_h for other in row[row.index(id_) + 1 :] if lineup.lifts(other)]
    return any(start_h < hour for hour in before[-1:]) or any(start_h > hour for hour in after[:1])


def _lift_off(lineup: Lineup, lift: str) -> list[str]:
    """Takes the lift off its ship, with its own discharges, which are returned."""
    own = _own_discharges(lineup, lift)
    for shared in set(lineup.discharges_of(lift)) - set(own):
        lineup.edited.pop(shared, None)  # it may be left with nothing to discharge
    for id_ in (lift, *own):
        lineup.take(id_)
    return own


def _unplan(lineup: Lineup, lift: str) -> None:
    _refuse(_refusal_to_change(lineup, lift) or _refusal_to_hand_over(lineup, lift))
    for discharge in _lift_off(lineup, lift):
        lineup.discard(discharge)


def _leave_outside(lineup: Lineup, lift: str, start_h: float) -> None:
    _refuse(eligibility.outside_refusal(lineup.scenario, lineup.calls[lift]))
    _unplan(lineup, lift)
    lineup.change(lift, start_h=start_h)
    lineup.put(OUTSIDE, len(lineup.rows[OUTSIDE]), lift)
    lineup.keep(lift)


def _place(lineup: Lineup, lift: str, ship: str, start_h: float, voyage: Voyage) -> None:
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


def _joined(alone: Lineup, lift: str) -> Lineup | None:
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
    if not hosts or not _own_discharges(lineup, lift):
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


def _add(lineup: Lineup, edit: Add, outcome: Audit) -> str | None:
    """Returns the lift's id, unless it went to an outside ship."""
    lineup.check_ship(edit.ship)
    _check_hour(lineup, edit.start_h)
    if edit.port is not None:
        _check_port(lineup, edit.port)
    lift = _unplanned_cargo(lineup, edit) if edit.cargo else _new_lift(lineup, edit)
    lineup.keep(lift, "start_h", *(["volume_m3"] if edit.volume_m3 else []))
    lineup.held.add(lift)
    if edit.volume_m3:
        lineup.change(lift, volume_m3=edit.volume_m3)
    if edit.ship == OUTSIDE:
        _leave_outside(lineup, lift, edit.start_h)
        return None
    if edit.volume_m3:
        volumes = [edit.volume_m3]
    elif edit.cargo:
        volumes = _volumes(lineup, lineup.calls[lift])
    else:
        volumes = _likely_volumes(lineup, edit, outcome)
    _place(lineup, lift, edit.ship, edit.start_h, _voyage(lineup, lift, edit.ship, volumes, edit.port))
    if edit.port:
        lineup.keep(_discharge(lineup, lift))
    return lift


def _unplanned_cargo(lineup: Lineup, edit: Add) -> str:
    name, cargoes = edit.cargo or "", lineup.stowage.cargoes
    if name not in cargoes:
        raise InputError(f"There is no cargo '{name}'. {suggest(name, cargoes)}")
    if edit.fpso not in (None, cargoes[name].fpso):
        raise InputError(f"{name} is lifted at {cargoes[name].fpso}, not at {edit.fpso}.")
    lift = next(id_ for id_, call in lineup.calls.items() if call.cargo == name)
    if lineup.ship_of(lift):
        raise InputError(f"{lineup.named(lift)} is in the plan already. Move it instead.")
    return lift


def _new_lift(lineup: Lineup, edit: Add) -> str:
    if edit.fpso is None:
        raise InputError("A new lift needs an FPSO or a cargo.")
    if edit.fpso not in lineup.stowage.fpsos:
        raise InputError(f"There is no FPSO '{edit.fpso}'. {suggest(edit.fpso, lineup.stowage.fpsos)}")
    return lineup.new(Call(place=edit.fpso, depart_h=0, knots=0, start_h=edit.start_h, volume_m3=0))


def _likely_volumes(lineup: Lineup, edit: Add, outcome: Audit) -> list[float]:
    """The largest that the FPSO has oil for come first, then the smallest of the others."""
    scenario, fpso, tanker = lineup.scenario, lineup.stowage.fpsos[edit.fpso or ""], lineup.tankers[edit.ship]
    hours, stocks = zip(*next(tank.stock for tank in outcome.tanks if tank.place == fpso.name), strict=True)
    there_m3 = floor(np.interp(edit.start_h, hours, stocks) - fpso.min_stock_m3)
    limits = (scenario.most_on_board_m3(place, tanker) for place in (fpso, *scenario.ports))
    sizes = {there_m3, tanker.capacity_m3, tanker.min_transfer_m3, fpso.min_lift_m3, *fpso.parcels_m3}
    sizes |= {floor(m3) for m3 in limits if m3 < tanker.capacity_m3}
    return sorted((m3 for m3 in sizes if m3 > 0), key=lambda m3: (m3 > there_m3, abs(m3 - there_m3)))


def _to_tray(lineup: Lineup, id_: str) -> None:
    if not lineup.lifts(id_):
        raise InputError("Only a lift can go to the tray. Its discharge goes with it.")
    if lineup.ship_of(id_) in (None, OUTSIDE):
        raise InputError(f"{lineup.named(id_)} is in the tray already.")
    if eligibility.outside_refusal(lineup.scenario, lineup.calls[id_]):
        _unplan(lineup, id_)
    else:
        _leave_outside(lineup, id_, lineup.calls[id_].start_h)


def _resize(lineup: Lineup, id_: str, volume_m3: float) -> None:
    call = lineup.calls[id_]
    if lineup.lifts(id_):
        for discharge in lineup.discharges_of(id_):
            lineup.release(discharge, "volume_m3")
    elif len(call.contents) > 1 or (not call.contents and len(lineup.hold_before(id_)) > 1):
        raise InputError(f"{lineup.named(id_)} moves several grades or cargoes. Change their lifts instead.")
    lineup.change(
        id_, volume_m3=volume_m3, contents=tuple(p.replace(volume_m3=volume_m3) for p in call.contents)
    )


def _set_volume(lineup: Lineup, edit: SetVolume) -> None:
    _refuse(_refusal_to_change(lineup, edit.call))
    _resize(lineup, edit.call, edit.volume_m3)
    lineup.keep(edit.call, "volume_m3")
    lineup.held.add(edit.call)


def _check_port(lineup: Lineup, port: str) -> None:
    if port not in lineup.stowage.ports:
        raise InputError(f"There is no port '{port}'. {suggest(port, lineup.stowage.ports)}")


def _set_port(lineup: Lineup, edit: SetPort) -> None:
    _check_port(lineup, edit.port)
    discharge = _discharge(lineup, edit.call)
    _refuse(port_refusals(lineup, discharge)[edit.port])
    if edit.port != lineup.calls[discharge].place:
        lineup.change(discharge, place=edit.port)
        lineup.release(discharge, "start_h")
    lineup.keep(discharge)


def _delete(lineup: Lineup, id_: str) -> None:
    if lineup.lifts(id_):
        _unplan(lineup, id_)
        if not lineup.calls[id_].cargo:
            lineup.discard(id_)
        return
    _refuse(_refusal_to_change(lineup, id_) or _refusal_to_divert(lineup, id_))
    others = [other for other in lineup.voyage_of(id_) if other != id_ and not lineup.lifts(other)]
    if not others and lineup.hold_before(id_):
        raise InputError("The oil must go ashore somewhere. Change the port, or delete the lift.")
    for other in others:
        lineup.release(other, "volume_m3")
    lineup.discard(id_)


def _pin(lineup: Lineup, edit: Pin) -> None:
    call = lineup.call(edit.call)
    if lineup.ship_of(edit.call) is None:
        raise InputError(f"{lineup.named(edit.call)} is unplanned, so it cannot be pinned.")
    lineup.calls[edit.call] = call.replace(pinned=edit.pinned)  # nothing needs retiming
    if not edit.pinned:
        lineup.edited.pop(edit.call, None)
