"""The volume and the port with which a ship would carry a lift."""

from math import floor

import numpy as np

from fgsp._auditing.outcome import Audit
from fgsp._model.errors import InputError
from fgsp._operations.editing import eligibility
from fgsp._operations.editing.edits import Add
from fgsp._operations.editing.eligibility import Voyage
from fgsp._operations.editing.lineup import Lineup
from fgsp._solvers.continuous.instance import VesselClass

_LEAST_SHARE = 0.8  # of a lift, that a smaller ship must be able to take


def voyages_for(
    lineup: Lineup, lift: str, ships: list[str], volumes: list[float], port: str | None = None
) -> dict[str, Voyage | str]:
    """Of the ports, the lift's own is tried first, then the usual ones, then the nearest."""
    call = lineup.calls[lift]
    cargo = lineup.cargoes.get(call.cargo or "")
    if only := port or (cargo and cargo.port):
        ports = [only]
    else:
        own = [lineup.calls[id_].place for id_ in lineup.discharges_of(lift)]
        index = lineup.instance.index
        nearest = sorted(lineup.ports, key=lambda port: lineup.instance.nm[index[call.place], index[port]])
        ports = list(dict.fromkeys([*own, *lineup.usual_ports(call.place), *nearest]))
    types = {ship: lineup.tankers[ship].name for ship in ships}
    return eligibility.first_voyages(lineup.scenario, call, types, volumes, ports)


def voyage_for(lineup: Lineup, lift: str, ship: str, volumes: list[float], port: str | None = None) -> Voyage:
    found = voyages_for(lineup, lift, [ship], volumes, port)[ship]
    if isinstance(found, str):
        raise InputError(found)
    return found


def volumes_for(lineup: Lineup, lift: str) -> list[float]:
    """Those to try on another ship, its own first.

    A named cargo may use its tolerance. Another lift may shrink a little, unless its volume was set by hand.
    """
    call = lineup.calls[lift]
    if "volume_m3" in lineup.edited.get(lift, ()):
        return [call.volume_m3]
    if cargo := lineup.cargoes.get(call.cargo or ""):
        least, most = (cargo.volume_m3 * (1 + sign * cargo.tolerance) for sign in (-1, 1))
        first = [call.volume_m3, cargo.volume_m3]
    else:
        least, most, first = call.volume_m3 * _LEAST_SHARE, call.volume_m3, [call.volume_m3]
    sizes = {m3 for vessels in lineup.instance.classes for m3 in _sizes(lineup, call.place, vessels)}
    return list(dict.fromkeys([*first, *sorted((m3 for m3 in sizes if least <= m3 <= most), reverse=True)]))


def likely_volumes(lineup: Lineup, edit: Add, outcome: Audit) -> list[float]:
    """For a new lift. The largest that leave later lifts their oil come first, then the smallest others."""
    fpso = lineup.fpsos[edit.fpso or ""]
    tank = next(tank for tank in outcome.tanks if tank.place == fpso.name)
    hours, stocks = zip(*tank.stock, strict=True)
    there_m3 = floor(np.interp(edit.start_h, hours, stocks) - fpso.min_stock_m3)
    spare_m3 = there_m3
    for hour, stock_m3 in (point for point in tank.stock if point[0] > edit.start_h):
        # The new lift would save what is shut in until then.
        saved_m3 = sum(loss.volume_m3 for loss in tank.spells if edit.start_h <= loss.from_h < hour)
        spare_m3 = min(spare_m3, floor(stock_m3 + saved_m3 - fpso.min_stock_m3))
    sizes = {spare_m3, there_m3, *_sizes(lineup, fpso.name, lineup.instance.ship_named[edit.ship].vessels)}
    return sorted((m3 for m3 in sizes if m3 > 0), key=lambda m3: (m3 > spare_m3, abs(m3 - spare_m3)))


def _sizes(lineup: Lineup, fpso: str, vessels: VesselClass) -> set[float]:
    """The volumes at which some limit on a lift at this FPSO is just met."""
    instance = lineup.instance
    site = instance.sites[instance.index[fpso]]
    limits = (vessels.most_m3[each.index] for each in (site, *instance.ports))
    sizes = {vessels.capacity_m3, vessels.min_transfer_m3, site.min_lift_m3, *lineup.fpsos[fpso].parcels_m3}
    return sizes | {floor(m3) for m3 in limits if m3 < vessels.capacity_m3}
