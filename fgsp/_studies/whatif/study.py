"""A plan beside what becomes of it under disturbances."""

from collections.abc import Iterable, Iterator

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.replay import judge_replay, replayed
from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._studies.whatif.causes import chains
from fgsp._studies.whatif.critical import critical_tasks
from fgsp._studies.whatif.outcome import Queue, Slip, WhatIf
from sim.events import HOURS, VOLUME_M3

__all__ = ["WhatIf", "compared", "critical_tasks", "whatif"]


def whatif(scenario: Scenario, plan: Plan, disturbances: Iterable[Disturbance]) -> WhatIf:
    """Replay a plan with and without these disturbances, and trace each new loss to its cause."""
    return compared(Display.of(scenario), plan, disturbances)


def compared(display: Display, plan: Plan, disturbances: Iterable[Disturbance]) -> WhatIf:
    """`display` sets the units of the messages."""
    run = replayed(display.scenario, plan, disturbances)
    planned = replayed(display.scenario, plan)
    usual = set(_queues(planned))
    return WhatIf(
        disturbances=run.inputs.added,
        planned=judge_replay(planned, display),
        outcome=judge_replay(run, display),
        slips=tuple(sorted(_slips(planned, run), key=lambda slip: (slip.planned_h, slip.ship))),
        queues=tuple(sorted(set(_queues(run)) - usual, key=lambda queue: (queue.from_h, queue.ship))),
        chains=tuple(sorted(chains(planned, run, display), key=lambda c: (c.from_h, c.place))),
    )


def _slips(planned: Replayed, run: Replayed) -> Iterator[Slip]:
    for ship, calls in planned.call_log.items():
        for old in calls:
            if old.start_h is None:
                continue
            new = run.made(ship, old.call)
            start_h, m3 = (new.start_h, new.volume_m3) if new else (None, 0.0)
            if start_h is None or start_h > old.start_h + HOURS or m3 < old.volume_m3 - VOLUME_M3:
                place = old.leg.place.name
                yield Slip(ship, old.call, old.voyage, place, old.start_h, start_h, old.volume_m3, m3)


def _queues(run: Replayed) -> Iterator[Queue]:
    for calls in run.call_log.values():
        for entry in calls:
            for event in entry.events:
                if event.kind == "wait" and event.cause and event.cause.kind == "berth":
                    yield Queue(entry.ship, entry.leg.place.name, event.from_h, event.to_h, event.cause.ship)
