"""A desk's morning on the board: the sheet of what was expected, and the news typed over it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from pydantic import BaseModel

from fgsp._board.forms import read_hour
from fgsp._board.history import Step
from fgsp._board.jobs import Job, Review
from fgsp._board.searches import tell_failure
from fgsp._board.session import Session
from fgsp._board.sources import Conflict, DeskFolder
from fgsp._board.view import Json
from fgsp._desk import Desk, Trial
from fgsp._io.news_sheet import KIND_WORDS, heading
from fgsp._io.parsing.times import date_cell
from fgsp._model.actual import EVENT_KINDS, FIELDS_BY_KIND, Actual
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.rounding import to_the_minute
from fgsp._model.scenario import Scenario
from fgsp._operations.editing import WorkingPlan
from fgsp._operations.rolling.roll import ROLL_LIMIT_S
from fgsp._reporting.charts.timeline import page_display
from fgsp._reporting.tables import operations
from fgsp._solvers.common.run import scaled_limit_s

# The kinds of news whose target is not a ship.
_TARGETS = {
    **dict.fromkeys(("stock", "closed", "open"), "places"),
    **dict.fromkeys(("nominate", "cancel"), "cargoes"),
    "production": "fpsos",
    "consumption": "ports",
}


class Row(BaseModel):
    cells: dict[str, str]
    expected: dict[str, str] | None = None  # none: the row was added


def desk_of(session: Session) -> Desk:
    if not isinstance(session.source, DeskFolder):
        raise InputError("This needs a desk: see fgsp desk start.")
    return session.source.desk


def check_current(session: Session) -> None:
    """A new revision is made from the latest, so the board must show that."""
    session.check_idle()
    if session.is_unsaved:
        raise InputError("Save your edits as a revision first, or undo them.")
    if moved_on := session.source.newer_plan(session.opened):
        raise Conflict(f"{moved_on} Load it first.")


def sheet(session: Session, to_h: float) -> Json:
    check_current(session)
    scenario = session.opened.scenario
    names = {
        "ships": list(session.working.ships),
        "cargoes": [cargo.name for cargo in scenario.cargoes],
        **{
            group: [place.name for place in getattr(scenario, group)]
            for group in ("places", "fpsos", "ports")
        },
    }
    kinds = {
        kind: {
            "words": words,
            "targets": names[_TARGETS.get(kind, "ships")],
            "fields": dict(_fields(scenario, kind)),
        }
        for kind, words in KIND_WORDS.items()
    }
    rows = [_cells(scenario, actual) for actual in desk_of(session).expected(to_h)]
    return {"kinds": kinds, "rows": rows}


def start(session: Session, to_h: float, extend_h: float, rows: Sequence[Row]) -> None:
    check_current(session)
    desk, based_on = desk_of(session), int(session.opened.plan_stamp)
    news = _news(desk, session.opened.scenario, rows, to_h)
    task = partial(desk.trial, to_h, news, extend_h=extend_h, based_on=based_on)
    limit_s = scaled_limit_s(session.opened.scenario, ROLL_LIMIT_S)
    session.start_job("Taking in the news", task, limit_s, partial(_finished, session), adopt=None)


def _finished(session: Session, job: Job, trial: Trial | Exception) -> None:
    if isinstance(trial, Exception):
        tell_failure(session, job, trial)
        return
    roll = trial.roll
    assert roll.plan and roll.outcome and roll.doing_nothing
    display = page_display(roll.scenario)
    tables = (
        operations.differences(Display.of(session.opened.scenario), roll.differences),
        operations.comparison(display, roll.doing_nothing, roll.outcome),
    )
    step = Step(WorkingPlan.of(display.scenario, roll.plan))
    notes = tuple(dict.fromkeys((*roll.notes, *roll.plan.notes)))
    session.review = Review("This morning's plan", step, roll.changes, notes, tables, trial)


def _fields(scenario: Scenario, kind: str) -> Iterator[tuple[str, str]]:
    unused = {key for key in ("lat", "lon", "x_nm", "y_nm") if getattr(scenario.places[0], key) is None}
    for key in (*FIELDS_BY_KIND[kind], *(() if kind in EVENT_KINDS else ("at_h",))):
        if key not in unused:
            yield key, _label(scenario, key)


def _label(scenario: Scenario, key: str) -> str:
    volume, rate = ("bbl", "bbl a day") if scenario.barrels else ("m³", "m³ an hour")
    return heading(key, volume=volume, rate=rate, share="as 5%", flag="yes or no")


def _key_in_units(scenario: Scenario, key: str) -> str:
    """The key that says in which unit the sheet shows this field."""
    return key.replace("m3_per_h", "bbl_per_day").replace("m3", "bbl") if scenario.barrels else key


def _cells(scenario: Scenario, actual: Actual) -> dict[str, str]:
    def text(key: str, value: object) -> str:
        if not isinstance(value, float):
            return str(value)
        if key == "volume_m3":
            return f"{Display.of(scenario).in_unit(value):.0f}"
        if key.endswith("_h") and scenario.dates:
            moment = date_cell(scenario, value)
            return moment if isinstance(moment, str) else f"{to_the_minute(moment):%Y-%m-%d %H:%M}"
        return f"{value:.2f}" if key.endswith("_h") else f"{value:.4f}"

    return {key: text(key, value) for key, value in actual.model_dump(exclude_none=True).items()}


def _value(scenario: Scenario, key: str, text: str, now_h: float) -> str | float:
    """A time is typed as in the board's other forms: +48h counts from now. The desk reads what is left."""
    if key.endswith("_h") and "_per_" not in key:
        with suppress(ValueError):
            return read_hour(scenario, text, now_h if text.startswith("+") else None)
    return text


def _news(desk: Desk, scenario: Scenario, rows: Sequence[Row], to_h: float) -> tuple[Actual, ...]:
    """A row that is left as it was tells nothing. Errors name the sheet's rows and labels."""
    typed = [(number, row.cells) for number, row in enumerate(rows, 1) if row.cells != row.expected]
    given = [
        {
            _key_in_units(scenario, key): _value(scenario, key, text, to_h)
            for key, text in cells.items()
            if text
        }
        for _, cells in typed
    ]
    labels = {
        name: _label(scenario, key)
        for key in Actual.model_fields
        for name in (key, _key_in_units(scenario, key))
    }

    def on_the_sheet(found: re.Match[str]) -> str:
        label = f", {labels.get(found[2], found[2])}" if found[2] else ""
        return f"Row {typed[int(found[1])][0]}{label}"

    try:
        return desk.read_news(given, to_h)
    except InputError as error:
        place = re.compile(r"^.*?actuals\[(\d+)\](?:\.(\w+))?")
        raise InputError(*(place.sub(on_the_sheet, problem) for problem in error.problems)) from None
