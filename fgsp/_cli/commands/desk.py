"""`fgsp desk`: start, morning, save, log and back."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fgsp._cli import common, news_options, saving
from fgsp._cli.csv_options import SemicolonsFlag
from fgsp._cli.option_groups import Search, Units, grouped
from fgsp._io.numbered_folders import numbers_in
from fgsp._model.errors import InputError, plain

if TYPE_CHECKING:
    from fgsp._desk import Revision
    from fgsp._model.actual import Actual

commands = typer.Typer()
desk_commands = typer.Typer(
    help="Run the fleet from a folder that keeps every revision of the plan.", no_args_is_help=True
)
commands.add_typer(desk_commands, name="desk")

DeskArg = Annotated[Path, typer.Argument(metavar="DESK", help="The desk's folder.")]
NoteOption = Annotated[
    str, typer.Option("--note", metavar="TEXT", help="A line for the log.", show_default=False)
]
_FILING_S = 1.0  # kept back from the search, for writing the revision


@desk_commands.command()
@grouped
def start(
    desk_path: DeskArg,
    scenario_path: common.ScenarioArg,
    plan_path: Annotated[
        Path | None, typer.Argument(metavar="[PLAN]", help="The plan in force.  [default: solve for one]")
    ] = None,
    note: NoteOption = "",
    margin: common.MarginOption = None,
    time_limit: common.TimeLimitOption = 60,
    *,
    search: Search,
    as_json: common.JsonFlag = False,
) -> None:
    """Make a desk, with a scenario and its plan as revision 1."""
    from fgsp._cli.progress import solve_progress
    from fgsp._desk import Desk

    with _exit_if_not_valid(), solve_progress() as on_progress:
        settings: dict[str, Any] = search.settings | {
            "margin_h": margin,
            "time_limit_s": _less_filing(common.search_time_s(time_limit)),
        }
        desk = Desk.start(desk_path, scenario_path, plan_path, note=note, on_progress=on_progress, **settings)
    _tell(desk.latest(), as_json)


@desk_commands.command()
@grouped
def morning(
    desk_path: DeskArg,
    to: Annotated[
        str,
        typer.Option("--to", metavar="TIME", help="A date, or the hours since the latest revision's start."),
    ],
    news: news_options.NewsOption = None,
    forecast: news_options.ForecastOption = None,
    extend: news_options.ExtendOption = "0",
    blank: news_options.BlankOption = None,
    trial_only: Annotated[bool, typer.Option("--trial", help="Show the result, and save nothing.")] = False,
    note: NoteOption = "",
    margin: common.RevisedMarginOption = None,
    time_limit: Annotated[float | None, common.revising_time_option(8)] = None,
    *,
    search: Search,
    units: Units,
    semicolons: SemicolonsFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Take in the news, and revise the plan.

    The result is the next revision, with the notices to send. With --blank-news it only writes the sheet.
    Ctrl-C leaves the desk as it was.
    """
    # Before the slow imports: a morning that ends meanwhile was running at the same time as this one.
    based_on = max(numbers_in(desk_path), default=None)

    from fgsp._cli.progress import solve_progress
    from fgsp._desk import Desk
    from fgsp._desk.log import revision_json
    from fgsp._model.display import Display
    from fgsp._reporting.terminal.roll import roll_json, show_roll
    from fgsp._solvers.common.signals import interruptible

    desk = Desk(desk_path)
    last = desk.revision(based_on) if based_on else desk.latest()
    scenario, to_h = units.applied(last.scenario), common.read_hour("--to", to, last.scenario)
    if blank:
        if news or forecast:
            raise InputError("--blank-news only writes the sheet. Give the news in a second command.")
        _write_blank(blank, last, desk.expected(to_h), units, semicolons, as_json)
        return
    extend_h = common.read_duration("--extend", extend)
    rows, forecasts = news_options.read_morning(news, forecast, scenario, last.plan, to_h)
    with interruptible() as interrupt:
        with solve_progress() as on_progress:
            limit_s = common.revising_time_s(scenario, time_limit, search.work_limit, 8)
            settings: dict[str, Any] = search.settings | {
                "margin_h": margin,
                "time_limit_s": limit_s and _less_filing(limit_s),
            }
            settings |= {"forecasts": forecasts, "extend_h": extend_h, "on_progress": on_progress}
            trial = desk.trial(to_h, rows, based_on=last.number, **settings)
        if interrupt.is_set():
            print("Stopped. Nothing was saved.", file=sys.stderr)
            raise typer.Exit(common.INTERRUPTED)
        revision = last if trial_only else desk.accept(trial, note)
    if as_json:
        latest = revision_json(revision)
        paths = {key: latest[key] for key in ("scenario", "plan")}
        common.print_json(latest | roll_json(trial.roll) | paths)
    else:
        shown = replace(trial.roll, scenario=units.applied(trial.roll.scenario))
        show_roll(common.console(), Display.of(scenario), shown)
    print("This was a trial. Nothing was saved." if trial_only else _saved(revision), file=sys.stderr)
    if not (trial.roll.outcome and trial.roll.outcome.valid):
        raise typer.Exit(common.LIMITS_BROKEN)


