"""Owners' positions."""

from fgsp._auditing.outcome import Audit
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._reporting.tables import units
from fgsp._reporting.tables.table import Change, Column, Table

SIGNS = "Above 0 an owner is underlifted, and below 0 overlifted."


def positions(display: Display, audit: Audit) -> Table:
    volume = units.volume(display)
    columns = [
        Column("fpso", "FPSO"),
        Column("name", "Owner"),
        Column("share", "Share", units.PERCENT, detail=True),
        Column("opening_m3", "Opening", volume),
        Column("entitled_m3", "Share of production", volume),
        Column("lifted_m3", "Lifted", volume),
        Column("position_m3", "At the horizon", volume),
    ]
    rows = [
        {key: value for key, value in vars(owner).items() if key != "positions"}
        | {"opening_m3": Change(owner.opening_m3), "position_m3": Change(owner.position_m3)}
        for owner in audit.owners
    ]
    note = SIGNS
    if (ownerless_m3 := _ownerless_m3(display, audit)) > VOLUME_TOLERANCE_M3:
        note += (
            f" Lifts with no owner take {display.amount(ownerless_m3)}, and count against nobody."
            " fgsp nominate gives unnamed lifts their owners."
        )
    return Table("Owners’ positions", columns, rows, note=note)


def _ownerless_m3(display: Display, audit: Audit) -> float:
    shared = {owner.fpso for owner in audit.owners}
    owned = {cargo.name for cargo in display.scenario.cargoes if cargo.owner}
    lifts = [(call.place, call.cargoes, call.volume_m3) for call in audit.calls]
    lifts += [(lift.place, (lift.cargo,), lift.volume_m3) for lift in audit.outside_lifts]
    return sum(m3 for place, cargoes, m3 in lifts if place in shared and owned.isdisjoint(cargoes))
