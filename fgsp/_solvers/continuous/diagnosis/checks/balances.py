"""Ports that need more oil than there is, and FPSOs that must give up more than the ports can take."""

import math
from collections.abc import Iterator

from fgsp._solvers.continuous.bound.tanks import (
    SLACK_M3,
    cargo_size,
    firm_need_m3,
)
from fgsp._solvers.continuous.diagnosis.checks.access import Access

_CLEARLY = 1 + 1e-4  # the tolerance can be had anew at every call


def balance_reasons(access: Access) -> Iterator[str]:
    named = [grade for grade in access.supply_m3 if grade is not None]
    shortages = [reason for grade in named if (reason := _shortage(access, grade))]
    yield from shortages or filter(None, [_shortage(access, None)])
    yield from filter(None, (_surplus(access, grade) for grade in access.supply_m3))


def _shortage(access: Access, grade: str | None) -> str | None:
    """Of one grade, or of all oil."""
    show = access.show
    supply = access.supply_m3
    tanks = [t for t in access.tanks if not t.is_fpso and firm_need_m3(t) and grade in (None, t.grade)]
    wanted_m3 = sum(firm_need_m3(tank) for tank in tanks)
    there_m3 = sum(supply.values()) if grade is None else supply[grade]
    if wanted_m3 <= there_m3 * _CLEARLY + SLACK_M3 * len(access.tanks):
        return None
    need = f"{show.amount(wanted_m3 + SLACK_M3 * len(tanks))}{f' of {grade}' if grade else ''}"
    return f"The ports need {need} by the horizon, and the FPSOs and ships will have {show.amount(there_m3)}."


def _surplus(access: Access, grade: str | None) -> str | None:
    tanks = [
        tank for tank in access.tanks if not tank.is_fpso and tank.site.takes(grade) and tank.holds(grade)
    ]
    if not tanks or {tank.site.index for tank in tanks} != set(access.outlets(grade)):
        return None
    sources = [tank for tank in access.tanks if tank.is_fpso and tank.grade == grade]
    cargoes = (cargo for tank in sources for cargo in tank.site.cargoes)
    wanted_m3 = sum(firm_need_m3(tank) + SLACK_M3 for tank in sources if firm_need_m3(tank))
    wanted_m3 -= sum(cargo_size(cargo).most_m3 for cargo in cargoes if cargo.may_go_outside)
    for start in access.instance.ships:
        wanted_m3 += start.owned * sum(m3 for lot, m3 in start.on_board.items() if lot.grade == grade)
    ullage_m3 = sum(tank.level_at(math.inf) for tank in tanks)
    if wanted_m3 <= ullage_m3 * _CLEARLY + 2 * SLACK_M3 * (len(access.tanks) + len(access.instance.ships)):
        return None
    oil = f"{access.show.amount(wanted_m3)}{f' of {grade}' if grade else ''}"
    room = f"the ports will only ever have room for {access.show.amount(ullage_m3)}"
    return f"The fleet must discharge {oil}, and {room}."
