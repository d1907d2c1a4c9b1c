"""A plan as one list of calls for each ship, and the buffers that the kernels need to anneal it."""

from typing import Any, NamedTuple

from fgsp._solvers.continuous.search.tables.records import Table
from fgsp._solvers.continuous.search.tables.voyages import Editor

AS_NEEDED = -1.0  # for a volume: all that is on board, or all that the FPSO has yet to give up
# For a speed: the cheapest that is in time for the volume wanted, or for the least volume.
FOR_ALL = -1
FOR_LEAST = -2
# For a gap: the first in which so much of the volume wanted fits.
FITS_MOST = -1
FITS_ALL = -2
FITS_LEAST = -3


class Call:
    """It moves as much of `wanted_m3` as the ship, the tank and the open hours allow."""

    ship: int
    site: int
    gap: int  # the open stretch that it keeps to, by the closure that ends it
    speed: int
    waits: bool  # for oil or ullage
    wanted_m3: float
    turn_h: float  # calls that are ready before this hour are decoded first
    # Set by decoding:
    position: int  # in its route
    step: int
    option: int  # the speed
    start_h: float
    moved_m3: float  # negative until it is decoded
    load_m3: float  # afterwards
    lost_m3: float
    late_h: float
    waited_h: float  # for oil or ullage
    slack_h: float  # by which it could start later, but for other calls


class Route:
    count: int
    fixed_cost: float
    absent: bool  # from the fleet that the run may use
    spare: bool  # it is just like the ship before it
    estimate: float  # its cost if it never hurried, waited or pumped
    # During a move:
    touched: bool
    first_changed: int
    old_count: int
    old_estimate: float


class SiteTank:
    """A site's tank, as a level that grows. With no tank, the level is endless and nothing is lost."""

    rate: float
    limit_m3: float
    until_h: float
    safe_m3: float  # from this level at hour 0 it would never pass its limit
    weight: float  # of a violation there


class ShipState:
    next_call: int
    here: int
    free_h: float
    load_m3: float
    slack_h: float  # by which its voyage so far could start later
    spare_h: float  # the most that other volumes could bring it forward
    turn_h: float


class SiteState:
    level_m3: float  # at hour 0, less all that has been moved or lost
    start_h: float  # of the last transfer
    free_h: float  # of the berth that is free first
    other_free_h: float
    violation: float  # in money
    spare_m3: float  # the most that its calls so far could move besides


class Score:
    excess: float  # over the estimates
    penalty: float
    lasting: float  # the part of the penalty that no other volumes could end


class Breach:
    """Oil that is lost, or a call that is late."""

    site: int
    ship: int
    call: int
    hour: float
    lost_m3: float
    late_h: float


class Cursor:
    """The calls of a site or a ship, gone through from the last."""

    later: int  # the step of the call that was added last
    moor_by_h: float  # for that call
    level_m3: float
    lost_m3: float


class Arc:
    """Of the network that oil is balanced on."""

    head: int
    back: int  # the arc the other way
    room_m3: float  # negative: it is past its limit


class Node:
    mark: int  # of the last search that reached it
    by: int  # arc
    shut: int  # the mark of the failed search that shut it in: no way leads to a node that is shut later
    queued: int  # the node at this place in the search's queue


class Cooling:
    """How a run is to go, and where it stands. Temperatures are in money."""

    moves: int
    hot: float
    cold: float
    first_weight: float
    last_weight: float
    steps: int
    value: float
    violation: float
    breaches: int
    mends_due: int
    mark: int  # of the last search for a cycle
    # Of the move in hand:
    first_step: int
    gap: int  # for calls that lose theirs
    near_h: float  # negative: anywhere
    site: int  # that is in breach


class Kept:
    """The best plan of a run, by its cost and this multiple of its violation."""

    weight: float
    most_violation: float
    count: int
    cost: float
    violation: float


class Workspace(NamedTuple):
    """The states are those before each step of decoding; their last row is scratch."""

    cooling: Table[Cooling]
    editor: Table[Editor]
    routes: Table[Route]
    tanks: Table[SiteTank]
    leg_costs: Any  # the least, with the call's; by class, origin and site
    mix: Table[int]
    calls: Table[Table[Call]]  # by ship
    old_calls: Table[Table[Call]]
    clipboard: Table[Table[Call]]  # two rows
    ships: Table[Table[ShipState]]
    sites: Table[Table[SiteState]]
    scores: Table[Score]
    sailing: Table[int]  # scratch
    breaches: Table[Breach]
    made: Table[Call]  # by step, in the move in hand
    cursors: Table[Cursor]
    arcs: Table[Arc]
    nodes: Table[Node]
    kept: Table[Kept]
    kept_calls: Table[Table[Call]]
