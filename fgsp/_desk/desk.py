"""Starting a desk, doing a morning on it, and going back."""

import os
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, Self, TypedDict, Unpack

from fgsp._auditing.outcome import Audit
from fgsp._desk.contents import Contents, audited_contents, with_changes
from fgsp._desk.filing import write_revision
from fgsp._desk.revision import RECORD, Kind, Revision, read_revision
from fgsp._desk.totals import Totals, totals_after
from fgsp._io.actuals import Source
from fgsp._io.forecasts import Forecast
from fgsp._io.formats.atomic import PathLike, SaveError
from fgsp._io.numbered_folders import NumberTaken, add_folder, folder_of, numbers_in
from fgsp._io.scenarios import load
from fgsp._model.actual import Actual
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.news.intake import read_news
from fgsp._operations.rolling.roll import Roll, check_roll, roll
from fgsp._operations.rolling.shifting import tidy_h
from fgsp._reporting.terminal.roll import show_roll
from fgsp._solvers.common.run import Progress
from fgsp._solvers.driver import solve, violation_notes


class Search(TypedDict, total=False):
    """As `solve` and `roll` take them."""

    margin_h: float | None
    time_limit_s: float  # by default 60 s for a start, and 8 s for a morning
    seed: int
    workers: int | None
    work_limit: float | None
    on_progress: Callable[[Progress], None] | None
    cancel: threading.Event | None


class DeskMovedOn(InputError):
    """Another revision was made after the one that this work began from."""

    def __init__(self, path: PathLike, latest: int) -> None:
        super().__init__(
            f"{path}: revision {latest} was made meanwhile, so nothing was saved. "
            "Look at the desk's log, and do this again if it is still needed."
        )
        self.path, self.latest = Path(path), latest

    def __reduce__(self) -> tuple[type["DeskMovedOn"], tuple[Path, int]]:
        return DeskMovedOn, (self.path, self.latest)


class NoValidPlan(InputError):
    """The input is sound, but the plan found or given fails the audit. Nothing was saved."""


@dataclass(frozen=True)
class Trial:
    """A morning that is worked out, and not yet on the desk."""

    based_on: int
    roll: Roll
    news: tuple[Actual, ...]
    forecasts: tuple[Forecast, ...]
    totals: Totals


def is_desk(path: PathLike) -> bool:
    return any((folder_of(Path(path), number) / RECORD).is_file() for number in numbers_in(Path(path)))


