"""What a replay is given: places, ships and their calls, with disturbances as timelines."""

from typing import NamedTuple

from sim.clock import MooringHours
from sim.events import Lots
from sim.timeline import STEADY, Timeline


class Storage(NamedTuple):
    capacity_m3: float
    min_stock_m3: float
    stock_m3: float
    rate: Timeline  # production or consumption, in m³/h
    watched_until_h: float  # after this nothing is lost, and the stock runs on
    grade: str | None = None  # none: it pools all grades
    priced: bool = False  # every drop lost counts, even within the tolerance


class Place(NamedTuple):
    name: str
    loads: bool  # ships load here (an FPSO) or discharge (a port)
    berths: int | None = None
    storages: tuple[Storage, ...] = ()
    closed: Timeline = STEADY
    rough: Timeline = STEADY  # no ship connects
    pumping: Timeline = STEADY
    mooring_hours: MooringHours | None = None


class Stretch(NamedTuple):
    depart_h: float  # as planned: the ship is never earlier
    sail_h: float


class Call(NamedTuple):
    place: str
    passage: tuple[Stretch, ...]
    moor_h: float  # as planned
    volume_m3: float
    lots: Lots  # they add up to the volume, within the tolerance
    transfer_h: float  # the part of pumping that does not depend on the volume
    h_per_m3: float
    mooring_h: float


class Ship(NamedTuple):
    name: str
    capacity_m3: float
    calls: tuple[Call, ...]
    available_h: float
    hold: Lots
    on_voyage: bool = False  # from `available_h`
    under_way: Timeline = STEADY  # its pace at sea; stopped, it neither leaves nor moors
    alongside: Timeline = STEADY  # what pauses its mooring and pumping
    off_hire: Timeline = STEADY  # it begins no voyage


class World(NamedTuple):
    places: tuple[Place, ...]
    ships: tuple[Ship, ...]
    end_h: float  # a ship that is stuck indefinitely is followed until then
