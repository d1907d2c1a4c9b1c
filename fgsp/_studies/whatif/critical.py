"""Critical tasks: how long each voyage can be held before oil is lost or a cargo is late."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import groupby
from math import floor, inf
from typing import NamedTuple

from fgsp._auditing.call_log import Entry, Replayed
from fgsp._auditing.cargoes import appointments
from fgsp._auditing.replay import replayed
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._parallel.pool import run_tasks
from fgsp._studies.whatif.outcome import CriticalTask, CriticalTasks
from sim.events import HOURS
from sim.knock_on import KnockOn
from sim.ripple import CallName
from sim.tank import TankName

_STEP_H = 0.01  # the precision of a slack
_GUESSES = 6  # before the search falls back on halving
_CALLS_WORTH_A_POOL = 1000


class _Voyage(NamedTuple):
    first: CallName
    number: int
    depart_h: float
    places: tuple[str, ...]
    probes_h: tuple[float, ...]  # the delays most likely to do harm, rising


class _Deadline(NamedTuple):
    """The end of a cargo's window or, if the plan misses that, the hour that it makes."""

    hour: float
    cargo: str
    place: str


class _Harm(NamedTuple):
    overdue_h: float  # how long the new loss lasts, or how late the cargo is
    place: str
    cargo: str | None = None


def critical_tasks(
    scenario: Scenario,
    plan: Plan,
    *,
    workers: int | None = 1,
    on_progress: Callable[[int, int], None] | None = None,
) -> CriticalTasks:
    """For each voyage, the longest hold at departure that does no harm; worst first.

    Harm is more oil lost, or a cargo later for its laycan or delivery, than in the plan as it stands.
    `on_progress` is given the number of voyages done, and of all voyages.
    """
    run = replayed(scenario, plan)
    deadlines = _deadlines(run)
    voyages, work = list(_voyages(run, deadlines)), partial(_task, KnockOn(run.inputs.world), deadlines)
    if sum(map(len, run.call_log.values())) < _CALLS_WORTH_A_POOL:
        workers = 1
    tasks = []
    with closing(run_tasks(work, voyages, workers=workers)) as results:
        for _, task in results:
            if isinstance(task, Exception):
                raise task
            tasks.append(task)
            if on_progress:
                on_progress(len(tasks), len(voyages))
    return CriticalTasks(
        sorted(tasks, key=lambda t: (inf if t.slack_h is None else t.slack_h, t.depart_h, t.ship))
    )


def _deadlines(run: Replayed) -> dict[CallName, _Deadline]:
    deadlines: dict[CallName, _Deadline] = {}
    for one in appointments(run):
        if one.start_h is not None and one.window.to_h < inf:
            deadline = _Deadline(max(one.window.to_h, one.start_h), one.window.cargo, one.place)
            deadlines[one.ship, one.call] = min(deadline, deadlines.get((one.ship, one.call), deadline))
    return deadlines


def _voyages(run: Replayed, deadlines: dict[CallName, _Deadline]) -> Iterator[_Voyage]:
    prober = _Prober(run, deadlines)
    for ship in run.inputs.fleet:
        calls = run.calls_of(ship)
        for number, group in groupby(calls, key=lambda entry: entry.voyage):
            entries = list(group)
            if (depart_h := entries[0].depart_h) is not None:
                places, first = tuple(entry.leg.place.name for entry in entries), entries[0].call
                yield _Voyage(
                    (ship.name, first), number, depart_h, places, prober.probes(calls[first:], depart_h)
                )