class Desk:
    """A folder of numbered revisions. Hours are those of the latest one's scenario.

    Whatever adds a revision raises DeskMovedOn, and writes nothing, unless `based_on` is still the latest.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        if not is_desk(path):
            raise InputError(f"{path} is not a desk. Make one with 'fgsp desk start'.")

    def __repr__(self) -> str:
        return f"Desk({str(self.path)!r})"

    @classmethod
    def start(
        cls,
        path: PathLike,
        scenario: Scenario | PathLike,
        plan: Plan | PathLike | None = None,
        *,
        note: str = "",
        **search: Unpack[Search],
    ) -> Self:
        """Make a desk in a new or empty folder. With no plan, one is solved for."""
        path = Path(path)
        _check_unused(path)
        scenario, source = _loaded(scenario, None)
        check_roll(scenario, 0, 0)
        if plan is None:
            plan = solve(scenario, **search)
            if not plan.is_valid:
                raise NoValidPlan("No valid plan was found, so the desk was not started.", *plan.notes)
        contents, outcome = audited_contents(scenario, plan, source)
        is_new = not path.exists()
        try:
            path.mkdir(exist_ok=True)
        except OSError as error:
            raise SaveError(path, f"{error.strerror or error}.") from error
        try:
            _add(path, 0, "start", contents, outcome, hour=0.0, totals=Totals(), note=note)
        finally:
            if is_new:
                with suppress(OSError):
                    path.rmdir()  # only if it is still empty
        return cls(path)

    def revisions(self) -> tuple[Revision, ...]:
        """Oldest first."""
        return tuple(read_revision(folder_of(self.path, number)) for number in numbers_in(self.path))

    def revision(self, number: int) -> Revision:
        if number not in (numbers := numbers_in(self.path)):
            there = f"They run from {numbers[0]} to {numbers[-1]}." if numbers else "It has none."
            raise InputError(f"{self.path} has no revision {number}. {there}")
        return read_revision(folder_of(self.path, number))

    def latest(self) -> Revision:
        """The one in force."""
        return self.revision(max(numbers_in(self.path), default=1))

    def expected(self, to_h: float) -> tuple[Actual, ...]:
        """What the plan expects at that hour: the rows to type over."""
        last = self.latest()
        return roll(last.scenario, last.plan, to_h, extend_h=1, new_plan=False).expected

    def read_news(self, source: Source, to_h: float) -> tuple[Actual, ...]:
        """From a file, or from rows as JSON has them. InputError names every bad row."""
        last = self.latest()
        check_roll(last.scenario, to_h, 1)
        return read_news(source, last.scenario, last.plan, to_h)

    def trial(
        self,
        to_h: float,
        news: Iterable[Actual] | PathLike = (),
        *,
        forecasts: Iterable[Forecast] = (),
        extend_h: float = 0,
        based_on: int | None = None,
        **search: Unpack[Search],
    ) -> Trial:
        """Roll the latest revision to that hour, and save nothing."""
        last, forecasts = self._base(based_on), tuple(forecasts)
        scenario, plan = last.scenario, last.plan
        check_roll(scenario, to_h, extend_h)
        rows = read_news(news, scenario, plan, to_h) if isinstance(news, str | os.PathLike) else tuple(news)
        done = roll(scenario, plan, to_h, rows, forecasts=forecasts, extend_h=extend_h, **search)
        return Trial(
            last.number, done, rows, forecasts, totals_after(last.totals, scenario, plan, rows, done)
        )

    def accept(self, trial: Trial, note: str = "") -> Revision:
        """Its news is fact, so it is kept even if no valid plan was found. The revision then says so."""
        last, done = self._base(trial.based_on), trial.roll
        assert done.plan and done.outcome
        show = partial(show_roll, display=Display.of(last.scenario), result=done)
        contents = Contents(
            done.scenario, done.plan, last.scenario_path, show, done.changes, trial.news, trial.forecasts
        )
        record = {"hour": tidy_h(last.hour + done.to_h), "note": note}
        return _add(self.path, last.number, "morning", contents, done.outcome, totals=trial.totals, **record)

    def morning(
        self,
        to_h: float,
        news: Iterable[Actual] | PathLike = (),
        *,
        forecasts: Iterable[Forecast] = (),
        extend_h: float = 0,
        based_on: int | None = None,
        note: str = "",
        **search: Unpack[Search],
    ) -> Revision:
        """A trial, accepted at once."""
        trial = self.trial(to_h, news, forecasts=forecasts, extend_h=extend_h, based_on=based_on, **search)
        return self.accept(trial, note)

    def save_plan(
        self,
        plan: Plan | PathLike,
        *,
        based_on: int | None = None,
        scenario: Scenario | PathLike | None = None,
        note: str = "",
    ) -> Revision:
        """Put an edited plan in force, with its scenario if that was edited too. It must pass the audit."""
        last = self._base(based_on)
        scenario, source = _loaded(scenario or last.scenario, last.scenario_path)
        if scenario.start != last.scenario.start:
            raise InputError(
                f"{source}: does not start when revision {last.number} does. Edit a copy of "
                f"{last.scenario_path}; only a morning moves the start."
            )
        contents, outcome = audited_contents(scenario, plan, source)
        if not outcome.valid:
            raise NoValidPlan("The plan fails the audit, so nothing was saved.", *violation_notes(outcome))
        contents = with_changes(contents, last, last.hour)
        return _add(
            self.path, last.number, "edit", contents, outcome, hour=last.hour, totals=last.totals, note=note
        )

    def back(self, number: int, *, based_on: int | None = None, note: str = "") -> Revision:
        """Restore a revision, with its time and its totals, as a new one."""
        last, old = self._base(based_on), self.revision(number)
        contents, outcome = audited_contents(old.scenario, old.plan, old.scenario_path)
        contents = with_changes(contents, last, old.hour)
        record = {"hour": old.hour, "note": note, "restores": number}
        return _add(self.path, last.number, "back", contents, outcome, totals=old.totals, **record)

    def _base(self, based_on: int | None) -> Revision:
        last = self.latest()
        if based_on not in (None, last.number):
            raise DeskMovedOn(self.path, last.number)
        return last


def _check_unused(path: Path) -> None:
    if is_desk(path):
        raise InputError(f"{path} is a desk already. Go on with 'fgsp desk morning', or give another name.")
    try:
        is_used = path.exists() and any(not file.name.startswith(".") for file in path.iterdir())
    except OSError:
        is_used = True
    if is_used:
        raise InputError(f"{path} is in use. A desk needs a new or empty folder.")
    if not path.parent.is_dir():
        raise SaveError(path, f"the folder {path.parent} does not exist.")


def _loaded(scenario: Scenario | PathLike, source: Path | None) -> tuple[Scenario, Path | None]:
    return (scenario, source) if isinstance(scenario, Scenario) else (load(scenario), Path(scenario))


def _add(
    path: Path,
    based_on: int,
    kind: Kind,
    contents: Contents,
    outcome: Audit,
    *,
    totals: Totals,
    **record: Any,
) -> Revision:
    revision = Revision(
        folder=folder_of(path, based_on + 1),
        number=based_on + 1,
        kind=kind,
        made=datetime.now().astimezone().replace(microsecond=0),
        valid=outcome.valid,
        cost=outcome.cost,
        changed_calls=len(contents.changes or ()),
        totals=totals.with_owners_of(contents.scenario),
        scenario_file=contents.scenario_file,
        **record,
    )
    # An invalid plan's notices are not for sending, so the next ones tell of changes since before it.
    earlier = (read_revision(folder_of(path, n)) for n in reversed(numbers_in(path)) if n <= based_on)
    last_sent = next((old for old in earlier if old.valid), None)
    try:
        add_folder(
            path, revision.number, lambda folder: write_revision(folder, revision, contents, last_sent)
        )
    except NumberTaken:
        raise DeskMovedOn(path, revision.number) from None
    return revision
