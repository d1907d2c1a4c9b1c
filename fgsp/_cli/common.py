"""Options, exit statuses and output that the commands share."""

import json
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fgsp._model.errors import plain

if TYPE_CHECKING:
    from rich.console import Console

LIMITS_BROKEN, BAD_INPUT, INTERNAL_ERROR, INTERRUPTED = 1, 2, 3, 130
_LAUNCHED = time.monotonic()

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


def console(stderr: bool = False) -> "Console":
    """A console on which no string is read as markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=1, allow_nan=False))


def warn(message: str) -> None:
    print(f"warning: {plain(message)}", file=sys.stderr, flush=True)
