"""What optimising is worth: the optimised plan beside simpler ways to run the fleet."""

from dataclasses import dataclass
from typing import Literal

from fgsp._studies.figures import Figures

Policy = Literal["optimised", "fixed speed", "dispatcher", "dedicated"]


@dataclass(frozen=True)
class Alternative:
    """One way to run the fleet. Savings are shares of its own figures, and none unless both plans are valid."""

    policy: Policy
    figures: Figures | None  # none: no plan came out
    cost_per_m3: float | None = None  # lifted
    co2_kg_per_m3: float | None = None
    cost_saved: float | None = None  # by the optimised plan
    co2_saved: float | None = None
    cost_per_m3_saved: float | None = None
    co2_per_m3_saved: float | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Comparison:
    """The optimised plan first, then the baselines. All are audited against the same scenario."""

    alternatives: tuple[Alternative, ...]
    notes: tuple[str, ...] = ()
