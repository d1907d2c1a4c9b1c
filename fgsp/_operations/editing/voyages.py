"""The volume and the port with which a ship would carry a lift."""

from math import floor

import numpy as np

from fgsp._auditing.outcome import Audit
from fgsp._model.errors import InputError
from fgsp._model.plan import Call
from fgsp._operations.editing import eligibility
from fgsp._operations.editing.edits import Add
from fgsp._operations.editing.eligibility import Voyage
from fgsp._operations.editing.lineup import Lineup
from fgsp._operations.tracking.navigation import Navigator


def voyages_for(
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
    return eligibility.first_voyages(lineup.scenario, call, types, volumes, ports)


def voyage_for(lineup: Lineup, lift: str, ship: str, volumes: list[float], port: str | None = None) -> Voyage:
    found = voyages_for(lineup, lift, [ship], volumes, port)[ship]
    if isinstance(found, str):
        raise InputError(found)
    return found


def volumes_for(lineup: Lineup, lift: Call) -> list[float]:
    """A named cargo may use its tolerance to suit another ship."""
    cargo = lineup.stowage.cargoes.get(lift.cargo or "")
    if cargo is None:
        return [lift.volume_m3]
    least, most = (cargo.volume_m3 * (1 + sign * cargo.tolerance) for sign in (-1, 1))
    full = sorted({t.capacity_m3 for t in lineup.scenario.tankers if least <= t.capacity_m3 <= most})
    return list(dict.fromkeys([lift.volume_m3, cargo.volume_m3, *full, least]))


def likely_volumes(lineup: Lineup, edit: Add, outcome: Audit) -> list[float]:
    """The largest that the FPSO has oil for come first, then the smallest of the others."""
    scenario, fpso, tanker = lineup.scenario, lineup.stowage.fpsos[edit.fpso or ""], lineup.tankers[edit.ship]
    hours, stocks = zip(*next(tank.stock for tank in outcome.tanks if tank.place == fpso.name), strict=True)
    there_m3 = floor(np.interp(edit.start_h, hours, stocks) - fpso.min_stock_m3)
    limits = (scenario.most_on_board_m3(place, tanker) for place in (fpso, *scenario.ports))
    sizes = {there_m3, tanker.capacity_m3, tanker.min_transfer_m3, fpso.min_lift_m3, *fpso.parcels_m3}
    sizes |= {floor(m3) for m3 in limits if m3 < tanker.capacity_m3}
    return sorted((m3 for m3 in sizes if m3 > 0), key=lambda m3: (m3 > there_m3, abs(m3 - there_m3)))
