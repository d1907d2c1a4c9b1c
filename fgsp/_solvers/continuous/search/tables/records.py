"""The problem as the kernels see it. Each class describes a NumPy record."""

import math
import mmap
from functools import cache
from typing import Any, Generic, NamedTuple, Protocol, TypeVar, get_type_hints

import numpy as np

T = TypeVar("T")
Row = dict[str, Any]

NONE = -1  # for an index
REFUSED = -2  # in `tank_of`: the port does not take the grade
NEVER = 1e9  # an hour
ALL_M3 = 1e15
INFINITY = float("inf")
TINY = 1e-6
EMPTY_M3 = 0.5
_LARGE_TABLE_BYTES = 2**20


class Table(Protocol, Generic[T]):
    def __getitem__(self, index: int, /) -> T: ...
    def __setitem__(self, index: int, value: T, /) -> None: ...
    def __len__(self) -> int: ...


class Site:
    """An FPSO or a port. A pair `first_x`, `end_x` is a range of rows of another table."""

    is_port: bool
    must_lift: bool
    cargoes_only: bool
    has_tanks: bool
    fixed_volumes: bool  # every lift there fills its ship
    ordered: bool  # all its calls share one tank, so they start in the order of the list
    grade: int  # an FPSO's
    tariff: int  # of a stay
    first_closure: int
    end_closure: int
    first_window: int  # for mooring; none means any hour
    end_window: int
    first_berth: int  # none means no limit
    end_berth: int
    first_parcel: int
    end_parcel: int
    first_cargo: int  # by laycan
    end_cargo: int
    min_lift_m3: float
    max_lift_m3: float  # that its tank could give
    earliest_h: float
    latest_h: float
    approach_nm: float  # from the nearest port


class Tank:
    """A level that grows until a ship lowers it: an FPSO's oil above its minimum, or a port's ullage.

    What would pass `limit_m3` is lost. An FPSO's tank has the FPSO's index.
    """

    site: int
    first_step: int
    limit_m3: float
    until_h: float  # nothing is lost after this
    need_m3: float  # to be moved in all for nothing to be lost; negative if there is room to spare
    end_need_m3: float  # to be moved by the horizon, for its end stock
    top_rate: float
    margin_h: float
    lead_h: float  # for a port, the passage from the nearest FPSO that supplies it
    price: float  # of a m³ lost; infinite if none may be
    base_penalty: float  # for a m³; the search adapts the three below
    loss_penalty: float
    end_penalty: float
    margin_penalty: float  # for an hour


class Step:
    """A stretch at one rate. Each tank's steps end with one from infinity."""

    from_h: float
    rate: float
    level_m3: float  # then, if nothing were ever taken


class Span:
    from_h: float
    to_h: float
    lets_finish: bool  # a stay that has begun may run into it


class Parcel:
    min_m3: float
    max_m3: float


class Cargo:
    site: int  # none: on board at the start, or lifted already
    grade: int
    port: int
    outside_only: bool
    nominal_m3: float
    min_m3: float
    max_m3: float
    from_h: float
    to_h: float
    lift_by_h: float  # to keep the buffer
    deliver_from_h: float
    deliver_to_h: float
    deliver_by_h: float  # likewise
    late_cost_per_h: float  # infinite if it may not be late
    outside_cost: float  # infinite if the fleet must carry it


class VesselClass:
    """Ships that carry and cost the same, wherever and whenever they start.

    Costs are those that a plan can change. The last class is the ship from outside the fleet.
    """

    capacity_m3: float
    min_transfer_m3: float
    absent: bool  # from the fleet that a run may use
    segregations: int
    tolls: int  # which of the tables
    voyage_cost: float
    pays_to_wait: bool  # on a voyage
    pays_to_lie: bool  # between voyages
    overtime_cost_per_h: float  # of a time charter, after the horizon
    first_speed: int  # slowest first
    end_speed: int
    ballast_speed: int  # the cheapest per mile
    laden_speed: int
    first_vessel: int
    end_vessel: int


class SpeedOption:
    knots: float
    h_per_nm: float
    ballast_cost_per_nm: float  # with no surcharge on its fuel
    laden_cost_per_nm: float
    ballast_t_per_nm: float
    laden_t_per_nm: float


class Rates:
    """What a class pays under one carbon tariff."""

    surcharge_per_t: float
    waiting_cost_per_h: float
    lying_cost_per_h: float


