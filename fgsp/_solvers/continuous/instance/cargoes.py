"""Named cargoes, and the lots in which oil is kept on board."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from fgsp._model import scenario as model


class Lot(NamedTuple):
    """Oil that is kept apart on board: a named cargo, or else all the rest of a grade."""

    grade: str | None
    cargo: str | None = None


class Window(NamedTuple):
    """When pumping may start."""

    from_h: float
    to_h: float

    def wanted_by_h(self, buffer_h: float) -> float:
        return max(self.to_h - buffer_h, self.from_h)


@dataclass(frozen=True, eq=False)
class Cargo:
    index: int
    name: str
    lot: Lot
    nominal_m3: float
    port: int | None  # none: any that takes it
    delivery: Window
    late_cost_per_h: float | None  # none: it may not be late
    # The rest is of its lift.
    site: int | None = None  # none: it is on board at the start
    tolerance_m3: float = 0
    laycan: Window = Window(0, math.inf)  # noqa: RUF009
    outside_cost: float | None = None  # none: the fleet must carry it
    outside_only: bool = False

    @property
    def least_m3(self) -> float:
        return self.nominal_m3 - self.tolerance_m3

    @property
    def most_m3(self) -> float:
        return self.nominal_m3 + self.tolerance_m3

    @property
    def may_go_outside(self) -> bool:
        return self.outside_cost is not None

    def window(self, at_port: bool) -> Window:
        return self.delivery if at_port else self.laycan


def nominated(index: int, cargo: model.Cargo, grade: str | None, sites: dict[str, int]) -> Cargo:
    return Cargo(
        index=index,
        name=cargo.name,
        lot=Lot(grade, cargo.name),
        nominal_m3=cargo.volume_m3,
        port=sites.get(cargo.port or ""),
        delivery=_delivery(cargo),
        late_cost_per_h=cargo.late_cost_per_h,
        site=sites[cargo.fpso],
        tolerance_m3=cargo.volume_m3 * cargo.tolerance,
        laycan=Window(cargo.from_h, cargo.to_h),
        outside_cost=cargo.outside_cost or 0.0 if cargo.outside_only else cargo.outside_cost,
        outside_only=cargo.outside_only,
    )


def on_board(index: int, oil: model.OnBoard, sites: dict[str, int]) -> Cargo:
    return Cargo(
        index=index,
        name=oil.cargo or "",
        lot=Lot(oil.grade, oil.cargo),
        nominal_m3=oil.volume_m3,
        port=sites.get(oil.port or ""),
        delivery=_delivery(oil),
        late_cost_per_h=oil.late_cost_per_h,
    )


def _delivery(oil: model.Cargo | model.OnBoard) -> Window:
    return Window(oil.deliver_from_h or 0.0, math.inf if oil.deliver_to_h is None else oil.deliver_to_h)
