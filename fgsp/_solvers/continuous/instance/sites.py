"""FPSOs and ports, and the terms of a call at each."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from fgsp._model import scenario as model
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._solvers.common.clock import mooring_windows
from fgsp._solvers.continuous.instance.cargoes import Cargo
from fgsp._solvers.continuous.instance.state import InitialState
from fgsp._solvers.continuous.instance.tanks import Tank

Span = tuple[float, float]  # from one hour to another


def spans_of(periods: Iterable[model.Period]) -> list[Span]:
    return sorted((period.from_h, period.to_h) for period in periods)


def gaps_between(spans: list[Span]) -> list[Span]:
    """The stretches that these sorted spans leave free."""
    gaps = []
    free_h = -math.inf
    for from_h, to_h in spans:
        if from_h >= free_h - 2 * HOURS_TOLERANCE:
            gaps.append((free_h, from_h))
        free_h = max(free_h, to_h)
    return [*gaps, (free_h, math.inf)]


class CallTerms(NamedTuple):
    call_cost: float
    mooring_h: float
    transfer_h: float
    h_per_m3: float
    max_cargo_m3: float

    @classmethod
    def of(cls, place: model.Place) -> "CallTerms":
        """For a type's own terms, give the place as `Scenario.terms_at` has it."""
        rate = place.transfer_m3_per_h
        largest_m3 = place.max_cargo_m3
        return cls(
            call_cost=place.call_cost,
            mooring_h=place.mooring_h,
            transfer_h=place.transfer_h,
            h_per_m3=1 / rate if rate else 0.0,
            max_cargo_m3=math.inf if largest_m3 is None else largest_m3,
        )

    def pumping_h(self, volume_m3: float) -> float:
        return self.transfer_h + (volume_m3 * self.h_per_m3 if self.h_per_m3 else 0.0)


class Site:
    """An FPSO or a port."""

    def __init__(self, scenario: model.Scenario, index: int, state: InitialState | None = None) -> None:
        state = state or InitialState()
        place = self._place = scenario.places[index]
        self._scenario = scenario
        self.index = index
        self.name = place.name
        self.is_port = isinstance(place, model.Port)
        self.terms = CallTerms.of(place)  # of outside ships; the fleet's are in its classes
        # The least and the most of each figure, over the ships that may call.
        self.quickest = self.slowest = self.terms

        self.berths = math.inf if place.berths is None else place.berths
        self.busy_until_h = sorted(state.busy_until_h.get(place.name, ()), reverse=True)  # by earlier calls
        self.closed = spans_of(place.closed)
        self.open = gaps_between(self.closed)
        self.has_mooring_hours = place.mooring_from_hour is not None
        self.clock = (
            place.mooring_from_hour,
            place.mooring_to_hour,
            place.timezone,
        )  # equal for equal windows
        self._windows: tuple[float, list[Span]] = (-math.inf, [])

        self.first_h, self.last_h = 0.0, math.inf  # for the start of pumping
        self.grade: str | None = None
        self.min_lift_m3 = 0.0
        self.parcels: list[Span] = []  # the least and most of each size of lift; none: any size
        self.must_lift = False
        self.cargoes: list[Cargo] = []  # to be lifted here
        self.cargoes_only = isinstance(place, model.Port) and place.cargoes_only
        self.grades: list[str] = []  # that a port takes; none: all
        if isinstance(place, model.Fpso):
            self._read_fpso(place)
        else:
            self.grades = list(place.grades) or [tank.grade for tank in place.tanks]

        self.tanks = []
        if place.capacity_m3 is not None:
            self.tanks.append(Tank(scenario, self, place, state.stock.get((place.name, None))))
        for tank in place.tanks if isinstance(place, model.Port) else ():
            self.tanks.append(Tank(scenario, self, tank, state.stock.get((place.name, tank.grade))))

    def _read_fpso(self, fpso: model.Fpso) -> None:
        self.grade = fpso.grade
        self.first_h = fpso.earliest_h
        self.last_h = min(self._scenario.horizon_h, math.inf if fpso.latest_h is None else fpso.latest_h)
        self.must_lift = fpso.latest_h is not None and not self.busy_until_h
        self.min_lift_m3 = fpso.min_lift_m3
        share = fpso.parcel_tolerance
        self.parcels = [(size * (1 - share), size * (1 + share)) for size in sorted(fpso.parcels_m3)]

    def takes(self, grade: str | None) -> bool:
        return self.is_port and (not self.grades or grade in self.grades)

    @property
    def outside_most_m3(self) -> float:
        """The most that a ship from outside the fleet may have on board."""
        return self.terms.max_cargo_m3

    @property
    def berth_free_h(self) -> float:
        """When earlier calls leave a berth."""
        if 0 < self.berths <= len(self.busy_until_h):
            return self.busy_until_h[int(self.berths) - 1]
        return -math.inf

    def windows(self, until_h: float) -> list[Span]:
        """When mooring may begin, up to this hour at least."""
        known_h, windows = self._windows
        if until_h > known_h:
            until_h = max(until_h, self._scenario.horizon_h, 2 * known_h)
            windows = mooring_windows(self._scenario, self._place, until_h)
            self._windows = (until_h, windows)
        return windows
