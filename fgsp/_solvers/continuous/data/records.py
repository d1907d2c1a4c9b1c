"""The flat records that the search kernels work on. Each class describes a NumPy record."""

from functools import cache
from typing import Any, Generic, NamedTuple, Protocol, TypeVar, get_type_hints

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")

MAX_STOPS = 12
BLOCK = 16  # slots between saved states
NONE = -1  # for a ship or a speed: left to the decoder
NEVER = 1e9  # an hour
TINY = 1e-6


class Table(Protocol, Generic[T]):
    def __getitem__(self, index: int, /) -> T: ...
    def __setitem__(self, index: int, value: T, /) -> None: ...
    def __len__(self) -> int: ...


class Site:
    """An FPSO or a port. Both have a level that grows until a ship lowers it: oil above the minimum
    in the one, room in the tanks in the other. What would pass `limit_m3` is lost."""

    is_port: bool
    has_tank: bool
    priced: bool  # a loss is a cost, not a breach
    must_lift: bool
    uneven: bool  # the level may turn in mid-transfer: its rate changes, or ships pump side by side
    level_m3: float  # at hour 0
    limit_m3: float
    until_h: float  # nothing is lost after this
    need_m3: float  # to be moved in all for nothing to be lost; negative if there is room to spare
    top_rate: float
    first_step: int
    end_step: int
    first_closure: int
    end_closure: int
    first_berth: int  # only ports with limited berths have any
    end_berth: int
    mooring_h: float
    transfer_h: float
    h_per_m3: float
    call_cost: float
    min_lift_m3: float
    max_lift_m3: float
    earliest_h: float
    latest_h: float
    margin_h: float
    approach_nm: float  # from the nearest port
    loss_cost_per_m3: float  # the price, or a penalty that the search adapts
    margin_cost_per_h: float  # a penalty that the search adapts


class Step:
    from_h: float
    rate: float
    before_m3: float


class Span:
    from_h: float
    to_h: float
    lets_finish: bool  # a stay that has begun may run into it


class Kind:
    """Ships that carry and cost the same, wherever and whenever they start."""

    capacity_m3: float
    waiting_cost_per_h: float
    alongside_cost_per_h: float
    first_pace: int  # slowest first
    end_pace: int
    ballast_pace: int  # the cheapest per mile
    laden_pace: int
    first_hull: int
    end_hull: int


class Pace:
    knots: float
    ballast_cost_per_nm: float
    laden_cost_per_nm: float


class Hull:
    """One ship."""

    kind: int
    tanker: int
    enabled: bool
    fixed_cost: float
    slowdown: float  # sailing times are multiplied by it
    cargo_m3: float  # at the start
    bound_for: int  # the call that it is already under way to
    first_off: int  # no voyage overlaps these spans
    end_off: int
    first_pause: int  # in these it stands still wherever it is
    end_pause: int


class Wish:
    """A call of an earlier plan, to be kept if it can be."""

    site: int
    hull: int
    pace: int
    start_h: float
    volume_m3: float
    pinned: bool


class Prices:
    """What steers the search, in the scenario's money."""

    voyage: float  # a typical voyage's cost, the scale of all else
    change: float  # of a call that an earlier plan did not have


class Stop:
    site: int
    pace: int
    volume_m3: float  # unused at the last stop, which takes all the cargo
    wish: int
    held: bool  # does not start before the wish did


class Voyage:
    """One slot of the list that the search edits. Voyages get ships and berths in list order."""

    count: int  # of stops; 0 marks a free slot
    kind: int
    hull: int
    opening: bool  # the voyage that its ship is on at the start
    edited: bool
    pins: int
    estimate: float  # its cost if it never waited and sailed from the nearest port
    excess: float  # over the estimate, when last decoded in full
    stops: Table[Stop]


class Leg:
    """A stop with its times."""

    hull: int
    pace: int
    berth: int
    depart_h: float
    start_h: float
    end_h: float
    wait_h: float
    slack_h: float  # how much later it could start unharmed
    volume_m3: float
    taken_m3: float  # the site's, afterwards
    lost_m3: float
    short_h: float  # of the safety margin
    fault: float  # how far it breaks a rule that has no price
    cost: float
    regret: float  # changes to an earlier plan, and a trifle for a thin margin


class Score:
    """Plans rank by fault, then unpriced loss, then missing margin, then cost."""

    fault: float
    lost_m3: float
    short_h: float
    cost: float  # with regret
    value: float  # all of these, weighted: what the annealer lowers
    penalty: float  # the part of the value that a change far away might remove
    excess: float  # value less estimates


class HullState:
    site: int
    free_h: float
    used: bool
    on_voyage: bool


class SiteState:
    taken_m3: float  # moved or lost
    next_start_h: float  # negative until the first call


class BerthState:
    free_h: float
    gap_from_h: float  # one idle stretch before `free_h` is remembered
    gap_to_h: float


class Cursor:
    random: int
    touched: int


class Problem(NamedTuple):
    sites: Table[Site]  # FPSOs, then ports
    fpso_count: int
    steps: Table[Step]
    spans: Table[Span]
    kinds: Table[Kind]
    paces: Table[Pace]
    hulls: Table[Hull]
    wishes: Table[Wish]
    prices: Table[Prices]
    nm: NDArray[np.float64]
    allowed: NDArray[np.bool_]  # by kind and site


class State(NamedTuple):
    hulls: Table[HullState]
    sites: Table[SiteState]
    berths: Table[BerthState]


class Ledger(NamedTuple):
    """The state before each block and the block's score. Rows from `blocks + 1` on hold a trial's."""

    blocks: int
    hulls: Table[Table[HullState]]
    sites: Table[Table[SiteState]]
    berths: Table[Table[BerthState]]
    scores: Table[Score]  # row `blocks` is for what is left undone at the end
    unsaved: Table[bool]  # by slot: changed since the best plan was saved
    legs: Table[Table[Leg]]  # by slot; those of the current plan only after a full decode


class Draft(NamedTuple):
    """The copy of the list that a move edits."""

    voyages: Table[Voyage]
    touched: Table[int]
    marked: Table[bool]
    found: Table[int]
    cursor: Table[Cursor]
    ends: Table[SiteState]  # of the current plan


@cache
def _dtype(record: type) -> np.dtype[Any]:
    plain = {int: np.int64, float: np.float64, bool: np.bool_}
    fields = [
        (name, plain[hint]) if hint in plain else (name, _dtype(Stop), (MAX_STOPS,))
        for name, hint in get_type_hints(record).items()
    ]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def table(record: type, *shape: int) -> Any:
    """A zeroed array of records."""
    return np.zeros(shape, _dtype(record))


def filled(record: type, rows: list[dict[str, Any]]) -> Any:
    result = table(record, len(rows))
    for name in rows[0] if rows else ():
        result[name] = [row[name] for row in rows]
    return result


def array(records: object) -> Any:
    """A table as the NumPy array that it is, for work on whole columns."""
    return records
