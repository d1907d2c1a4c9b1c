"""The bars of a Gantt chart, with what pointing at each tells."""

import math
from collections.abc import Iterable, Iterator

from fgsp._auditing.outcome import Activity, Audit, CallOutcome, OutsideLiftOutcome
from fgsp._model import rounding
from fgsp._model.scenario import Cargo
from fgsp._reporting import words
from fgsp._reporting.charts.gantt import LOOKS, NO_OIL, Bar
from fgsp._reporting.charts.grades import Grades
from fgsp._reporting.charts.style import hover
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Key
from fgsp._reporting.tables.plan import OUTSIDE

_MINUTE_H = 1 / 60


def of_ships(timeline: Timeline, audit: Audit, prefix: str = "") -> Iterator[tuple[Activity, Bar]]:
    calls = {(call.ship, call.call): call for call in audit.calls}
    ports, grades = {port.name for port in timeline.scenario.ports}, Grades(timeline.scenario)
    for activity in audit.activities:
        kind: str = activity.kind
        sliver = kind == "waiting" and activity.to_h - activity.from_h < _MINUTE_H  # from rounding the plan
        if sliver or activity.from_h > timeline.end_h:
            continue
        if kind == "pumping":
            kind = "discharging" if activity.place in ports else "loading"
        call, before = (calls.get((activity.ship, activity.call - back)) for back in (0, 1))
        what = _describe(timeline, kind, activity, call)
        burnt = f"{activity.fuel_t:,.1f} t of fuel, {activity.co2_t:,.1f} t of CO₂" if activity.fuel_t else ""
        told = hover(prefix + activity.ship, what, timeline.span(activity.from_h, activity.to_h), burnt)
        yield activity, Bar(kind, activity.from_h, activity.to_h, told, _by_grade(grades, kind, call, before))


def _by_grade(grades: Grades, kind: str, call: CallOutcome | None, before: CallOutcome | None) -> Key | None:
    if kind == "ballast" and grades.keys:
        return NO_OIL
    if kind == "laden" and before:
        return grades.key(oil.grade for oil in before.on_board)
    if kind == "laden" and call:  # with what it started with
        lifted = {oil for oil in call.contents if oil in call.on_board}
        return grades.key(oil.grade for oil in {*call.contents, *call.on_board} - lifted)
    pumps = kind in ("loading", "discharging")
    return grades.key(oil.grade for oil in call.contents) if pumps and call else None


def _describe(timeline: Timeline, kind: str, activity: Activity, call: CallOutcome | None) -> str:
    if kind in ("ballast", "laden"):
        leg = f"towards {activity.towards or activity.place}"
        if call and not activity.towards:
            leg = f"{call.origin} to {call.place}, {call.nm:,.0f} nm"
        speed = f" at {rounding.knots(activity.knots)} kn" if activity.knots else ""
        return f"{LOOKS[kind].key.label}{speed}: {leg}"
    if kind == "waiting":
        return f"Waiting, bound for {activity.place}" + (f": {activity.cause}" if activity.cause else "")
    if kind == "mooring":
        return f"Mooring at {activity.place}"
    oil = ", ".join((*call.cargoes, *call.grades)) if call else ""
    return words.titled(f"{kind.capitalize()} {timeline.volume(activity.volume_m3)} at {activity.place}", oil)


def as_planned(timeline: Timeline, audit: Audit, planned: Audit | None) -> list[tuple[Activity, Bar]]:
    """The planned bars of each call that did not go to plan."""
    if planned is None:
        return []
    hours = {(call.ship, call.call): (call.depart_h, call.start_h, call.end_h) for call in audit.calls}
    kept = {
        (call.ship, call.call)
        for call in planned.calls
        if (made := hours.get((call.ship, call.call)))
        and math.dist(made, (call.depart_h, call.start_h, call.end_h)) < _MINUTE_H
    }
    bars = of_ships(timeline, planned, "As planned: ")
    return [(activity, bar) for activity, bar in bars if (activity.ship, activity.call) not in kept]


def of_outside_lift(timeline: Timeline, lift: OutsideLiftOutcome) -> list[Bar]:
    oil = ", ".join(filter(None, (lift.cargo, lift.grade)))
    loading = words.titled(f"Loading {timeline.volume(lift.volume_m3)} at {lift.place}", oil)
    stretches = (
        ("mooring", lift.moor_h, lift.start_h, f"Mooring at {lift.place}", None),
        ("loading", lift.start_h, lift.end_h, loading, Grades(timeline.scenario).key([lift.grade])),
    )
    return [
        Bar(kind, from_h, to_h, hover(OUTSIDE, what, timeline.span(from_h, to_h)), key)
        for kind, from_h, to_h, what, key in stretches
    ]


def of_laycan(timeline: Timeline, cargo: Cargo) -> list[Bar]:
    name = f"{cargo.name}: {timeline.volume(cargo.volume_m3)} at {cargo.fpso}"
    return of_periods(timeline, "laycan", name, [(cargo.from_h, cargo.to_h)])


def of_periods(timeline: Timeline, kind: str, name: str, periods: Iterable[tuple[float, float]]) -> list[Bar]:
    return [
        Bar(kind, from_h, to_h, hover(name, f"{kind.capitalize()} {timeline.span(from_h, to_h)}"))
        for from_h, to_h in periods
        if from_h < timeline.end_h and to_h > 0
    ]
