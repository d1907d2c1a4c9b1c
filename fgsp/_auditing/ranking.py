"""The one ranking of audited plans."""

from typing import NamedTuple

from fgsp._auditing.outcome import LOSS_KINDS, Audit
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.scenario import Scenario


class Rank(NamedTuple):
    """Lower is better. A valid plan has 0 in all but the last two."""

    broken_rules: int  # that make it no plan at all
    missed_cargoes: int
    lost: int  # oil lost that has no price, in steps of the tolerance
    late_h: float  # of cargoes and lifts that may not be late
    margin_short_h: float
    cost: float


def rank(scenario: Scenario, outcome: Audit, margin_h: float = 0) -> Rank:
    losing = {v.place for v in outcome.violations if v.kind in LOSS_KINDS}
    lost_m3 = sum(tank.lost_m3 for tank in outcome.tanks if tank.place in losing)
    missed = {v.cargo for v in outcome.violations if v.cargo}
    broken = sum(v.kind not in LOSS_KINDS and not v.cargo for v in outcome.violations)
    late_h = sum(c.lift_late_h + c.delivery_late_h for c in outcome.cargoes if c.cargo in missed)
    short_h = sum(max(0.0, margin_h - call.margin_h) for call in outcome.calls if call.margin_h is not None)
    lost = int(lost_m3 / VOLUME_TOLERANCE_M3)
    return Rank(broken, len(missed), lost, round(late_h, 2), round(short_h, 2), outcome.cost)