def _write_blank(
    path: Path,
    last: "Revision",
    expected: tuple["Actual", ...],
    units: Units,
    semicolons: bool | None,
    as_json: bool,
) -> None:
    from fgsp._desk.log import revision_json
    from fgsp._io.actuals import check_actuals_path, save_actuals

    check_actuals_path(path)
    if path.resolve().parent.parent == last.folder.resolve().parent and path.resolve().parent.name.isdigit():
        raise InputError(f"{path} is in a revision, and those are never changed. Give another folder.")
    saving.check_output(path)
    write = partial(save_actuals, expected, scenario=units.applied(last.scenario), semicolons=semicolons)
    common.tell_saved("the sheet of news", saving.save(path, write, "the sheet of news"))
    if as_json:
        common.print_json(revision_json(last))


@desk_commands.command()
def save(
    desk_path: DeskArg,
    plan_path: common.PlanArg,
    scenario_path: Annotated[
        Path | None,
        typer.Option("--scenario", metavar="FILE", help="An edited copy of the latest revision's scenario."),
    ] = None,
    note: NoteOption = "",
    as_json: common.JsonFlag = False,
) -> None:
    """Put an edited plan in force.

    It may be repaired, nominated or solved from the latest revision's files, and must pass the audit.
    """
    based_on = max(numbers_in(desk_path), default=None)

    from fgsp._desk import Desk

    with _exit_if_not_valid():
        revision = Desk(desk_path).save_plan(plan_path, based_on=based_on, scenario=scenario_path, note=note)
    _tell(revision, as_json)


@desk_commands.command()
@grouped
def log(desk_path: DeskArg, *, units: Units, as_json: common.JsonFlag = False) -> None:
    """Show the revisions and the totals so far.

    Those are the oil, the cost, the emissions by scheme and the owners' positions.
    """
    from fgsp._desk import Desk
    from fgsp._desk.log import revision_json, show_log
    from fgsp._model.display import Display

    revisions = Desk(desk_path).revisions()
    if as_json:
        common.print_json(revision_json(revisions[-1]) | {"revisions": list(map(revision_json, revisions))})
    else:
        show_log(common.console(), Display.of(units.applied(revisions[-1].scenario)), revisions)


@desk_commands.command()
def back(
    desk_path: DeskArg,
    number: Annotated[int, typer.Argument(metavar="REVISION", help="Its number in the log.")],
    note: NoteOption = "",
    as_json: common.JsonFlag = False,
) -> None:
    """Restore a revision as a new one. Those in between stay in the log, and leave the totals."""
    based_on = max(numbers_in(desk_path), default=None)

    from fgsp._desk import Desk

    _tell(Desk(desk_path).back(number, based_on=based_on, note=note), as_json)


def _less_filing(search_s: float) -> float:
    return search_s - min(_FILING_S, search_s / 4)


@contextmanager
def _exit_if_not_valid() -> Iterator[None]:
    from fgsp._desk import NoValidPlan

    try:
        yield
    except NoValidPlan as error:
        print(plain("\n - ".join(error.problems)), file=sys.stderr)
        raise typer.Exit(common.LIMITS_BROKEN) from None


def _saved(revision: "Revision") -> str:
    summary = revision.folder / "notices" / "summary.html"
    notices = f" For the notices to send, see {summary}." if revision.valid else " Its plan is not valid."
    return plain(f"Saved revision {revision.number} to {revision.folder}.{notices}")


def _tell(revision: "Revision", as_json: bool) -> None:
    from fgsp._desk.log import revision_json

    if as_json:
        common.print_json(revision_json(revision))
    elif revision.summary_path:
        print(revision.summary_path.read_text(encoding="utf-8"), end="")
    print(_saved(revision), file=sys.stderr)
    if not revision.valid:
        raise typer.Exit(common.LIMITS_BROKEN)
