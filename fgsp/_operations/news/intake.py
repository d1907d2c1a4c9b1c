"""A morning's news, checked as a whole and applied to the replay of yesterday's plan."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from fgsp._auditing.disturbances import resolve
from fgsp._io.actuals import Source, name_problems, nominated_in, read_actuals
from fgsp._io.forecasts import Forecast
from fgsp._model.actual import Actual
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.news import cargoes, places, ships, weather
from fgsp._operations.news.periods import hours_of, idle_row_notes
from fgsp._operations.revising.cargo_changes import without_withdrawn
from fgsp._operations.rolling.differences import Difference, difference, without_untouched_twins
from fgsp._operations.rolling.history import History, replayed_history
from fgsp._operations.rolling.reports import corrected, report_problems
from fgsp._operations.rolling.shifting import updated

Rows = Mapping[int, Actual]  # by their index in the table
RowProblem = tuple[int, str]
_HAVE_HOURS = ("production", "consumption", "closed", "open", "off_hire", "on_hire", "slow")
_CAUSES = {
    "production": "the production of {} changed",
    "consumption": "the consumption of {} changed",
    "closed": "{} was closed",
    "off_hire": "{} went off hire",
    "slow": "the speed of {} changed",
    "nominate": "{} was nominated or amended",
    "cancel": "{} was cancelled",
}


@dataclass(frozen=True)
class News:
    """In the old scenario's hours."""

    planned: History  # as it would have gone with no news
    history: History  # as it went, with the events ahead in its scenario and its ships
    plan: Plan  # with the slowdowns recorded
    differences: list[Difference]
    notes: list[str]
    events: tuple[Actual, ...]
    forecasts: tuple[Forecast, ...]
    programme: cargoes.Programme

    @property
    def is_any(self) -> bool:
        return bool(self.differences or self.events or self.forecasts)

    @property
    def cancelled(self) -> set[str]:
        return {cargo.name for cargo in self.planned.scenario.cargoes} - self.programme.cargoes.keys()

    def in_words(self, rolled: Scenario) -> dict[str, str]:
        """By ship, place or cargo, as causes of a setback. They outlive this roll, so they name no hour."""
        stormy = [
            fpso.name for fpso in rolled.fpsos if self.forecasts and any(p.forecast for p in fpso.closed)
        ]
        causes = {name: f"waves were forecast to close {name}" for name in stormy}
        events = (event for event in self.events if event.kind in _CAUSES)
        return causes | {event.target: _CAUSES[event.kind].format(event.target) for event in events}

    def ahead(self, rolled: Scenario, left: Plan, notes: list[str]) -> tuple[Scenario, Plan]:
        """Finish the new scenario, and what is left of the old plan."""
        rolled = cargoes.with_deliveries(rolled, self.programme.deliveries, self.history.to_h)
        if self.forecasts:
            rolled = weather.with_forecasts(rolled, self.forecasts, notes)
        left = without_withdrawn(rolled, left)
        return ships.with_off_hire_put_off(self.history, rolled, left, notes), left


def read_news(source: Source, scenario: Scenario, plan: Plan, to_h: float) -> tuple[Actual, ...]:
    """Read a table of news. InputError names every row that a roll to that hour would refuse."""
    plan = without_withdrawn(scenario, plan)
    plan = plan.replace(disturbances=resolve(scenario, plan, ()))
    return read_actuals(source, scenario, plan, partial(_row_problems, scenario, plan, to_h))


def _row_problems(scenario: Scenario, plan: Plan, to_h: float, rows: Rows) -> list[RowProblem]:
    problems: list[RowProblem] = []
    # What is wrong only with the table as a whole may be for want of a bad row. The roll tells that.
    with suppress(InputError):
        _applied(scenario, plan, to_h, rows, problems)
    return problems


def taken_in(
    scenario: Scenario, plan: Plan, to_h: float, actuals: Iterable[Actual], forecasts: Iterable[Forecast] = ()
) -> News:
    """Raises InputError with all that is wrong."""
    given = list(actuals)
    forecasts = tuple(forecasts)
    rows = [actual.model_dump(exclude_none=True) for actual in given]
    nominated = nominated_in(rows)
    sound: dict[int, Actual] = {}
    problems: list[RowProblem] = []
    for index, row in enumerate(rows):
        unknown = [(index, f"{key}: {text}") for key, text in name_problems(scenario, plan, row, nominated)]
        problems += unknown
        if not unknown:
            sound[index] = Actual(**row)
    errors = weather.forecast_problems(scenario, to_h, forecasts)
    try:
        news = _applied(scenario, plan, to_h, sound, problems)
    except InputError:
        if not (problems or errors):
            raise
    errors += [f"Actuals, {given[i].kind} of '{given[i].target}': {text}" for i, text in sorted(problems)]
    if errors:
        raise InputError(*errors)
    return replace(news, forecasts=forecasts)


