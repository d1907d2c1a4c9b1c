"""Why an edit cannot be made."""

from fgsp._model.errors import InputError, suggest
from fgsp._operations.editing import eligibility
from fgsp._operations.editing.lineup import Lineup
from fgsp._operations.editing.voyages import volumes_for, voyages_for
from fgsp._operations.revising.changes import OUTSIDE

_LONGEST_OVERRUN_H = 8760  # past the horizon; beyond it an hour is surely a slip


def ship_refusals(lineup: Lineup, id_: str, start_h: float | None) -> dict[str, str | None]:
    """Why each ship cannot take this call, at this hour if one is given, or none if it can."""
    refusals = _refusals_at_any_hour(lineup, id_)
    if start_h is None:
        return refusals
    return {ship: reason or refusal_at_hour(lineup, ship, start_h) for ship, reason in refusals.items()}


def refusal_at_hour(lineup: Lineup, ship: str, start_h: float) -> str | None:
    absences = () if ship == OUTSIDE else eligibility.absences(lineup.scenario, lineup.tankers[ship], ship)
    return next((away.reason for away in absences if away.from_h <= start_h < away.to_h), None)


def _refusals_at_any_hour(lineup: Lineup, id_: str) -> dict[str, str | None]:
    call, own = lineup.call(id_), lineup.ship_of(id_)
    if refusal := refusal_to_change(lineup, id_):
        return dict.fromkeys(lineup.rows, refusal)
    if refusal := refusal_to_hand_over(lineup, id_):
        return {ship: None if ship == own else refusal for ship in lineup.rows}
    voyages = voyages_for(lineup, id_, list(lineup.tankers), volumes_for(lineup, id_))
    refusals = {ship: found if isinstance(found, str) else None for ship, found in voyages.items()}
    refusals[OUTSIDE] = eligibility.outside_refusal(lineup.scenario, call)
    return refusals | ({own: None} if own else {})


def port_refusals(lineup: Lineup, id_: str) -> dict[str, str | None]:
    """Why each port cannot take this discharge, or this lift's, or none if it can."""
    discharge = lineup.discharge_for(id_)
    ship, own = lineup.ship_of(discharge) or "", lineup.calls[discharge].place
    if refusal := refusal_to_change(lineup, discharge) or refusal_to_divert(lineup, discharge):
        return {port: None if port == own else refusal for port in lineup.ports}
    return eligibility.port_refusals(lineup.scenario, lineup.ship(ship), lineup.rows[ship].index(discharge))


def refuse(reason: str | None) -> None:
    if reason:
        raise InputError(reason)


def refusal_to_change(lineup: Lineup, id_: str) -> str | None:
    pinned = f"{lineup.named(id_)} is pinned. Unpin it first." if lineup.call(id_).pinned else None
    return lineup.locked(id_) or pinned


def refusal_to_divert(lineup: Lineup, id_: str) -> str | None:
    if lineup.is_committed(id_):
        return (
            f"{lineup.ship_of(id_)} is on its way to {lineup.calls[id_].place}. Only a replan can divert it."
        )
    return None


def refusal_to_hand_over(lineup: Lineup, id_: str) -> str | None:
    if not lineup.lifts(id_):
        return "A discharge stays with the ship that has the oil. Move its lift instead."
    refusals = (refusal_to_change(lineup, discharge) for discharge in lineup.own_discharges(id_))
    return refusal_to_divert(lineup, id_) or next(filter(None, refusals), None)


def check_hour(lineup: Lineup, start_h: float) -> None:
    display, now_h, horizon_h = lineup.display, lineup.ledger.now_h, lineup.scenario.horizon_h
    if start_h < now_h:
        raise InputError(f"A call cannot start before the present, {display.moment(now_h)}.")
    if start_h > horizon_h + _LONGEST_OVERRUN_H:
        raise InputError(f"That is over a year after the horizon, {display.moment(horizon_h)}.")


def check_port(lineup: Lineup, port: str) -> None:
    if port not in lineup.ports:
        raise InputError(f"There is no port '{port}'. {suggest(port, lineup.ports)}")
