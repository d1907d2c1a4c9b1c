"""Critical tasks: how long each voyage can be held before oil is lost."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import groupby
from math import floor, inf
from typing import NamedTuple

from fgsp._auditing.call_log import Entry, Replayed
from fgsp._auditing.replay import replayed
from fgsp._auditing.simulation_input import disturbed
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._parallel.pool import run_tasks
from fgsp._studies.whatif.causes import Booking, bookings
from fgsp._studies.whatif.outcome import CriticalTask, CriticalTasks
from sim.events import VOLUME_M3
from sim.replay import replay
from sim.tank import TankName
from sim.world import World

_STEP_H = 0.01  # the precision of a slack
_GUESSES = 6  # before the search falls back on halving
_CALLS_WORTH_A_POOL = 100


class _Voyage(NamedTuple):
    ship: str
    number: int
    depart_h: float
    places: tuple[str, ...]
    probes_h: tuple[float, ...]  # the delays most likely to lose oil, rising


class _Harm(NamedTuple):
    place: str
    overdue_h: float  # how long the new loss lasts


def critical_tasks(
    scenario: Scenario,
    plan: Plan,
    *,
    workers: int | None = 1,
    on_progress: Callable[[int, int], None] | None = None,
) -> tuple[CriticalTask, ...]:
    """For each voyage, the longest hold at departure that loses no more oil than planned; worst first.

    `on_progress` is given the number of voyages done, and of all voyages.
    """
    run = replayed(scenario, plan)
    voyages = list(_voyages(run))
    foreseen = {place: sum(loss.volume_m3 for loss in tank.losses()) for place, tank in run.tanks.items()}
    if sum(map(len, run.call_log.values())) < _CALLS_WORTH_A_POOL:
        workers = 1
    tasks = []
    with closing(run_tasks(partial(_task, run.inputs.world, foreseen), voyages, workers=workers)) as results:
        for _, task in results:
            if isinstance(task, Exception):
                raise task
            tasks.append(task)
            if on_progress:
                on_progress(len(tasks), len(voyages))
    return CriticalTasks(
        sorted(tasks, key=lambda t: (inf if t.slack_h is None else t.slack_h, t.depart_h, t.ship))
    )


def _voyages(run: Replayed) -> Iterator[_Voyage]:
    due = bookings(run.inputs)
    for ship, calls in run.call_log.items():
        for number, group in groupby(calls, key=lambda entry: entry.voyage):
            entries = list(group)
            if (depart_h := entries[0].depart_h) is not None:
                places = tuple(entry.leg.place.name for entry in entries)
                probes = _probes(run, due, calls[entries[0].call :], depart_h)
                yield _Voyage(ship, number, depart_h, places, probes)


def _probes(
    run: Replayed, due: dict[str, list[Booking]], calls: list[Entry], depart_h: float
) -> tuple[float, ...]:
    """Loss does not grow steadily with a delay: it peaks where the ship just beats another to a berth."""
    berths = {place.name: place.berths for place in run.inputs.world.places}
    longest_h = max(run.inputs.world.end_h - depart_h, 0.0) + 1
    own_limit_h, absorbed_h, probes = longest_h, 0.0, []
    for entry in calls:
        for event in entry.events:
            if event.kind == "wait" and event.from_h >= depart_h:
                absorbed_h += event.to_h - event.from_h
        if entry.start_h is None or absorbed_h > own_limit_h:
            break
        place = entry.leg.place.name
        if tank := run.tanks.get(TankName(place)):
            margin_h = max(tank.margin_h(entry.start_h), 0.0)
            if entry.start_h + margin_h < tank.watched_until_h:
                own_limit_h = min(own_limit_h, absorbed_h + margin_h + _STEP_H)
        if berths[place]:
            rivals_h = [
                b.planned_h
                for b in due.get(TankName(place), ())
                if b.ship != entry.ship and b.planned_h > entry.start_h
            ]
            probes += [absorbed_h + rival_h - entry.start_h - _STEP_H for rival_h in rivals_h]
    return (*sorted(delay_h for delay_h in probes if 0 < delay_h < own_limit_h), own_limit_h, longest_h)


def _task(world: World, foreseen: dict[str, float], voyage: _Voyage) -> CriticalTask:
    harm_of = partial(_harm, world, foreseen, voyage)
    safe_h, slack_h, place = 0.0, None, None
    for delay_h in voyage.probes_h:
        if delay_h > safe_h and (harm := harm_of(delay_h)):
            slack_h, place = _threshold(harm_of, safe_h, delay_h, harm)
            break
        safe_h = delay_h
    return CriticalTask(voyage.ship, voyage.number, voyage.depart_h, voyage.places, slack_h, place)


def _threshold(
    harm_of: Callable[[float], _Harm | None], safe_h: float, harmful_h: float, harm: _Harm
) -> tuple[float, str]:
    """A loss that lasts n hours is most often mended by coming n hours sooner, so that is tried first."""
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
    return floor(safe_h * 100 + 1e-6) / 100, harm.place


def _harm(world: World, foreseen: dict[str, float], voyage: _Voyage, delay_h: float) -> _Harm | None:
    hold = Disturbance.model_construct(
        kind="delay", target=voyage.ship, from_h=voyage.depart_h, hours=delay_h
    )
    harms = []
    for place, tank in replay(disturbed(world, [hold])).tanks.items():
        losses = tank.losses()
        lost_m3 = sum(loss.volume_m3 for loss in losses)
        if (extra_m3 := lost_m3 - foreseen[place]) > VOLUME_M3:
            harms.append(
                _Harm(place.place, sum(loss.to_h - loss.from_h for loss in losses) * extra_m3 / lost_m3)
            )
    return max(harms, key=lambda harm: harm.overdue_h, default=None)