def _applied(scenario: Scenario, plan: Plan, to_h: float, rows: Rows, problems: list[RowProblem]) -> News:
    """Bad rows are added to `problems` and left out, so that the others can still be judged."""

    def sound(of_events: bool) -> dict[int, Actual]:
        bad = {index for index, _ in problems}
        return {i: row for i, row in rows.items() if row.is_event == of_events and i not in bad}

    planned = replayed_history(scenario, plan, to_h)
    rows = without_untouched_twins(planned, rows)
    problems += _contradictions(rows, to_h)
    problems += [(i, text) for i, event in sound(True).items() for text in _hour_problems(planned, event)]
    events = sound(True)
    notes = list(_idle_row_notes(planned, events.values()))
    slowed = ships.with_slowdowns(plan, events.values(), to_h)
    expected = _under_events(scenario, slowed, planned, events, notes) if events else planned

    problems += [(i, text) for i, row in sound(False).items() for text in report_problems(expected, row)]
    reports = [row for row in sound(False).values() if not _is_left_over(row, planned, expected)]
    reports += cargoes.calls_broken_off(expected, events, reports)
    history, differences = corrected(expected, reports)

    programme = cargoes.programme_after(scenario, history, events)
    problems += programme.problems
    notes += cargoes.cancellation_notes(history, programme)
    history = replace(history, scenario=updated(history.scenario, cargoes=tuple(programme.cargoes.values())))
    history = ships.with_off_hire(ships.with_on_hire(history, events.values()), events.values(), notes)
    return News(planned, history, slowed, differences, notes, tuple(events.values()), (), programme)


def _idle_row_notes(planned: History, events: Iterable[Actual]) -> Iterator[str]:
    display = Display.of(planned.scenario)
    closed = {place.name: place.closed for place in planned.scenario.places}
    for event in events:
        if event.kind in ("closed", "open"):
            yield from idle_row_notes(display, closed[event.target], event, planned.to_h)
        elif event.kind in ("off_hire", "on_hire"):
            off_hire = planned.logs[event.target].vessel.off_hire or ()
            yield from idle_row_notes(display, off_hire, event, planned.to_h)


def _contradictions(rows: Rows, to_h: float) -> Iterator[RowProblem]:
    """Rows about the same thing at the same time, with different figures."""
    seen: dict[object, dict[str, object]] = {}
    for index, row in rows.items():
        if row.kind in ("closed", "off_hire"):
            continue
        when = hours_of(row, to_h) if row.kind in _HAVE_HOURS else row.at_h
        earlier = seen.setdefault((row.kind, row.target, when, row.place, row.grade, row.cargo), {})
        if any(earlier.setdefault(key, value) != value for key, value in row.details.items()):
            yield index, "it is given twice, with different figures. Keep one."


def _hour_problems(planned: History, event: Actual) -> Iterator[str]:
    if event.kind not in _HAVE_HOURS or event.to_h is None:
        return
    moment, (from_h, to_h) = Display.of(planned.scenario).moment, hours_of(event, planned.to_h)
    if to_h <= 0:
        yield f"it ends at {moment(to_h)}, by the scenario's start. Take the row out."
    elif to_h <= from_h:
        yield f"it ends at {moment(to_h)}, and starts at {moment(from_h)}. Check the two."


def _under_events(
    scenario: Scenario, plan: Plan, planned: History, events: Rows, notes: list[str]
) -> History:
    """The plan replayed again, since a trip or a closure in the night has changed what to expect."""
    closures = [(e.target, *hours_of(e, planned.to_h)) for e in events.values() if e.kind == "closed"]
    holding = [
        (place, places.closed_after_calls(planned, place, from_h, to_h, notes), to_h)
        for place, from_h, to_h in closures
    ]
    new = cargoes.new_cargoes(scenario, events)

    def changed(old: Scenario, closed: list[tuple[str, float, float]]) -> Scenario:
        old = updated(old, cargoes=(*old.cargoes, *new))
        return places.with_closures(places.with_rates(old, planned, events.values()), closed)

    stopped = plan.replace(disturbances=(*plan.disturbances, *ships.stops_so_far(planned, events.values())))
    history = replayed_history(changed(scenario, holding), stopped, planned.to_h)
    opened = places.with_openings(planned.scenario, events.values(), planned.to_h)
    return replace(history, scenario=changed(opened, closures))


def _is_left_over(report: Actual, planned: History, expected: History) -> bool:
    """A row of the blank sheet, which knew nothing of the events, must not undo one."""
    if report.kind == "eta" and report.eta_h is None:
        return False  # typed with its hour under At, as no blank sheet has it
    is_known = report.kind == "stock" or report.target in planned.logs or report.target in planned.outside
    return planned is not expected and is_known and not difference(planned, report)