class _Prober:
    """Harm does not grow steadily with a delay: it peaks where the ship just beats another to a berth."""

    def __init__(self, run: Replayed, deadlines: dict[CallName, _Deadline]) -> None:
        self._run, self._deadlines = run, deadlines
        self._places = {place.name: place for place in run.inputs.world.places}
        self._due: defaultdict[str, list[tuple[float, str]]] = defaultdict(list)
        for name, ship in run.inputs.ships.items():
            for leg in ship.legs:
                self._due[leg.place.name].append((leg.call.start_h, name))
        for due in self._due.values():
            due.sort()

    def probes(self, calls: list[Entry], depart_h: float) -> tuple[float, ...]:
        """`calls` are the ship's, from this departure on."""
        longest_h = max(self._run.inputs.world.end_h - depart_h, 0.0) + 1
        limit_h, absorbed_h, reached = longest_h, 0.0, []
        for entry in calls:
            absorbed_h += sum(
                e.to_h - e.from_h for e in entry.events if e.kind == "wait" and e.from_h >= depart_h
            )
            if entry.start_h is None or absorbed_h > limit_h:
                break
            limit_h = min(limit_h, absorbed_h + self._own_slack_h(entry, entry.start_h) + _STEP_H)
            reached.append((entry, entry.start_h, absorbed_h))
        probes = [
            absorbed_h + peak_h - start_h
            for entry, start_h, absorbed_h in reached
            for peak_h in self._peaks_h(entry, start_h, start_h + limit_h - absorbed_h + _STEP_H)
        ]
        return (
            *sorted(delay_h for delay_h in probes if 0 < delay_h < limit_h),
            limit_h,
            max(limit_h, longest_h),
        )

    def _own_slack_h(self, entry: Entry, start_h: float) -> float:
        """How much later the call could start, as far as its own tanks and cargoes go."""
        deadline = self._deadlines.get((entry.ship, entry.call))
        slack_h = deadline.hour - start_h if deadline else inf
        for grade in {None, *(lot.grade for lot in entry.moved)}:
            if tank := self._run.tanks.get(TankName(entry.leg.place.name, grade)):
                margin_h = max(tank.margin_h(start_h), 0.0)
                if start_h + margin_h < tank.watched_until_h:
                    slack_h = min(slack_h, margin_h)
        return slack_h

    def _peaks_h(self, entry: Entry, start_h: float, until_h: float) -> Iterator[float]:
        """The starts at which the ship just beats another, or just misses its mooring hours."""
        place, due = self._places[entry.leg.place.name], self._due[entry.leg.place.name]
        if place.berths:
            first = bisect_right(due, start_h, key=lambda call: call[0])
            rivals = due[first : bisect_left(due, (until_h,))]
            yield from (rival_h - _STEP_H for rival_h, ship in rivals if ship != entry.ship)
        if place.mooring_hours:
            mooring_h = entry.leg.place.mooring_h
            yield place.mooring_hours.last_from(start_h - mooring_h) + mooring_h + _STEP_H


def _task(knock_on: KnockOn, deadlines: dict[CallName, _Deadline], voyage: _Voyage) -> CriticalTask:
    harm_of = partial(_harm, knock_on, deadlines, voyage)
    task = partial(CriticalTask, voyage.first[0], voyage.number, voyage.depart_h, voyage.places)
    safe_h = 0.0
    for delay_h in voyage.probes_h:
        if delay_h > safe_h and (harm := harm_of(delay_h)):
            slack_h, harm = _threshold(harm_of, safe_h, delay_h, harm)
            return task(slack_h, harm.place, harm.cargo)
        safe_h = delay_h
    return task(None, None)


def _threshold(
    harm_of: Callable[[float], _Harm | None], safe_h: float, harmful_h: float, harm: _Harm
) -> tuple[float, _Harm]:
    """A loss that lasts n hours is most often fixed by coming n hours sooner, so that is tried first."""
    tries = 0
    while harmful_h - safe_h > _STEP_H * 1.5:
        tries += 1
        delay_h = (safe_h + harmful_h) / 2
        if tries <= _GUESSES and harmful_h - harm.overdue_h > safe_h - _STEP_H:
            delay_h = min(max(harmful_h - harm.overdue_h, safe_h + _STEP_H), harmful_h - _STEP_H)
        if found := harm_of(delay_h):
            harmful_h, harm = delay_h, found
        else:
            safe_h = delay_h
    return floor(safe_h * 100 + 1e-6) / 100, harm


def _harm(
    knock_on: KnockOn, deadlines: dict[CallName, _Deadline], voyage: _Voyage, delay_h: float
) -> _Harm | None:
    effects = knock_on.held(voyage.first, voyage.depart_h, delay_h)
    harms = [_Harm(hours, tank.place) for tank, hours in effects.overdue_h.items()]
    for call in effects.start_h.keys() & deadlines.keys():
        deadline = deadlines[call]
        if (late_h := effects.start_h[call] - deadline.hour) > HOURS:
            harms.append(_Harm(late_h, deadline.place, deadline.cargo))
    return max(harms, key=lambda harm: (harm.overdue_h, harm.place, harm.cargo or ""), default=None)
