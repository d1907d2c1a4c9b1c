"""What each edit does to the ships' calls, before they are retimed."""

from collections.abc import Iterator

from fgsp._auditing.outcome import Audit
from fgsp._model.errors import InputError, suggest
from fgsp._model.plan import Call
from fgsp._model.scenario import Scenario
from fgsp._operations.editing import eligibility
from fgsp._operations.editing.edits import Add, Delete, Edit, Move, Pin, SetPort, SetVolume, ToTray
from fgsp._operations.editing.eligibility import Voyage
from fgsp._operations.editing.ledger import Ledger
from fgsp._operations.editing.lineup import Lineup
from fgsp._operations.editing.placing import (
    joined_to_neighbour,
    leave_outside,
    passes_a_lift,
    place_alone,
    unplan,
)
from fgsp._operations.editing.refusals import (
    check_hour,
    check_port,
    port_refusals,
    refusal_at_hour,
    refusal_to_change,
    refusal_to_divert,
    refusal_to_hand_over,
    refuse,
)
from fgsp._operations.editing.voyages import likely_volumes, volumes_for, voyage_for
from fgsp._operations.revising.changes import OUTSIDE


def lineups(scenario: Scenario, ledger: Ledger, outcome: Audit, edit: Edit) -> Iterator[Lineup]:
    """The edit carried out. A lift that fits on a voyage near its new hour is tried both on it and alone."""
    lineup = Lineup(scenario, ledger)
    match edit:
        case Move() | Add():
            lift = _move(lineup, edit) if isinstance(edit, Move) else _add(lineup, edit, outcome)
            yield lineup
            if lift and (joined := joined_to_neighbour(lineup, lift)):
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


def _move(lineup: Lineup, edit: Move) -> str | None:
    """Returns the lift's id if it now makes a voyage of its own in a new place."""
    id_, own = edit.call, lineup.ship_of(edit.call)
    refuse(refusal_to_change(lineup, id_))
    if (ship := edit.ship or own) is None:
        raise InputError(f"{lineup.named(id_)} is in the tray. Say which ship is to take it.")
    lineup.check_ship(ship)
    if edit.start_h is None:
        start_h = max(lineup.calls[id_].start_h, lineup.ledger.now_h)
        lineup.release(id_, "start_h")
    else:
        check_hour(lineup, start_h := edit.start_h)
        refuse(refusal_at_hour(lineup, ship, start_h))
        lineup.hold(id_)
    lineup.keep(id_, *(field for field in ("start_h", "volume_m3") if getattr(edit, field) is not None))
    if edit.volume_m3 is not None:
        _resize(lineup, id_, edit.volume_m3)
    if ship == own and (ship == OUTSIDE or not passes_a_lift(lineup, id_, start_h)):
        lineup.change(id_, start_h=start_h)
        lineup.leave_just_in_time(ship, lineup.rows[ship].index(id_))
        return None
    refuse(refusal_to_hand_over(lineup, id_))
    if ship == OUTSIDE:
        leave_outside(lineup, id_, start_h)
        return None
    call = lineup.calls[id_]
    if ship == own and (discharges := lineup.discharges_of(id_)):
        voyage = Voyage(call.volume_m3, lineup.calls[discharges[0]].place)
    else:
        voyage = voyage_for(lineup, id_, ship, volumes_for(lineup, id_))
    place_alone(lineup, id_, ship, start_h, voyage)
    return id_


def _add(lineup: Lineup, edit: Add, outcome: Audit) -> str | None:
    """Returns the lift's id, unless it went to an outside ship."""
    lineup.check_ship(edit.ship)
    check_hour(lineup, edit.start_h)
    refuse(refusal_at_hour(lineup, edit.ship, edit.start_h))
    if edit.port is not None:
        check_port(lineup, edit.port)
    lift = _unplanned_cargo(lineup, edit) if edit.cargo else _new_lift(lineup, edit)
    lineup.keep(lift, "start_h", *(["volume_m3"] if edit.volume_m3 else []))
    lineup.hold(lift)
    if edit.volume_m3:
        lineup.change(lift, volume_m3=edit.volume_m3)
    if edit.ship == OUTSIDE:
        leave_outside(lineup, lift, edit.start_h)
        return None
    if edit.volume_m3 or edit.cargo:
        volumes = volumes_for(lineup, lift)
    else:
        volumes = likely_volumes(lineup, edit, outcome)
    place_alone(
        lineup, lift, edit.ship, edit.start_h, voyage_for(lineup, lift, edit.ship, volumes, edit.port)
    )
    if edit.port:
        lineup.keep(lineup.discharge_for(lift))
    return lift


def _unplanned_cargo(lineup: Lineup, edit: Add) -> str:
    name, cargoes = edit.cargo or "", lineup.cargoes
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
    if edit.fpso not in lineup.fpsos:
        raise InputError(f"There is no FPSO '{edit.fpso}'. {suggest(edit.fpso, lineup.fpsos)}")
    return lineup.new(Call(place=edit.fpso, depart_h=0, knots=0, start_h=edit.start_h, volume_m3=0))


def _to_tray(lineup: Lineup, id_: str) -> None:
    if not lineup.lifts(id_):
        raise InputError("Only a lift can go to the tray. Its discharge goes with it.")
    if lineup.ship_of(id_) in (None, OUTSIDE):
        raise InputError(f"{lineup.named(id_)} is in the tray already.")
    if eligibility.outside_refusal(lineup.scenario, lineup.calls[id_]):
        unplan(lineup, id_)
    else:
        leave_outside(lineup, id_, lineup.calls[id_].start_h)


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
    refuse(refusal_to_change(lineup, edit.call))
    _resize(lineup, edit.call, edit.volume_m3)
    lineup.keep(edit.call, "volume_m3")
    lineup.hold(edit.call)


def _set_port(lineup: Lineup, edit: SetPort) -> None:
    check_port(lineup, edit.port)
    discharge = lineup.discharge_for(edit.call)
    refuse(port_refusals(lineup, discharge)[edit.port])
    if edit.port != lineup.calls[discharge].place:
        lineup.change(discharge, place=edit.port)
        lineup.release(discharge, "start_h")
        ship = lineup.ship_of(discharge) or ""
        lineup.leave_just_in_time(ship, lineup.rows[ship].index(discharge) + 1)
    lineup.keep(discharge)


def _delete(lineup: Lineup, id_: str) -> None:
    if lineup.lifts(id_):
        unplan(lineup, id_)
        if not lineup.calls[id_].cargo:
            lineup.discard(id_)
        return
    refuse(refusal_to_change(lineup, id_) or refusal_to_divert(lineup, id_))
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
    lineup.accept(edit.call, "start_h", "knots")
    if not edit.pinned:
        lineup.edited.pop(edit.call, None)
