"""Which types of ship can enter a place, and with how much oil, by its bans, largest cargo and draft."""

from collections.abc import Iterator

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.scenario import Cargo, Fpso, Place, Port, Scenario, Tanker
from fgsp._solvers.continuous.instance.fleet import most_on_board_m3
from fgsp._solvers.continuous.instance.sites import CallTerms


def room_m3(scenario: Scenario, tanker: Tanker, *places: Place) -> float:
    """The most that the type can have on board at all of these places; 0 if it is barred from one."""
    if any(place.name in tanker.barred for place in places):
        return 0.0
    return max(min(most_on_board_m3(scenario, tanker, place) for place in places), 0.0)


def fits(scenario: Scenario, tanker: Tanker, cargo: Cargo) -> bool:
    """Whether the type can take the least of the cargo from its FPSO to a port."""
    fpso = _fpso_of(scenario, cargo)
    least_m3 = cargo.volume_m3 * (1 - cargo.tolerance) - VOLUME_TOLERANCE_M3
    ports = (port for port in scenario.ports if cargo.port in (None, port.name))
    return any(room_m3(scenario, tanker, fpso, port) > max(least_m3, 0) for port in ports)


def _fpso_of(scenario: Scenario, cargo: Cargo) -> Fpso:
    return next(fpso for fpso in scenario.fpsos if fpso.name == cargo.fpso)


def access_warnings(display: Display) -> Iterator[str]:
    scenario = display.scenario
    fleet = [tanker for tanker in scenario.tankers if tanker.count != 0]
    for place in scenario.places if fleet else ():
        yield from (f"{place.name}: {warning}" for warning in _of_place(display, place, fleet))
    for cargo in scenario.cargoes:
        yield from (f"{cargo.name}: {warning}" for warning in _of_cargo(display, cargo, fleet))


def _is_limited(scenario: Scenario, place: Place, fleet: list[Tanker]) -> bool:
    return any(most_on_board_m3(scenario, tanker, place) < tanker.capacity_m3 for tanker in fleet)


def _of_place(display: Display, place: Fpso | Port, fleet: list[Tanker]) -> Iterator[str]:
    scenario = display.scenario
    if isinstance(place, Port) and place.cargoes_only:
        on_board = (part for ship in scenario.ships for part in ship.on_board if part.cargo)
        ports = {cargo.port for cargo in scenario.cargoes} | {part.port for part in on_board}
        if not ports & {None, place.name}:
            yield "it takes named cargoes only, and none may go there."
    if all(place.name in tanker.barred for tanker in fleet):
        yield "no ship of the fleet can enter it, as every type is barred."
        return
    if not _is_limited(scenario, place, fleet):
        return
    rooms_m3 = [(room_m3(scenario, tanker, place), tanker) for tanker in fleet]
    most_m3 = max(m3 for m3, _ in rooms_m3)
    if most_m3 <= VOLUME_TOLERANCE_M3:
        yield "no ship can enter it laden. Check its max_draft_m and max_cargo_m3, and who is barred."
    elif all(m3 < tanker.min_transfer_m3 - VOLUME_TOLERANCE_M3 for m3, tanker in rooms_m3 if m3):
        yield f"no ship can enter it laden: it allows {display.amount(most_m3)}, under their min_transfer_m3."
    elif isinstance(place, Fpso) and most_m3 < _least_lift_m3(place) - VOLUME_TOLERANCE_M3:
        least = display.volume(_least_lift_m3(place))
        yield f"no ship can leave it with more than {display.amount(most_m3)}, and its least lift is {least}."
    elif isinstance(place, Port) and most_m3 < _least_delivery_m3(scenario, place) - VOLUME_TOLERANCE_M3:
        yield f"no ship can enter it with a whole lift on board: it allows {display.amount(most_m3)}."


def _least_lift_m3(fpso: Fpso) -> float:
    return max(fpso.min_lift_m3, min(fpso.parcels_m3, default=0) * (1 - fpso.parcel_tolerance))


def _least_delivery_m3(scenario: Scenario, port: Port) -> float:
    """The smallest lift, named or not, of an oil that the port takes."""
    fpsos = {fpso.name: fpso for fpso in scenario.fpsos if port.takes(fpso.grade)}
    named = [c.volume_m3 * (1 - c.tolerance) for c in scenario.cargoes if c.fpso in fpsos]
    return min([*map(_least_lift_m3, fpsos.values()), *named], default=0)


def _of_cargo(display: Display, cargo: Cargo, fleet: list[Tanker]) -> Iterator[str]:
    scenario = display.scenario
    least_m3 = cargo.volume_m3 * (1 - cargo.tolerance)
    least = display.amount(least_m3)
    if cargo.outside_only or cargo.outside_cost is not None:
        most_m3 = CallTerms.of(_fpso_of(scenario, cargo)).max_cargo_m3
        if least_m3 <= most_m3 + VOLUME_TOLERANCE_M3:
            return
        yield f"no outside ship can take {least} from {cargo.fpso}, which allows {display.volume(most_m3)}."
    named_types = {ship.tanker for ship in scenario.ships if cargo.allows(ship.tanker, ship.name)}
    allowed = [tanker for tanker in fleet if tanker.name in named_types or cargo.allows(tanker.name, "")]
    if cargo.ships and not allowed:
        yield "none of its ships is of a type that its tankers allow."
    elif allowed and not any(fits(scenario, tanker, cargo) for tanker in allowed):
        yield f"no ship that may carry it can take {least} from {cargo.fpso} to {cargo.port or 'a port'}."
