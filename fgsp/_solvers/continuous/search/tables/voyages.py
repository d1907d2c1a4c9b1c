"""A plan as the kernels see it: a list of voyages without times, and what decoding it gives."""

from typing import NamedTuple

from fgsp._solvers.continuous.search.tables.records import Lot, Table

FLEET, OPENING, OUTSIDE, UNLIFTED = range(4)


class Voyage:
    """One slot of the list. Voyages get ships, oil and berths in list order.

    An OPENING one is what its ship is on at the start. An OUTSIDE or UNLIFTED one is a single stop that
    holds a cargo's place in the list, so every cargo is in the list exactly once.
    """

    count: int  # of stops; 0 marks a free slot
    role: int
    vessel_class: int
    vessel: int  # none: left to the decoder
    takes_first_ship: bool  # the one that is there first, not the cheapest that is in time
    prompt: bool  # it does not leave later to save waiting
    edited: bool  # since it was last stowed, which sets the fields below
    part_count: int
    anchors: int  # stops that no move may lose: cargoes' lifts and kept calls
    duration_h: float  # from its first mooring, with no waiting
    onward_cost: float
    estimate: float  # its cost if it never waited, and began with the cheapest ballast leg


class Stop:
    """A discharge moves `cargo` if it has one, else up to `volume_m3` of `grade`. With neither, it moves
    the cargoes that may go there and up to `volume_m3` of the rest. The last stop moves all."""

    site: int
    speed: int  # none: the cheapest
    cargo: int
    grade: int
    baseline: int
    lag: int  # so many other voyages, or parts of them, are decoded before this stop
    volume_m3: float
    not_before_h: float
    was_h: float  # its start in the current plan, for refitting; 0 if it is new
    # Set by stowing:
    laden: bool  # on arrival
    option: int  # the speed
    first_part: int
    end_part: int
    moved_m3: float
    mooring_h: float
    transfer_h: float
    opens_h: float  # for pumping to start
    due_h: float
    wanted_by_h: float  # to keep the buffer


class Part:
    """A lot, or some of one, that a stop moves."""

    tank: int  # none if there is none, or if an earlier part of the stop has it
    grade: int
    cargo: int
    volume_m3: float
    tank_m3: float  # of all the stop's parts for that tank


class Leg:
    """A stop with its times."""

    vessel: int
    speed: int
    berth: int
    depart_h: float
    start_h: float
    free_h: float  # its end or, if it overruns, the closure's start: so one breach does not cause more
    wait_h: float  # that is paid for
    oil_wait_h: float  # for oil or ullage
    lost_m3: float  # since the tank's call before


class Score:
    """Plans rank by the fields up to `cost`, in order. The annealer lowers `estimate` + `excess`."""

    broken: float  # how far rules are broken
    missed: float  # cargoes
    lost_m3: float  # without a price, or short of an end stock
    harm: float  # in a total only: the cost of losses and lateness, beyond what is tolerated
    firm: float  # calls that break the firm rule
    short_h: float  # of the safety margin
    unkept_h: float  # the other preferences, as hours of buffer
    cost: float  # in a total only; with the price of changes to an earlier plan
    estimate: float
    excess: float
    penalty: float  # the part of the excess that stands for all but cost, and for priced losses
    loss_cost: float
    late_cost: float
    deferred: int  # voyages that are partly decoded after a block


class VesselState:
    origin: int
    used: bool
    on_voyage: bool
    slot: int  # of its partly decoded voyage
    next_stop: int
    lag: int
    free_h: float
    credit: float  # the onward cost that it was charged


class TankState:
    step: int  # at `start_h`
    taken_m3: float  # moved or lost
    by_horizon_m3: float  # kept only where there is an end stock
    start_h: float  # of the last transfer
    end_h: float
    last_m3: float  # of all transfers over just those hours
    last_lost_m3: float  # during them
    lost_m3: float  # these two only steer the penalties
    short_h: float


class BerthState:
    site: int
    free_h: float
    gap_from_h: float  # one idle stretch before `free_h` is remembered
    gap_to_h: float


class VoyageList(NamedTuple):
    """The last slot is scratch."""

    voyages: Table[Voyage]
    stops: Table[Table[Stop]]
    parts: Table[Table[Part]]


class State(NamedTuple):
    vessels: Table[VesselState]
    tanks: Table[TankState]
    berths: Table[BerthState]


class Undo(NamedTuple):
    """What timing a voyage overwrote."""

    tanks: Table[TankState]  # by part
    berths: Table[BerthState]  # by stop
    scores: Table[Score]  # of the attempt in hand


class Checkpoints(NamedTuple):
    """The current plan's state before each block of slots, and each block's score.

    Row `blocks` is for the end of the list, and the row after it is scratch.
    """

    blocks: int
    block_size: int
    vessels: Table[Table[VesselState]]
    tanks: Table[Table[TankState]]
    berths: Table[Table[BerthState]]
    scores: Table[Score]
    excess: Table[float]  # by slot
    legs: Table[Table[Leg]]  # by slot; the last row is scratch
    undo: Undo


class Editor:
    random_state: int
    first_slot: int  # moves keep to these
    end_slot: int
    reach: int  # how far a voyage is mostly moved
    fits_classes: bool  # in this move, a voyage's class follows its load
    part_load_bias: float  # the stage's
    touched: int
    failed: int  # the slot that could not be decoded


class Refit:
    """Where the refitting of a voyage stands."""

    active: bool  # during this move
    least_share: float  # that a volume may be cut to
    vessel: int
    here: int
    tank: int  # of the stop in hand
    free_h: float
    load_m3: float
    earlier_m3: float  # that the voyage has already taken from this tank


class Candidate(NamedTuple):
    """The copy of the list that a move edits, with what a move may know of the current plan."""

    plan: VoyageList
    editor: Table[Editor]
    touched: Table[int]
    marked: Table[bool]  # by slot
    found: Table[int]  # scratch
    hold: Table[Lot]  # scratch
    refit: Table[Refit]
    owed_m3: Table[float]  # by FPSO, while refitting
    given_up_m3: Table[float]  # by FPSO, scratch
    ends: Table[TankState]
    legs: Table[Table[Leg]]
