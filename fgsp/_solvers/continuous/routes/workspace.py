"""Shipments as the records of the route kernels, and their routes as a timetable."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from fgsp._solvers.continuous.instance import Instance, Lot, Ship
from fgsp._solvers.continuous.parameters import ROUTING
from fgsp._solvers.continuous.routes import records as t
from fgsp._solvers.continuous.routes.shipments import Job, Shipments
from fgsp._solvers.continuous.search.moves.sampling import random_state
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables.problem import Setup
from fgsp._solvers.continuous.search.tables.voyages import Editor
from fgsp._solvers.continuous.timetable import Route, Timetable, Visit, legs

_MOST_POOLED_JOBS = 48  # of one route
_SPARE_JOBS = 16  # by which a route may grow past twice the longest

Sequences = dict[int, list[tuple[int, int]]]  # by vessel: each job with its site


class Tables:
    """What does not change while the same shipments are searched."""

    def __init__(self, setup: Setup, shipments: Shipments) -> None:
        self.setup = setup
        self.shipments = shipments
        self.number = {job: index for index, job in enumerate(shipments.jobs)}
        self.start = self._given_sequences()
        self.jobs = self._jobs()
        self.ports = np.array([port for each in shipments.movable for port in each.ports], np.int64)
        self.movable = self._movable()
        self.neighbours = self._neighbours()
        self.rivals, self.first_rival = self._rivals()
        self.job_keys = np.random.default_rng(0).integers(1, 2**62, len(self.jobs) + len(setup.ships))

    def _given_sequences(self) -> Sequences:
        spare = defaultdict(list)
        for vessel, ship in reversed(list(enumerate(self.setup.ships))):
            spare[ship].append(vessel)
        moving = {job for each in self.shipments.movable for job in (each.lift, each.discharge)}
        unplaced = moving if self.shipments.afresh else set()
        return {
            spare[ship].pop(): [(self.number[job], job.site.index) for job in jobs if job not in unplaced]
            for ship, jobs in self.shipments.routes
            if spare[ship]
        }

    def _jobs(self) -> Any:
        instance = self.setup.instance
        grades = {grade: index % t.GRADES for index, grade in enumerate(instance.grades)}
        h_per_nm = min(float(vessels.h_per_nm.min()) for vessels in instance.classes)

        def stay_h(job: Job) -> float:
            return job.site.quickest.mooring_h + job.site.quickest.pumping_h(job.volume_m3)

        return r.filled(
            t.Job,
            [
                {
                    "shipment": r.NONE,
                    "grade": grades.get(job.lot.grade, 0),
                    "lots": job.lots,
                    "baseline": r.NONE if job.visit.earlier is None else job.visit.earlier,
                    "volume_m3": job.volume_m3,
                    "opens_h": job.opens_h,
                    "wanted_by_h": job.wanted_by_h,
                    "late_from_h": job.late_from_h,
                    "late_cost_per_h": job.late_cost_per_h,
                    "due_h": job.due_h,
                    "trip_h": stay_h(job)
                    + sum(
                        instance.nm[job.site.index, to.site.index] * h_per_nm + stay_h(to)
                        for to in job.discharges[:1]
                    ),
                }
                for job in self.shipments.jobs
            ],
        )

    def _movable(self) -> Any:
        rows = []
        first_port = 0
        for number, each in enumerate(self.shipments.movable):
            lift = self.number[each.lift]
            discharge = self.number[each.discharge]
            cargo = each.cargo
            self.jobs["shipment"][[lift, discharge]] = number
            rows.append(
                {
                    "lift": lift,
                    "discharge": discharge,
                    "cargo": cargo.index if cargo else r.NONE,
                    "may_go_outside": bool(cargo and cargo.may_go_outside),
                    "outside_cost": (cargo and cargo.outside_cost) or 0,
                    "first_port": first_port,
                    "end_port": first_port + len(each.ports),
                }
            )
            first_port += len(each.ports)
        return r.filled(t.Shipment, rows)

    def _neighbours(self) -> Any:
        """Shipments are alike if their lifts are near in time and place, and so are their ports."""
        instance = self.setup.instance
        movable = self.shipments.movable
        h_per_nm = np.median([vessels.h_per_nm.min() for vessels in instance.classes])
        apart_h = np.zeros((len(movable),) * 2, np.float32)
        for jobs in ([each.lift for each in movable], [each.discharge for each in movable]):
            sites = np.array([job.site.index for job in jobs], int)
            apart_h += instance.nm[np.ix_(sites, sites)] * h_per_nm
        hours = np.array([each.lift.visit.start_h for each in movable])
        apart_h += np.abs(hours[:, None] - hours)
        np.fill_diagonal(apart_h, -1)
        return np.ascontiguousarray(apart_h.argsort(axis=1, kind="stable")[:, : ROUTING.neighbours])

    def _rivals(self) -> tuple[Any, Any]:
        """Only at sites where the berths could run short."""
        sites = self.setup.instance.sites
        wanting: list[set[int]] = [set() for _ in sites]
        for job, index in self.number.items():
            wanting[job.site.index].add(index)
        for each in self.shipments.movable:
            for port in each.ports:
                wanting[port].add(self.number[each.discharge])
        ships = len(self.setup.ships)
        lists = [
            sorted(jobs) if site.berths < min(len(jobs), ships + len(site.cargoes)) else []
            for site, jobs in zip(sites, wanting, strict=True)
        ]
        return np.array([job for jobs in lists for job in jobs], np.int64), np.cumsum([0, *map(len, lists)])

    def workspace(self, sequences: Sequences, pool: t.Pool, scale: float, seed: int) -> t.Workspace:
        """`scale` is the cost of a typical shipment."""
        vessels = len(self.setup.ships)
        jobs = len(self.jobs)
        longest = max([2 * jobs // max(vessels, 1), *map(len, sequences.values())])
        width = min(jobs, 2 * longest + _SPARE_JOBS)
        current, saved, best = (
            t.Plan(r.table(t.Route, vessels), np.zeros((vessels, width), np.int64), r.table(t.Placing, jobs))
            for _ in range(3)
        )
        self._place(current, sequences)
        movable = self.movable.copy()
        movable["outside_cost"][~movable["may_go_outside"]] = ROUTING.unplaced * scale
        prices = ("any_lateness", "late_hour", "hour_short", "noise", "pooled_within")
        cooling = {name: getattr(ROUTING, name) * scale for name in prices} | {"best_cost": r.INFINITY}
        if not self.setup.preferences.asks_anything:
            cooling["hour_short"] = 0
        return t.Workspace(
            jobs=self.jobs,
            shipments=movable,
            ports=self.ports,
            neighbours=self.neighbours,
            rivals=self.rivals,
            first_rival=self.first_rival,
            job_keys=self.job_keys,
            current=current,
            saved=saved,
            best=best,
            positions=self._positions(width),
            trial=r.table(t.Position, 2),
            trial_placing=r.table(t.Placing, 1),
            last_vessel=np.zeros(len(movable), np.int64),
            removed=np.zeros(2 * ROUTING.most_removed, np.int64),
            sort_keys=np.zeros(2 * ROUTING.most_removed),
            insertion=r.table(t.Insertion, 1),
            cooling=r.filled(t.Cooling, [cooling]),
            editor=r.filled(Editor, [{"random_state": random_state(seed)}]),
            pool=pool,
        )

    def _place(self, plan: t.Plan, sequences: Sequences) -> None:
        ships = self.setup.ships
        placings = r.array(plan.placings)
        routes = r.array(plan.routes)
        placings["vessel"] = r.NONE
        placings["site"] = [job.site.index for job in self.shipments.jobs]
        routes["spare"][1:] = [ship is before for before, ship in pairwise(ships)]
        for vessel, sequence in sequences.items():
            routes["count"][vessel] = len(sequence)
            for k, (job, site) in enumerate(sequence):
                plan.order[vessel, k] = job
                placings["site"][job] = site
        for lift in self.shipments.outside:  # an outside ship that stays holds its berth
            if self.jobs["shipment"][self.number[lift]] == r.NONE:
                start_h = lift.visit.start_h
                terms = lift.site.terms
                placing = placings[self.number[lift]]
                placing.vessel = len(ships)
                placing.moor_h = start_h - terms.mooring_h
                placing.end_h = start_h + terms.pumping_h(lift.volume_m3)

    def _positions(self, width: int) -> Any:
        setup = self.setup
        positions = r.table(t.Position, len(setup.ships), width + 1)
        for at, ship, state in zip(positions[:, 0], setup.ships, r.array(setup.start.vessels), strict=False):
            grades = [setup.instance.grades.index(lot.grade) % t.GRADES for lot in ship.on_board]
            at.here = state.origin
            at.on_voyage = state.on_voyage
            at.free_h = state.free_h
            at.load_m3 = ship.cargo_m3
            at.grades, at.grade_count = sum(1 << t.GRADE_BITS * grade for grade in grades), len(set(grades))
            at.start_h = -r.NEVER
            at.off_hire_h = next((from_h for from_h, to_h in ship.off_hire if to_h > state.free_h), r.NEVER)
        return positions

    def timetable(self, plan: t.Plan) -> Timetable:
        setup = self.setup
        jobs = self.shipments.jobs
        routes = []
        carried = set()
        for vessel, sequence in sequences_of(plan).items():
            first_speed = setup.problem.classes[setup.problem.vessels[vessel].vessel_class].first_speed
            visits: list[Visit] = []
            for index, site in sequence:
                job = jobs[index]
                placing = plan.placings[index]
                carried.add(job)
                moved: dict[Lot, float] = dict(visits[-1].moved) if placing.shares_call else {}
                moved[job.lot] = moved.get(job.lot, 0.0) + job.volume_m3
                if placing.shares_call:
                    visits[-1] = visits[-1]._replace(moved=moved)
                else:
                    speed = int(placing.speed - first_speed)
                    start_h = float(placing.start_h)
                    visits.append(
                        job.visit._replace(
                            site=site, speed=speed, start_h=start_h, moved=moved, depart_h=None
                        )
                    )
            latest_h = [
                jobs[index].wanted_by_h for index, _ in sequence if not plan.placings[index].shares_call
            ]
            routes.append(_put_off(setup.instance, setup.ships[vessel], visits, latest_h))
        return _linked_once((*routes, self.shipments.outside_route(carried)))


def _put_off(instance: Instance, ship: Ship, visits: list[Visit], latest_h: list[float]) -> Route:
    """With lifts as much later as saves a wait further on, which the kernels take for granted."""
    passages = list(legs(instance, ship, visits))
    delay_h = 0.0
    for k in reversed(range(len(visits) - 1)):
        stays = instance.sites[visits[k].site].is_port or visits[k].earlier is not None
        delay_h = (
            0.0
            if stays
            else max(0.0, min(delay_h + passages[k + 1].waiting_h, latest_h[k] - visits[k].start_h))
        )
        site = instance.sites[visits[k].site]
        if site.closed or site.has_mooring_hours:
            delay_h = 0.0
        visits[k] = visits[k]._replace(start_h=visits[k].start_h + delay_h)
    return Route(ship, tuple(visits))


def _linked_once(timetable: Timetable) -> Timetable:
    """Of the parts of a discharge that was split, only the first stands for the earlier call."""
    seen: set[int | None] = set()

    def linked(visit: Visit) -> Visit:
        is_repeat = visit.earlier in seen
        seen.add(visit.earlier)
        return visit._replace(earlier=None, pinned=False) if is_repeat else visit

    return tuple(route._replace(visits=tuple(map(linked, route.visits))) for route in timetable)


def sequences_of(plan: t.Plan) -> Sequences:
    sites = r.array(plan.placings)["site"].tolist()
    counts = r.array(plan.routes)["count"].tolist()
    return {
        vessel: [(job, sites[job]) for job in plan.order[vessel, :count].tolist()]
        for vessel, count in enumerate(counts)
        if count
    }


def empty_pool(slots: int) -> t.Pool:
    return t.Pool(
        keys=np.zeros(slots, np.int64),
        vessels=np.zeros(slots, np.int64),
        counts=np.zeros(slots, np.int64),
        costs=np.full(slots, np.inf),
        plan_costs=np.full(slots, np.inf),
        jobs=np.zeros((slots, _MOST_POOLED_JOBS), np.int32),
        sites=np.zeros((slots, _MOST_POOLED_JOBS), np.int16),
    )
