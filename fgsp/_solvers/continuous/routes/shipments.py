"""A timetable as shipments with windows, and back.

With each call's volume and its turn at its tank fixed, the tank's limits become a window for the call: from
when the oil or ullage is there, until the tank would be full. Any times within those windows keep the limits.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.instance import Cargo, Instance, Lot, Preferences, Ship, Site, Tank
from fgsp._solvers.continuous.parameters import ROUTING
from fgsp._solvers.continuous.timetable import Route, Timetable, Visit

_NOISE_M3 = 1e-3


@dataclass(eq=False)
class Job:
    """A lift, or the discharge of one lot that was lifted or on board."""

    site: Site
    lot: Lot
    volume_m3: float
    visit: Visit  # that it was part of
    lots: int = 0  # the change in the lots on board
    opens_h: float = 0
    wanted_by_h: float = math.inf
    late_from_h: float = math.inf
    late_cost_per_h: float = 0
    due_h: float = math.inf
    discharges: list["Job"] = field(default_factory=list)  # of a lift


@dataclass(frozen=True)
class Shipment:
    lift: Job
    discharge: Job
    cargo: Cargo | None
    ports: list[int]


class Shipments:
    def __init__(
        self, instance: Instance, timetable: Timetable, preferences: Preferences, afresh: bool = False
    ) -> None:
        """`afresh` keeps nothing of the routes, nor any lift that the cargoes leave no need for."""
        self.afresh = afresh
        self._instance = instance
        self._preferences = preferences
        self.routes = [(ship, self._jobs_of(ship, visits)) for ship, visits in timetable if ship]
        self.outside = self._left_out(timetable)  # lifts
        self.jobs = [job for _, jobs in self.routes for job in jobs]
        self.jobs += [job for lift in self.outside for job in (lift, *lift.discharges)]
        self.jobs.sort(key=lambda job: (job.lot.cargo or "", job.site.is_port))  # the same from turn to turn
        at_site = defaultdict(list)
        for job in sorted(self.jobs, key=self._turn_h):
            at_site[job.site].append(job)
        if afresh:
            self._drop({job for fpso in instance.fpsos for job in self._needless(fpso, at_site[fpso])})
        kept = set(self.jobs) - {job for lift in self.outside for job in lift.discharges}
        for job in self.jobs:
            self._set_window(job)
        for tank in instance.tanks:
            self._keep_tank(
                tank, [job for job in at_site[tank.site] if tank.holds(job.lot.grade) and job in kept]
            )
        for job in self.jobs:
            job.due_h = max(job.due_h, job.opens_h)
            job.wanted_by_h = max(job.opens_h, min(job.wanted_by_h, job.due_h))
        self.movable = [self._shipment(job) for job in self.jobs if self._is_movable(job)]

    def _needless(self, fpso: Site, lifts: list[Job]) -> Iterator[Job]:
        """Bring the FPSO's cargoes to nominal, and yield the other lifts that it can do without."""
        free = [lift for lift in lifts if self._is_movable(lift) and not lift.discharges[0].site.tanks]
        for lift in free:
            if cargo := self._instance.cargo_named.get(lift.lot.cargo or ""):
                classes = (each for each in self._instance.classes if cargo.name in each.cargoes)
                most_m3 = max((float(each.most_m3[fpso.index]) for each in classes), default=math.inf)
                lift.volume_m3 = lift.discharges[0].volume_m3 = max(
                    cargo.least_m3, min(cargo.nominal_m3, most_m3)
                )
        for lift in sorted((lift for lift in free if not lift.lot.cargo), key=lambda lift: lift.volume_m3):
            others = [other for other in lifts if other is not lift]
            if others and self._clash_h(fpso, others) <= self._clash_h(fpso, lifts):
                lifts = others
                yield lift

    def _turn_h(self, job: Job) -> float:
        """The hour by which it takes its turn at its tank: within its laycan, however late it is now."""
        cargo = None if job.site.is_port else self._instance.cargo_named.get(job.lot.cargo or "")
        return min(job.visit.start_h, cargo.laycan.to_h) if cargo and self.afresh else job.visit.start_h

    def _clash_h(self, fpso: Site, lifts: list[Job]) -> float:
        """By how much these lifts' windows close before they open, or leave the tank to fill."""
        tank = fpso.tanks[0]
        for lift in lifts:
            self._set_window(lift)
        self._keep_tank(tank, lifts)
        left_m3 = max(tank.excess_m3, tank.end_excess_m3) - sum(lift.volume_m3 for lift in lifts)
        clashes_h = (lift.opens_h - min(lift.due_h, lift.late_from_h) for lift in lifts)
        return sum(
            max(0.0, hours) for hours in (left_m3 / max(tank.top_rate, 1), *clashes_h) if hours > _NOISE_M3
        )

    def _drop(self, lifts: set[Job]) -> None:
        gone = lifts | {job for lift in lifts for job in lift.discharges}
        self.jobs = [job for job in self.jobs if job not in gone]
        self.routes = [(ship, [job for job in jobs if job not in gone]) for ship, jobs in self.routes]

    def _jobs_of(self, ship: Ship, visits: tuple[Visit, ...]) -> list[Job]:
        """Each discharge is matched with the lifts of its lot, the oldest first."""
        jobs: list[Job] = []
        aboard: dict[Lot, list[tuple[Job | None, float]]] = defaultdict(list)
        aboard |= {lot: [(None, volume_m3)] for lot, volume_m3 in ship.on_board.items()}
        for visit in visits:
            site = self._instance.sites[visit.site]
            first = len(jobs)
            for lot, volume_m3 in visit.moved.items():
                if site.is_port:
                    jobs += _discharges(site, visit, lot, volume_m3, aboard[lot])
                elif volume_m3 > VOLUME_TOLERANCE_M3:
                    jobs.append(Job(site, lot, volume_m3, visit, lots=1))
                    aboard[lot].append((jobs[-1], volume_m3))
            if len(jobs) == first:  # a call that moves nothing
                jobs.append(Job(site, next(iter(visit.moved), Lot(site.grade)), 0.0, visit))
        return jobs

    def _left_out(self, timetable: Timetable) -> list[Job]:
        """The cargoes that the fleet does not carry, each with the discharge that it would need."""
        instance = self._instance
        lifts = []
        carried = {job.lot.cargo for _, jobs in self.routes for job in jobs}
        outside = {
            lot.cargo: visit
            for ship, visits in timetable
            if not ship
            for visit in visits
            for lot in visit.moved
        }
        for fpso, cargo in ((f, c) for f in instance.fpsos for c in f.cargoes if c.name not in carried):
            visit = outside.get(cargo.name) or Visit(
                fpso.index, 0, sum(cargo.laycan) / 2, {cargo.lot: cargo.nominal_m3}
            )
            lifts.append(lift := Job(fpso, cargo.lot, visit.volume_m3, visit, lots=1))
            ports = [] if cargo.outside_only else self._ports_for(lift)
            for port in sorted(ports, key=lambda port: bool(port.tanks))[:1]:
                landing = Visit(port.index, 0, visit.start_h, visit.moved)
                lift.discharges.append(Job(port, cargo.lot, lift.volume_m3, landing, lots=-1))
        return lifts

    def _ports_for(self, lift: Job) -> list[Site]:
        """The nearest first."""
        instance = self._instance
        cargo = instance.cargo_named.get(lift.lot.cargo or "")
        ports = [instance.sites[cargo.port]] if cargo and cargo.port is not None else instance.ports
        nm = instance.nm[lift.site.index]
        return sorted(
            (port for port in ports if instance.takes(port, lift.lot)), key=lambda port: nm[port.index]
        )

    def _set_window(self, job: Job) -> None:
        instance = self._instance
        site = job.site
        visit = job.visit
        free_h = max(site.berth_free_h, instance.state.now_h) + site.slowest.mooring_h
        job.opens_h = max(site.first_h, free_h if instance.is_revision else 0)
        job.due_h = site.last_h
        job.wanted_by_h = math.inf
        if cargo := instance.cargo_named.get(job.lot.cargo or ""):
            window = cargo.window(site.is_port)
            job.opens_h = max(job.opens_h, window.from_h)
            job.wanted_by_h = window.wanted_by_h(self._preferences.buffer_h)
            if cargo.late_cost_per_h is None:
                job.due_h = min(job.due_h, window.to_h)
            else:
                job.late_from_h = window.to_h
                job.late_cost_per_h = cargo.late_cost_per_h
        if visit.earlier is not None:  # it waits for its old hour, unless that is too late now
            call = instance.earlier_calls[visit.earlier]
            job.opens_h = max(job.opens_h, min(call.start_h, visit.start_h))
            job.due_h = min(job.due_h, call.start_h) if call.keep_start else job.due_h

    def _keep_tank(self, tank: Tank, jobs: list[Job]) -> None:
        """Narrow the windows of its jobs, which are in order. A priced loss is taken as it is."""
        margin_h = self._preferences.margin_h if tank.is_fpso else 0
        gone_m3 = 0.0
        for job in jobs:
            start_h = job.visit.start_h
            pumping_h = tank.site.quickest.pumping_h(job.volume_m3)
            full_h = tank.hour_past(gone_m3 + tank.limit_m3 + _NOISE_M3)
            if tank.loss_price is not None and not self.afresh and full_h < min(start_h, tank.until_h):
                gone_m3 = tank.level_at(min(start_h, tank.until_h)) - tank.limit_m3
                full_h = start_h
            gone_m3 += job.volume_m3
            if (ready_h := tank.hour_past(gone_m3 - _NOISE_M3) - pumping_h) < math.inf:
                job.opens_h = max(job.opens_h, ready_h, tank.start_h)
            if full_h < tank.until_h:
                job.due_h = min(job.due_h, full_h)
            if tank.has_end_stock and start_h < tank.horizon_h:
                job.due_h = min(job.due_h, max(start_h, tank.horizon_h - pumping_h))
            if margin_h:
                job.wanted_by_h = min(job.wanted_by_h, full_h - margin_h)

    def _is_movable(self, job: Job) -> bool:
        if len(job.discharges) != 1 or job.discharges[0].lots == 0:
            return False
        links = (each.visit.earlier for each in (job, *job.discharges))
        calls = [self._instance.earlier_calls[link] for link in links if link is not None]
        return not any(call.keep_ship or call.keep_start or call.keep_volume for call in calls)

    def _shipment(self, lift: Job) -> Shipment:
        (discharge,) = lift.discharges
        ports = [discharge.site]
        if not discharge.site.tanks:
            others = [port for port in self._ports_for(lift) if not port.tanks and port is not discharge.site]
            ports += others[: ROUTING.ports - 1]
        cargo = self._instance.cargo_named.get(lift.lot.cargo or "")
        return Shipment(lift, discharge, cargo, [port.index for port in ports])

    def outside_route(self, carried: set[Job]) -> Route:
        """The lifts of the cargoes that no ship carries and that may go outside."""
        visits = []
        for lift in (job for job in self.jobs if job.lots > 0 and job not in carried):
            cargo = self._instance.cargo_named.get(lift.lot.cargo or "")
            if cargo and cargo.may_go_outside:
                is_new = lift not in self.outside or not lift.opens_h <= lift.visit.start_h <= lift.due_h
                visit = lift.visit._replace(speed=0, moved={lift.lot: lift.volume_m3}, depart_h=None)
                visits.append(visit._replace(start_h=lift.opens_h) if is_new else visit)
        return Route(None, tuple(visits))


def _discharges(
    site: Site, visit: Visit, lot: Lot, volume_m3: float, aboard: list[tuple[Job | None, float]]
) -> list[Job]:
    """`aboard` has each lift of the lot with what is left of it, and is updated."""
    jobs = []
    while aboard and volume_m3 > VOLUME_TOLERANCE_M3:
        lift, left_m3 = aboard.pop(0)
        is_last = left_m3 <= volume_m3 + VOLUME_TOLERANCE_M3
        jobs.append(Job(site, lot, left_m3 if is_last else volume_m3, visit, lots=-int(is_last)))
        if lift:
            lift.discharges.append(jobs[-1])
        if not is_last:
            aboard.insert(0, (lift, left_m3 - volume_m3))
        volume_m3 -= jobs[-1].volume_m3
    return jobs
