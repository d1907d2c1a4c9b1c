"""One scenario solved over a range of a price or of the fleet's size."""

from dataclasses import dataclass

from fgsp._studies.figures import Figures


@dataclass(frozen=True)
class Point:
    value: float
    figures: Figures | None  # none: no plan came out
    co2_avoided_t: float | None = None  # against the first point with a valid plan
    cost_per_t_avoided: float | None = None  # extra cost before carbon tax, at that point's prices
    plan_from: float | None = None  # the point whose search found this plan, if another
    error: str | None = None  # why the point failed
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class CommonVoyage:
    places: tuple[str, ...]
    times: int  # how often every point's plan sails it, at least


@dataclass(frozen=True)
class Sweep:
    parameter: str  # carbon_tax, variable_cost, fuel_price, hire or ships
    target: str | None  # the fuel or tanker type
    title: str  # such as "Carbon tax (USD/t)"
    points: tuple[Point, ...]  # by rising value
    common_voyages: tuple[CommonVoyage, ...]
