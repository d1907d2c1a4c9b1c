"""Options, exit statuses and output that the commands share."""

import json
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fgsp._model.errors import InputError, plain

if TYPE_CHECKING:
    from rich.console import Console

    from fgsp._model.plan import Plan
    from fgsp._model.scenario import Scenario

LIMITS_BROKEN, BAD_INPUT, INTERNAL_ERROR, INTERRUPTED = 1, 2, 3, 130
_LAUNCHED = time.monotonic()
_SAVING_S = 0.6  # kept back from a time limit, to save and show a revised plan

ScenarioArg = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A .json, .toml or .xlsx file, or a folder of CSV files.")
]
PlanArg = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan (.json), or a schedule (.xlsx, .csv).")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
SeedOption = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="Seed of the random numbers.")]
WorkersOption = Annotated[
    int | None, typer.Option("--workers", metavar="N", min=1, help="Cores to use.  [default: all, up to 8]")
]
TimeLimitOption = Annotated[
    float, typer.Option("--time-limit", metavar="S", min=0, help="Seconds that the whole command may take.")
]
MarginOption = Annotated[
    float | None,
    typer.Option(
        "--margin",
        metavar="HOURS",
        min=0,
        help="Hours to tank-top to keep at every lift; 0 for none.  [default: the scenario's margin_h]",
    ),
]
RevisedMarginOption = Annotated[
    float | None,
    typer.Option(
        "--margin",
        metavar="HOURS",
        min=0,
        help="Hours to tank-top to keep at every lift.  [default: the plan's, else the scenario's]",
    ),
]
OutputOption = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="PLAN", help="Save the plan (.json) or schedule (.xlsx, .csv)."),
]
WorkLimitOption = Annotated[
    float | None,
    typer.Option(
        "--work-limit",
        metavar="UNITS",
        help="Stop a solve after this much work, about a second a unit. On one worker, the result repeats.",
    ),
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]
BarrelsFlag = Annotated[
    bool | None, typer.Option("--barrels/--m3", help="Show volumes in barrels.  [default: the scenario's]")
]
DatesFlag = Annotated[
    bool | None, typer.Option("--dates/--hours", help="Show times as dates.  [default: the scenario's]")
]


def time_left_s(time_limit_s: float) -> float:
    """What start-up and reading have left of a limit on the whole command."""
    return max(time_limit_s - (time.monotonic() - _LAUNCHED), 0.0)


def read_hour(flag: str, text: str, scenario: "Scenario") -> float:
    from fgsp._io.parsing.times import parse_hour

    try:
        return parse_hour(text, scenario)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def read_duration(flag: str, text: str) -> float:
    from fgsp._io.parsing.times import parse_duration

    try:
        return parse_duration(text)
    except ValueError as error:
        raise InputError(f"{flag}: {error} Give hours, as in 24 or 1d.") from None


def search_time_s(time_limit_s: float) -> float:
    return time_left_s(time_limit_s - min(_SAVING_S, time_limit_s / 2))


def revising_time_option(default_s: float) -> Any:
    """For a command whose clock is off under --work-limit, so that its result repeats on a busy machine."""
    default = f"[default: {default_s:g}; none with --work-limit]"
    return typer.Option(
        "--time-limit", metavar="S", min=0, help=f"Seconds that the whole command may take.  {default}"
    )


def revising_time_s(
    scenario: "Scenario", time_limit_s: float | None, work_limit: float | None, default_s: float
) -> float | None:
    from fgsp._solvers.common.run import scaled_limit_s

    if time_limit_s is None and work_limit is not None:
        return None
    return search_time_s(scaled_limit_s(scenario, default_s) if time_limit_s is None else time_limit_s)


def tell_saved(what: str, path: Path | None) -> None:
    if path:
        print(plain(f"Saved {what} to {path}."), file=sys.stderr)


def exit_by(plan: "Plan") -> None:
    if plan.stopped == "interrupted":
        raise typer.Exit(INTERRUPTED)
    if not plan.is_valid:
        raise typer.Exit(LIMITS_BROKEN)


def console(stderr: bool = False) -> "Console":
    """A console on which no string is read as markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=1, allow_nan=False))


def warn(message: str) -> None:
    print(f"warning: {plain(message)}", file=sys.stderr, flush=True)
