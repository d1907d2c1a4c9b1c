"""A scheduling problem in whole units of time, volume and money, and its solution.

Each `play` is the most by which rounding can make a true schedule seem to miss a rule.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

START = -1  # in place of a leg's origin or a slot's predecessor: where the ship starts
Span = tuple[int, int]  # ends included


class Ratio(NamedTuple):
    over: int
    under: int = 1


NOTHING = Ratio(0)


class Step(NamedTuple):
    """From this time an untouched tank grows at this rate."""

    time: int
    level: int
    rate: Ratio


class Checkpoint(NamedTuple):
    time: int
    excess: int  # what ships must have taken by then, unless it is lost


@dataclass(frozen=True)
class Tank:
    """A level that rises by itself and that ships lower."""

    lots: frozenset[int]
    steps: tuple[Step, ...]
    limit: int  # as a call starts, until the last checkpoint
    checkpoints: tuple[Checkpoint, ...]
    supply: int  # the most that can ever be taken
    play: int = 0
    loss_price: Ratio | None = None  # none: nothing may be lost

    @property
    def need(self) -> int:
        """What ships must take, unless it is lost."""
        return max(0, *(checkpoint.excess - self.play for checkpoint in self.checkpoints))

    @property
    def most_lost(self) -> int:
        return (
            max(0, *(checkpoint.excess + self.play for checkpoint in self.checkpoints))
            if self.loss_price
            else 0
        )


@dataclass(frozen=True)
class Place:
    lifts: bool
    lots: frozenset[int]  # that can be moved here
    starts: Span
    mooring: int = 0
    transfer: int = 0
    pumping: Ratio = NOTHING  # time for each unit moved
    play: int = 0  # in the time that pumping takes
    berths: int | None = None
    closed: tuple[Span, ...] = ()  # a stay ends by the one time or begins from the other
    windows: tuple[Span, ...] | None = None  # in which mooring begins
    must_call: bool = False
    least_lift: int = 0
    parcels: tuple[Span, ...] = ()
    tanks: tuple[Tank, ...] = ()


class Window(NamedTuple):
    opens: int
    closes: int
    late_price: Ratio | None = None  # none: it may not be late


@dataclass(frozen=True)
class Nomination:
    """A lot that is lifted exactly once."""

    volume: Span
    laycan: Window
    fleets: frozenset[int]
    outside_cost: int | None = None  # none: no outside ship may lift it


@dataclass(frozen=True)
class Lot:
    grade: int
    delivery: Window | None = None  # a lot that has one is discharged whole
    nomination: Nomination | None = None


class Leg(NamedTuple):
    speed: int
    time: int  # sailing and mooring
    cost: int  # with all of the call's that does not depend on its volume
    laden: bool = True  # whether the ship may carry cargo at this cost


class CallTerms(NamedTuple):
    pumping: Ratio  # the price of each unit moved
    repeat: int  # the price of a second call straight after the first
    most_load: int  # on board, on arrival and on leaving


@dataclass(frozen=True)
class Fleet:
    """Ships that are alike."""

    count: int
    capacity: int
    available: int
    legs: Mapping[tuple[int, int], tuple[Leg, ...]]  # by origin and destination
    terms: tuple[CallTerms, ...]  # by place
    on_board: Mapping[int, Span]  # by lot
    must_sail: bool = False  # every one of them
    under_way: bool = False  # the first voyage runs from `available`
    off_hire: tuple[Span, ...] = ()
    least_transfer: int = 0
    segregations: int = 1
    waiting_price: Ratio = NOTHING
    pause_price: Ratio = NOTHING  # between repeated calls
    voyage_cost: int = 0
    overtime: Window | None = None  # for the end of a ship's last call


@dataclass(frozen=True)
class Problem:
    places: tuple[Place, ...]
    fleets: tuple[Fleet, ...]
    lots: tuple[Lot, ...]
    latest: int  # for a start
    oil: int  # all that there is to move
    most_cost: int | None = None
    time_play: int = 0
    volume_play: int = 0
    # A slot stands for all the calls that a ship makes in a row at its place, with the rules between the
    # first and the last relaxed. Such calls may cost nothing, so no number of slots would be enough.
    merge_repeats: bool = False
    open_end: bool = False  # ships may stop anywhere, laden or not


class Call(NamedTuple):
    slot: int
    speed: int
    start: int
    end: int
    moved: Mapping[int, int]  # by lot
    repeated: bool = False


class Schedule(NamedTuple):
    ships: list[tuple[int, list[Call]]]  # each with its fleet
    outside: list[Call]
