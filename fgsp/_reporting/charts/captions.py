"""The words on a Gantt chart: names where they have room, and codes where they have not."""

from collections.abc import Sequence

from fgsp._auditing.outcome import CallOutcome
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._reporting.charts.gantt import LABEL_PX, Lane, Mark, px_per_h
from fgsp._reporting.charts.style import shorten, text_px
from fgsp._reporting.charts.timeline import Timeline


def fits(timeline: Timeline, text: str, duration_h: float) -> bool:
    return text_px(text, LABEL_PX) <= duration_h * px_per_h(timeline) + 3


def above(timeline: Timeline, calls: Sequence[CallOutcome]) -> dict[str, list[Mark]]:
    """Each ship's places, to write above its calls; none unless most names have room there."""
    marks: dict[str, list[Mark]] = {}
    legible = 0
    for call in sorted(calls, key=lambda call: -call.moor_h):
        later = marks.setdefault(call.ship, [])
        room_px = ((later[-1].hour if later else timeline.end_h) - call.moor_h) * px_per_h(timeline) - 4
        later.append(Mark(call.moor_h, shorten(call.place, room_px, LABEL_PX) if room_px > 15 else ""))
        legible += later[-1].text == call.place or room_px > 70
    return marks if legible >= 0.75 * len(calls) else {}


def inside(timeline: Timeline, calls: Sequence[CallOutcome]) -> dict[str, str]:
    """What to write on each place's bars: its name if nearly all fit, else a letter or a number."""
    if sum(fits(timeline, call.place, call.end_h - call.start_h) for call in calls) >= 0.9 * len(calls):
        return {call.place: call.place for call in calls}
    ports, fpsos = timeline.scenario.ports, timeline.scenario.fpsos
    codes = {port.name: chr(ord("A") + n % 26) + str(n // 26 or "") for n, port in enumerate(ports)}
    codes |= {fpso.name: str(n) for n, fpso in enumerate(fpsos, 1)}
    called = {call.place for call in calls}
    return {place: code for place, code in codes.items() if place in called}


def after(timeline: Timeline, call: CallOutcome, lane: Lane) -> None:
    """Write the call's ship after it, if nothing else is drawn there."""
    later = (bar.from_h for bar in lane.bars if bar.to_h > call.end_h + HOURS_TOLERANCE)
    gap_h = 3 / px_per_h(timeline)
    if fits(timeline, call.ship, min(later, default=timeline.end_h) - call.end_h - 3 * gap_h):
        lane.labels.append(Mark(call.end_h + gap_h, call.ship))
