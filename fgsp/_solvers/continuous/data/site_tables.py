"""FPSOs, ports, their tanks and the cargoes as the records of the search."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from fgsp._model.scenario import Fpso, Period, Port, Scenario, Tank
from fgsp._solvers.common.clock import mooring_windows
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data import voyages as v
from fgsp._solvers.continuous.initial_state import InitialState

_WINDOWS_PAST_HORIZON_H = 24 * 200


def _or(figure: float | None, default: float) -> float:
    return default if figure is None else figure


class SiteTables:
    def __init__(self, scenario: Scenario, state: InitialState, margin_h: float) -> None:
        self.scenario, self.state, self.margin_h = scenario, state, margin_h
        self.index = {place.name: i for i, place in enumerate(scenario.places)}
        on_board = [lot for ship in state.ships for lot in ship.on_board]
        self.grades = list(
            dict.fromkeys([*(f.grade for f in scenario.fpsos), *(lot.grade for lot in on_board)])
        )
        self.grades = self.grades or [None]
        self.spans: list[r.Row] = []
        self.steps: list[r.Row] = []
        self.parcels: list[r.Row] = []
        self.tanks: list[r.Row] = []
        self.tank_states: list[r.Row] = []
        self.berths: list[r.Row] = []
        self.tank_of = np.full((len(self.index), len(self.grades)), r.NONE)
        self._windows: dict[Any, tuple[int, int]] = {}
        self.nominated = sorted(
            (cargo for cargo in scenario.cargoes if cargo.name not in state.lifted),
            key=lambda cargo: (self.index[cargo.fpso], cargo.from_h + cargo.to_h),
        )
        self._cargo_sites = [self.index[cargo.fpso] for cargo in self.nominated]
        carried = [lot for lot in on_board if lot.cargo]
        self.cargo_names = [*(c.name for c in self.nominated), *(lot.cargo or "" for lot in carried)]
        self.cargoes = [
            self._cargo(cargo, scenario.fpsos[self.index[cargo.fpso]].grade) for cargo in self.nominated
        ]
        self.cargoes += [self._cargo(lot, lot.grade) for lot in carried]
        self.sites = [self._site(place) for place in scenario.places]

    def add_spans(
        self, periods: Iterable[Period], lenient: Iterable[Period] = (), instant: bool = False
    ) -> tuple[int, int]:
        """Sorted and merged. A stay that has begun may run into the `lenient` ones.

        Where a stay can be `instant`, it fits between two that only touch, so those stay apart.
        """
        spans, first = self.spans, len(self.spans)
        given = [(p.from_h, False, p.to_h) for p in periods] + [(p.from_h, True, p.to_h) for p in lenient]
        for from_h, lets_finish, to_h in sorted(given):
            last_h = spans[-1]["to_h"] if len(spans) > first else -r.INFINITY
            if from_h < last_h or (from_h == last_h and not instant):
                spans[-1]["to_h"] = max(last_h, to_h)
                spans[-1]["lets_finish"] &= lets_finish
            else:
                spans.append({"from_h": from_h, "to_h": to_h, "lets_finish": lets_finish})
        return first, len(spans)

    def _cargo(self, cargo: Any, grade: str | None) -> r.Row:
        """Of a nominated cargo, or of one on board, which has only the terms of delivery."""
        row = {
            "site": r.NONE,
            "grade": self.grades.index(grade),
            "port": self.index.get(cargo.port, r.NONE),
            "deliver_from_h": _or(cargo.deliver_from_h, 0),
            "deliver_to_h": _or(cargo.deliver_to_h, r.INFINITY),
            "late_cost_per_h": _or(cargo.late_cost_per_h, r.INFINITY),
        }
        if hasattr(cargo, "fpso"):
            row["site"], row["from_h"], row["to_h"] = self.index[cargo.fpso], cargo.from_h, cargo.to_h
            row["min_m3"], row["max_m3"] = (cargo.volume_m3 * (1 + s * cargo.tolerance) for s in (-1, 1))
            row["outside_only"] = cargo.outside_only
            row["outside_cost"] = _or(cargo.outside_cost, 0 if cargo.outside_only else r.INFINITY)
        return row

    def _site(self, place: Fpso | Port) -> r.Row:
        index, first_tank = self.index[place.name], len(self.tanks)
        row: r.Row = {
            "mooring_h": place.mooring_h,
            "transfer_h": place.transfer_h,
            "h_per_m3": 1 / (place.transfer_m3_per_h or math.inf),
            "call_cost": place.call_cost,
            "ordered": place.capacity_m3 is not None,
        }
        if place.capacity_m3 is not None:
            self.tank_of[index] = self._tank(place, place, None)
        row |= self._fpso(place, row["h_per_m3"]) if isinstance(place, Fpso) else self._port(place)
        row["has_tanks"] = len(self.tanks) > first_tank
        instant = place.mooring_h + place.transfer_h == 0
        row["first_closure"], row["end_closure"] = self.add_spans(place.closed, instant=instant)
        row["first_window"], row["end_window"] = self._mooring_hours(place)
        row["first_berth"], row["end_berth"] = self._berths(place)
        row["first_cargo"], row["end_cargo"] = np.searchsorted(self._cargo_sites, [index, index + 1])
        return row

    def _fpso(self, fpso: Fpso, h_per_m3: float) -> r.Row:
        tank, first = self.tanks[-1], len(self.parcels)
        # A lift also takes what is produced while it lasts.
        kept_share = 1 - tank["top_rate"] * h_per_m3
        most_m3 = (
            (tank["limit_m3"] + tank["top_rate"] * fpso.transfer_h) / kept_share
            if kept_share > 0
            else r.ALL_M3
        )
        self.parcels += [
            {"min_m3": size * (1 - fpso.parcel_tolerance), "max_m3": size * (1 + fpso.parcel_tolerance)}
            for size in fpso.parcels_m3
        ]
        return {
            "must_lift": fpso.latest_h is not None and fpso.name not in self.state.busy_until_h,
            "grade": self.grades.index(fpso.grade),
            "first_parcel": first,
            "end_parcel": len(self.parcels),
            "min_lift_m3": fpso.min_lift_m3,
            "max_lift_m3": most_m3,
            "earliest_h": fpso.earliest_h,
            "latest_h": min(self.scenario.horizon_h, _or(fpso.latest_h, r.NEVER)),
        }

    def _port(self, port: Port) -> r.Row:
        tank_of = self.tank_of[self.index[port.name]]
        for tank in port.tanks:
            index = self._tank(port, tank, tank.grade)
            if tank.grade in self.grades:
                tank_of[self.grades.index(tank.grade)] = index
        tank_of[[not port.takes(grade) for grade in self.grades]] = r.REFUSED
        return {"is_port": True, "max_lift_m3": r.ALL_M3, "latest_h": r.NEVER / 2}

    def _tank(self, place: Fpso | Port, tank: Fpso | Port | Tank, grade: str | None) -> int:
        def level_of(stock_m3: float) -> float:
            return (
                stock_m3 - tank.min_stock_m3 if isinstance(tank, Fpso) else (tank.capacity_m3 or 0) - stock_m3
            )

        hours, rates = np.array(tank.rate_steps()).T
        levels = level_of(tank.stock_m3) + np.append(0, np.cumsum(rates[:-1] * np.diff(hours)))

        def level_at(hour: float) -> float:
            step = max(0, int(np.searchsorted(hours, hour, "right")) - 1)
            return float(levels[step] + rates[step] * (hour - hours[step]))

        horizon_h, first = self.scenario.horizon_h, len(self.steps)
        self.steps += [
            {"from_h": h, "rate": rate, "level_m3": m3}
            for h, rate, m3 in [*zip(hours, rates, levels, strict=True), (r.INFINITY, 0, r.INFINITY)]
        ]
        until_h = horizon_h + self.scenario.end_cover_h * isinstance(tank, Fpso)
        limit_m3, end_m3 = (tank.capacity_m3 or 0) - tank.min_stock_m3, level_of(tank.end_stock_m3 or 0)
        has_end = tank.end_stock_m3 is not None and end_m3 < limit_m3
        self.tanks.append(
            {
                "site": self.index[place.name],
                "first_step": first,
                "limit_m3": limit_m3,
                "until_h": until_h,
                "need_m3": level_at(until_h) - limit_m3,
                "end_need_m3": level_at(horizon_h) - end_m3 if has_end else -r.ALL_M3,
                "top_rate": rates.max(),
                "margin_h": self.margin_h * isinstance(tank, Fpso),
                "price": _or(
                    tank.shut_in_cost_per_m3 if isinstance(tank, Fpso) else tank.unmet_cost_per_m3, r.INFINITY
                ),
            }
        )
        hour, stock_m3 = self.state.stock.get((place.name, grade), (0.0, tank.stock_m3))
        taken_m3 = level_at(hour) - level_of(stock_m3)
        self.tank_states.append(
            {
                "step": first,
                "taken_m3": taken_m3,
                "by_horizon_m3": taken_m3 * has_end,
                "start_h": hour,
                "end_h": -r.NEVER,
            }
        )
        return len(self.tanks) - 1

    def _mooring_hours(self, place: Fpso | Port) -> tuple[int, int]:
        key = (place.mooring_from_hour, place.mooring_to_hour)
        if key not in self._windows:
            windows = mooring_windows(self.scenario, place, self.scenario.horizon_h + _WINDOWS_PAST_HORIZON_H)
            first = len(self.spans)
            # The last may be cut short, and the one before it is repeated for ever.
            self.spans += [
                {"from_h": from_h, "to_h": to_h, "lets_finish": False} for from_h, to_h in windows[:-1]
            ]
            self._windows[key] = (first, len(self.spans))
        return self._windows[key]

    def _berths(self, place: Fpso | Port) -> tuple[int, int]:
        first, busy = len(self.berths), sorted(self.state.busy_until_h.get(place.name, ()), reverse=True)
        users = len(self.state.ships) + len(busy) + self._cargo_sites.count(self.index[place.name])
        if place.berths is not None and (place.berths == 1 or place.berths < users):
            self.berths += [
                {"site": self.index[place.name], "free_h": hour, "gap_to_h": -r.NEVER}
                for hour in [*busy, *[-1e3] * place.berths][: place.berths]
            ]
        return first, len(self.berths)

    def start(self) -> tuple[Any, Any]:
        return r.filled(v.TankState, self.tank_states), r.filled(v.BerthState, self.berths)
