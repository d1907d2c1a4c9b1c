"""Where a solve starts from, if not from the scenario's beginning, and the plan to stay close to."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from fgsp._model.plan import Call
from fgsp._model.scenario import OnBoard, Period, Scenario, Vessel
from fgsp._solvers.common.costs import start_distances


@dataclass(frozen=True)
class BaselineCall:
    """A call of an earlier plan. Changing it has a price, which grows with the change and its nearness.

    Only its place, start, volume, cargo and contents need make sense: departures, speeds and missing
    discharges are filled in. What is kept counts as a rule.
    """

    call: Call
    weight: float = 1  # on the price; 0: it is free to change
    keep_ship: bool = False  # any of these also keeps the call itself, and its place
    keep_start: bool = False
    keep_volume: bool = False


@dataclass(frozen=True)
class ShipStart:
    name: str
    tanker: str
    place: str | None  # none: at sea
    free_h: float
    nm_to: Mapping[str, float] = field(default_factory=dict)  # every place, for a ship at sea
    on_board: tuple[OnBoard, ...] = ()
    off_hire: tuple[Period, ...] = ()
    bound_for: str | None = None  # its first call must be there
    from_zone: str | None = None  # of its last port of call
    eta: tuple[str, float] | None = None  # it does not moor at this place before this hour
    engaged: bool = False  # its fixed cost is paid
    on_voyage: bool = False  # even if empty: its hours count from `free_h`, and it must end at a port
    slowdown: float = 1  # sailing times are multiplied by it
    held: tuple[Period, ...] = ()  # it stands still, wherever it is
    out: tuple[Period, ...] = ()  # likewise, but it first finishes a call at which it is alongside
    calls: tuple[BaselineCall, ...] = ()  # what an earlier plan has it do from here


@dataclass(frozen=True)
class InitialState:
    ships: tuple[ShipStart, ...] | None = None  # all that may be used; none: the scenario's
    now_h: float = 0  # nothing moors earlier
    # (hour, m³) once the calls in hand are over, by place and grade (none but for a port's `tanks`).
    stock: Mapping[tuple[str, str | None], tuple[float, float]] = field(default_factory=dict)
    busy_until_h: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # when each past call ends
    lifted: frozenset[str] = frozenset()  # cargoes
    outside_lifts: tuple[BaselineCall, ...] = ()  # still to come, in the earlier plan
    firm_until_h: float = -math.inf  # the end of the firm period
    voyage_cost: float = 0  # a typical one's, which sets the price of changes; 0: they are free


def start_of(scenario: Scenario, vessel: Vessel) -> ShipStart:
    """At the scenario's beginning; `vessel` is from `particulars`."""
    miles = start_distances(scenario, vessel).tolist() if vessel.at_sea else []
    return ShipStart(
        name=vessel.name,
        tanker=vessel.tanker,
        place=vessel.start_at,
        free_h=vessel.available_h or 0.0,
        nm_to={place.name: nm for place, nm in zip(scenario.places, miles, strict=False)},
        on_board=vessel.on_board,
        off_hire=vessel.off_hire or (),
        bound_for=vessel.bound_for,
        from_zone=vessel.from_zone,
        eta=reported_eta(vessel),
        engaged=vessel.engaged or vessel.on_voyage,
        on_voyage=vessel.on_voyage,
    )


def reported_eta(vessel: Vessel) -> tuple[str, float] | None:
    place = vessel.reported_eta_at
    hour = vessel.reported_eta_h
    return None if place is None or hour is None else (place, hour)