class Vessel:
    vessel_class: int
    twin: int  # vessels with one number differ only in where and when they are free
    restricted: bool  # it has time off hire, pauses or an ETA
    fixed_cost: float
    origin: int
    eta_site: int  # it does not moor there before `eta_h`
    eta_h: float
    cargo_m3: float  # on board at the start
    first_lot: int
    end_lot: int
    first_off: int  # no voyage overlaps these spans
    end_off: int
    first_pause: int  # in these it stands still wherever it is
    end_pause: int


class Lot:
    """Oil on board: a named cargo, or all the rest of one grade."""

    grade: int
    cargo: int
    volume_m3: float


class Access:
    """The terms of a class at a site.

    A voyage is charged `onward_cost` at its last port, and its ship's next voyage gets that back. This
    changes no total, but lets a voyage be judged without the next.
    """

    allowed: bool
    dead_end: bool  # no FPSO can be sailed to from here
    call_cost: float
    mooring_h: float
    transfer_h: float
    h_per_m3: float
    most_m3: float  # on board, on arrival and on leaving
    alongside_cost_per_h: float
    approach_cost: float  # the least of a ballast leg to here, less what it gets back
    onward_cost: float  # the least of a ballast leg from here


class Baseline:
    """A call of an earlier plan."""

    site: int
    vessel: int
    speed: int
    cargo: int
    keep_ship: bool
    keep_start: bool
    keep_volume: bool
    kept: bool  # any of the three
    start_h: float
    volume_m3: float
    price: float  # of dropping it
    firm_price: float  # of breaking the firm rule; 0 outside the firm period


class Terms:
    """Single figures. Each annealer has its own copy."""

    horizon_h: float
    voyage_cost: float  # a typical voyage's, the scale of temperatures and penalties
    base_cost: float  # what no plan changes
    new_call_cost: float  # of a call that the earlier plan did not have
    discount_per_h: float  # of the price of a loss
    has_shortcuts: bool
    takes_first_ship: bool  # the usual choice for a new voyage
    # The preferences:
    keep_nominal: bool
    max_laden_wait_h: float
    forgiven_h: float
    tolerated_harm: float
    firm_calls: int
    firm_until_h: float
    # Set by the annealer:
    holds_nominal: bool  # no move takes a cargo off its nominal volume
    front_h: float  # after this hour the penalties for losses fade, in a sweep
    fade_per_h: float
    rule_penalty: float
    cargo_penalty: float
    preference_penalty: float  # for an hour of buffer
    harm_factor: float  # priced losses and lateness count this many times
    overrun: float  # this share of a stay or voyage may run into a closure or off hire, as a violation
    anonymous: bool  # no voyage names its ship, so twins can stand in for each other


class Problem(NamedTuple):
    """Origins are the sites, then the starts of ships that are at sea or bound for some place."""

    fpso_count: int
    terms: Table[Terms]
    sites: Table[Site]  # FPSOs, then ports
    tanks: Table[Tank]
    steps: Table[Step]
    spans: Table[Span]
    parcels: Table[Parcel]
    cargoes: Table[Cargo]
    classes: Table[VesselClass]
    speeds: Table[SpeedOption]
    vessels: Table[Vessel]
    lots: Table[Lot]
    baseline: Table[Baseline]
    access: Table[Table[Access]]  # by class and site
    rates: Table[Table[Rates]]  # by class and tariff
    nm: Any  # by origin and site
    tariffs: Any  # likewise
    lying_tariffs: Any  # by origin
    tolls: Any  # by table, origin and site; infinite where barred
    shortcuts: Any  # by table, origin and site: a place to call at on the way that beats the direct leg
    tank_of: Any  # by site and grade
    may_carry: Any  # by class and cargo


@cache
def _dtype(record: type) -> np.dtype[Any]:
    plain = {int: np.int64, float: np.float64, bool: np.bool_}
    fields = [(name, plain[hint]) for name, hint in get_type_hints(record).items()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def table(record: type, *shape: int) -> Any:
    """A zeroed array of records."""
    dtype = _dtype(record)
    size = math.prod(shape) * dtype.itemsize
    if size < _LARGE_TABLE_BYTES:
        return np.zeros(shape, dtype)
    # Pages of its own go back to the system. The allocator would keep them, for each thread apart.
    try:
        pages = mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
    except OSError as error:
        raise MemoryError from error
    return np.ndarray(shape, dtype, pages)


def filled(record: type, rows: list[Row]) -> Any:
    result = table(record, len(rows))
    for name in {name for row in rows for name in row}:
        result[name] = [row.get(name, 0) for row in rows]
    return result


def array(records: object) -> Any:
    """A table as the NumPy array that it is, for work on whole columns."""
    return records
