"""Running the CP-SAT model within a solve's limits, and making its schedules real."""

import time
from dataclasses import replace

from cpsat_models.schedule import data
from cpsat_models.schedule.model import Outcome, solve_schedule
from cpsat_models.search import Limits
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.control import Deadline
from fgsp._solvers.continuous.cpsat.scaling.problem import Scaled
from fgsp._solvers.continuous.cpsat.scaling.units import Units
from fgsp._solvers.continuous.instance import Instance, Lot, Preferences
from fgsp._solvers.continuous.retiming.appraisal import Appraisal
from fgsp._solvers.continuous.retiming.retime import retime
from fgsp._solvers.continuous.timetable import Route, Timetable, Visit

_RETIMING_S = 0.3


class Attempts:
    """The best timetable so far, and the time and work that are left."""

    def __init__(
        self, instance: Instance, limits: Limits, preferences: Preferences, given: Timetable | None
    ) -> None:
        self.instance = instance
        self.preferences = preferences
        self._limits = limits
        self._deadline = time.monotonic() + limits.seconds
        self._work = limits.work
        self.best = self._given = None if given is None else Appraisal(instance, given, preferences)

    @property
    def valid(self) -> Appraisal | None:
        return self.best if self.best and self.best.valid else None

    @property
    def kept_margin_h(self) -> float:
        """The safety margin if the best plan keeps it, so that a better one has to; else 0."""
        return self.preferences.margin_h if self.valid and self.valid.shortfall.margin_h < 1e-3 else 0.0

    def over(self) -> bool:
        out_of_work = self._work is not None and self._work < 0.02 * (self._limits.work or 1)
        return out_of_work or time.monotonic() > self._deadline - 0.02 or self._limits.should_stop()

    def share(self, part: float) -> Limits:
        """This part of what is left, with a seed of its own. Its work counts as spent."""
        self._limits = replace(self._limits, seed=self._limits.seed + 1)
        left_s = self._deadline - time.monotonic()
        if self._work is None:
            return replace(self._limits, seconds=left_s * part)
        # With a work limit the clock only ends the whole, so that one seed gives one result.
        work = self._work * part
        self._work = self._work * (1 - part)
        return replace(self._limits, seconds=left_s, work=work)

    def improvement(self) -> Timetable | None:
        return self.valid.timetable if self.valid and self.valid is not self._given else None

    def run(self, scaled: Scaled, slots: list[int], part: float) -> Outcome:
        """With no cost to beat, it ends at the first valid plan."""
        units, problem, _ = scaled

        def on_schedule(schedule: data.Schedule) -> bool:
            self._offer(_timetable(units, slots, schedule))
            return bool(self.valid) and problem.most_cost is None

        any_will_do = problem.most_cost is None
        limits = self.share(part)
        outcome = solve_schedule(problem, slots, limits, on_schedule, any_will_do=any_will_do)
        if self._work is not None and limits.work:
            self._work += max(0.0, 0.9 * limits.work - outcome.work)  # never all, so that a solve ends
        return outcome

    def _offer(self, timetable: Timetable) -> None:
        left_s = self._deadline - time.monotonic()
        soon = Deadline(
            left_s if self._work is not None else min(_RETIMING_S, left_s), self._limits.should_stop
        )
        found = retime(self.instance, timetable, self.preferences, soon)
        if (shorter := _without_empty_calls(found.timetable)) != found.timetable:
            other = retime(self.instance, shorter, self.preferences, soon)
            found = found if found.beats(other) else other
        if self.best is None or found.beats(self.best):
            self.best = found


def _without_empty_calls(timetable: Timetable) -> Timetable:
    routes = (
        route._replace(visits=tuple(v for v in route.visits if v.pinned or v.volume_m3 > VOLUME_TOLERANCE_M3))
        for route in timetable
    )
    return tuple(route for route in routes if route.visits or not route.ship)


def _visits(units: Units, number: int, call: data.Call) -> list[Visit]:
    """A slot's call, or a guess at its repeats for the linear program to start from."""
    site = units.instance.sites[number]
    start_h = call.start * units.hour
    end_h = call.end * units.hour
    moved = {units.lots[lot]: volume * units.m3 for lot, volume in call.moved.items()}
    if not (site.is_port or moved):
        moved = {Lot(site.grade): 0.0}
    if not call.repeated:
        return [Visit(number, call.speed, start_h, moved)]
    if len(moved) > 1 or any(lot.cargo for lot in moved):
        parts = [{lot: m3} for lot, m3 in moved.items()]
    else:
        parts = [{lot: m3 / 2 for lot, m3 in moved.items()}] * 2
    last_h = max(start_h, end_h - units.terms(site).pumping_h(sum(parts[-1].values())))
    step_h = (last_h - start_h) / max(len(parts) - 1, 1)
    return [Visit(number, call.speed, start_h + at * step_h, part) for at, part in enumerate(parts)]


def _timetable(units: Units, slots: list[int], schedule: data.Schedule) -> Timetable:
    def visits(calls: list[data.Call]) -> tuple[Visit, ...]:
        return tuple(visit for call in calls for visit in _visits(units, slots[call.slot], call))

    by_ship = sorted(schedule.ships, key=lambda ship: (ship[0], ship[1][0].start))
    routes = (Route(units.ships[fleet], visits(calls)) for fleet, calls in by_ship)
    return (*routes, Route(None, visits(schedule.outside)))
