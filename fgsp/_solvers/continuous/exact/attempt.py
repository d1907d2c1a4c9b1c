"""Running the CP-SAT model within a solve's limits, and making its schedules real."""

import time
from dataclasses import replace
from itertools import count

from cpsat_models.schedule import data
from cpsat_models.schedule.model import Outcome, solve_schedule
from cpsat_models.search import Limits
from fgsp._model.plan import Plan
from fgsp._solvers.continuous.exact.appraisal import Appraisal
from fgsp._solvers.continuous.exact.retime import fit
from fgsp._solvers.continuous.exact.scaling import Scaling
from fgsp._solvers.continuous.exact.tables import Lot, Tables
from fgsp._solvers.continuous.exact.timetable import Route, Timetable, Visit, plan_of

_RETIMING_S = 0.3
_WORK_PER_S = 0.25  # CP-SAT's deterministic seconds on these models
Kept = dict[int, tuple[str, Visit]]  # by slot: the ship and the visit that it keeps


class Attempts:
    """The best timetable so far, and the time and work that are left."""

    def __init__(self, tables: Tables, limits: Limits, margin_h: float, given: Timetable | None) -> None:
        self.tables, self.margin_h, self._limits = tables, margin_h, limits
        self._deadline, self._work = time.monotonic() + limits.seconds, limits.work
        self.best = self._given = None if given is None else Appraisal(tables, given, margin_h)

    @property
    def valid(self) -> Appraisal | None:
        return self.best if self.best and self.best.valid else None

    def over(self) -> bool:
        out_of_work = self._work is not None and self._work < 0.02 * (self._limits.work or 1)
        return out_of_work or time.monotonic() > self._deadline - 0.02 or self._limits.should_stop()

    def share(self, part: float) -> Limits:
        """This part of what is left, with a seed of its own. Its work counts as spent."""
        self._limits = replace(self._limits, seed=self._limits.seed + 1)
        work = None if self._work is None else self._work * part
        if self._work is not None:
            self._work *= 1 - part
        left_s = self._deadline - time.monotonic()
        # With a work limit the clock only ends the whole, so that one seed gives one result.
        return replace(self._limits, seconds=left_s * (part if work is None else 1), work=work)

    def part_for(self, seconds: float) -> float:
        """The part of what is left that is about this much computing."""
        left_s = self._deadline - time.monotonic() if self._work is None else self._work / _WORK_PER_S
        return seconds / left_s if left_s > 1.5 * seconds else 1.0

    def improvement(self) -> Plan | None:
        best = self.best
        return plan_of(self.tables, best.timetable, best.cost) if best and best is not self._given else None

    def run(
        self,
        scaling: Scaling,
        problem: data.Problem,
        slots: list[data.Slot],
        part: float,
        *,
        kept: Kept | None = None,
    ) -> Outcome:
        def on_schedule(schedule: data.Schedule) -> bool:
            timetable = _timetable(scaling, slots, schedule, kept or {})
            soon = time.monotonic() + _RETIMING_S if self._work is None else self._deadline
            found = fit(self.tables, timetable, self.margin_h, min(soon, self._deadline))
            if self.best is None or found.beats(self.best):
                self.best = found
            return found.valid and problem.most_cost is None

        any_will_do = problem.most_cost is None and not scaling.purpose.soft
        return solve_schedule(problem, slots, self.share(part), on_schedule, any_will_do=any_will_do)


def _visits(scaling: Scaling, site: int, call: data.Call) -> list[Visit]:
    """A slot's call, or a guess at its repeats for the linear program to start from."""
    place, start_h, end_h = scaling.tables.sites[site], call.start * scaling.unit_h, call.end * scaling.unit_h
    moved = {scaling.lots[lot]: units * scaling.unit_m3 for lot, units in call.moved.items()}
    if place.fpso and not moved:
        moved = {Lot(place.fpso.grade): 0.0}
    if not call.repeated:
        return [Visit(site, call.speed, start_h, moved)]
    if len(moved) > 1 or any(lot.cargo for lot in moved):
        parts = [{lot: m3} for lot, m3 in moved.items()]
    else:
        parts = [{lot: m3 / 2 for lot, m3 in moved.items()}] * 2
    last_h = max(start_h, end_h - place.pumping_h(sum(parts[-1].values())))
    step_h = (last_h - start_h) / max(len(parts) - 1, 1)
    return [Visit(site, call.speed, start_h + number * step_h, part) for number, part in enumerate(parts)]


def _timetable(scaling: Scaling, slots: list[data.Slot], schedule: data.Schedule, kept: Kept) -> Timetable:
    def visits(calls: list[data.Call]) -> tuple[Visit, ...]:
        found = []
        for call in calls:
            pinned = call.slot in kept and kept[call.slot][1].pinned
            found += [kept[call.slot][1]] if pinned else _visits(scaling, slots[call.slot].place, call)
        return tuple(found)

    routes: dict[str, Route] = {}
    taken = {name for name, _ in kept.values()}
    for fleet, calls in sorted(schedule.ships, key=lambda ship: (ship[0], ship[1][0].start)):
        ships = scaling.classes[fleet]
        former = [kept[call.slot][0] for call in calls if call.slot in kept]
        former = [name for name in former if name not in routes]
        fresh = (f"{ships.tanker.name}-{number}" for number in count(1))
        name = ships.vessel.name or (
            former[0] if former else next(n for n in fresh if n not in {*routes, *taken})
        )
        routes[name] = Route(name, ships, visits(calls))
    return (*routes.values(), Route("", None, visits(schedule.outside)))
