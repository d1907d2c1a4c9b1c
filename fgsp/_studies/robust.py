"""Buying robustness: what each safety margin costs, against the risk of a shut-in."""

from dataclasses import dataclass

from fgsp._studies.figures import Figures
from fgsp._studies.risk import Risk


@dataclass(frozen=True)
class MarginOption:
    margin_h: float
    figures: Figures | None  # none: no plan came out
    risk: Risk | None = None  # none: there is no valid plan to replay
    extra_cost: float | None = None  # over the cheapest option
    kept_margin_h: float | None = None  # the smallest at any lift
    error: str | None = None  # why the solve failed
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Robustness:
    options: tuple[MarginOption, ...]  # by rising margin; all replayed under the same draws
