"""Ships' routes as the kernels see them. Each class describes a NumPy record."""

from typing import Any, NamedTuple

from fgsp._solvers.continuous.search.tables.records import Table
from fgsp._solvers.continuous.search.tables.voyages import Editor

GRADE_BITS = 5  # `Position.grades` counts each grade's lots in so many bits
GRADES = 12


class Job:
    """A lift, or the discharge of one lift's oil. Discharges in a row at one port share a call."""

    shipment: int  # none: it stays on its ship
    grade: int
    lots: int  # the change in the lots on board
    baseline: int
    volume_m3: float
    opens_h: float  # for pumping to start
    wanted_by_h: float  # to keep the margin and the buffer
    late_from_h: float
    late_cost_per_h: float
    due_h: float
    trip_h: float  # from its mooring until its oil is ashore, at the least


class Placing:
    """Where a job is now."""

    vessel: int  # none: on no ship
    site: int
    least_speed: int
    speed: int
    shares_call: bool  # with the job before it
    moor_h: float
    start_h: float
    end_h: float


class Shipment:
    """A lift and its discharge, which move together."""

    lift: int
    discharge: int
    cargo: int
    outside_cost: float  # or a penalty, if the fleet must carry it
    may_go_outside: bool
    first_port: int  # of those that it may go to
    end_port: int


class Position:
    """A ship after some of its jobs."""

    here: int
    on_voyage: bool
    grades: int
    grade_count: int
    free_h: float
    start_h: float  # of its last call
    slack_h: float  # by which its voyage so far could start later
    off_hire_h: float  # when its voyage must be over
    load_m3: float
    cost: float  # with penalties
    is_late: bool


class Route:
    count: int
    cost: float
    is_late: bool
    is_saved: bool  # during a step, so that it can be undone
    spare: bool  # it starts just like the ship before it


class Cooling:
    """How a run is to go, and where it stands. Temperatures and prices are money."""

    steps: int  # to make in this call
    temperature: float
    any_lateness: float
    late_hour: float
    hour_short: float
    noise: float
    pooled_within: float
    cost: float
    best_cost: float
    work: int  # jobs timed


class Insertion:
    """The best way found so far to place a shipment."""

    vessel: int
    lift_at: int
    discharge_at: int  # both are positions in the route as it is
    port: int
    cost: float


class Plan(NamedTuple):
    routes: Table[Route]  # by vessel
    order: Any  # jobs, by vessel and position
    placings: Table[Placing]  # by job


class Pool(NamedTuple):
    """The cheapest route met for each vessel and set of shipments, in an open hash table."""

    keys: Any
    vessels: Any
    counts: Any
    costs: Any
    plan_costs: Any  # of the cheapest plan that had it
    jobs: Any  # by slot and position
    sites: Any


class Workspace(NamedTuple):
    jobs: Table[Job]
    shipments: Table[Shipment]
    ports: Table[int]
    neighbours: Any  # by shipment, the most alike first
    rivals: Any  # jobs that may want a berth at a site: `rivals[first_rival[site] : first_rival[site + 1]]`
    first_rival: Any
    job_keys: Any  # random numbers, for the pool
    current: Plan
    saved: Plan  # the routes that a step has changed, as they were
    best: Plan
    positions: Table[Table[Position]]  # by vessel, before each job and after the last
    trial: Table[Position]  # scratch
    trial_placing: Table[Placing]
    last_vessel: Table[int]  # by shipment
    removed: Table[int]
    sort_keys: Table[float]
    insertion: Table[Insertion]
    cooling: Table[Cooling]
    editor: Table[Editor]
    pool: Pool
