"""The options that compare, sweep and robust share."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fgsp._cli.common import SchedulerOption, warn
from fgsp._cli.option_groups import Search
from fgsp._model.errors import InputError

if TYPE_CHECKING:
    from fgsp._model.scenario import Scenario

EachTimeLimitOption = Annotated[
    float, typer.Option("--time-limit", metavar="S", min=0, help="Seconds that each solve may take.")
]
CsvOption = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Also write the table as CSV.")]
ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE.html", help="Also write a page of charts.")
]
SaveDirOption = Annotated[
    Path | None, typer.Option("--save-dir", metavar="DIR", help="Save every row's plan in this folder.")
]


@dataclass(frozen=True)
class Solves(Search):
    """A block of options: how a study runs its many solves."""

    time_limit_s: EachTimeLimitOption = 20
    scheduler: SchedulerOption = None


def named_numbers(flag: str, text: str, example: str) -> tuple[str | None, list[float]]:
    """Read `[NAME:]A,B,...`."""
    name, _, numbers = text.rpartition(":")
    try:
        return name or None, [float(number) for number in numbers.strip().rstrip(",").split(",")]
    except ValueError:
        raise InputError(f"{flag}: cannot read '{text}'. Write it like {flag} {example}") from None


def solved_dir(save_dir: Path | None, scenario: "Scenario", study: str) -> Path | None:
    """Where a study keeps its finished solves; none if that would be a cache that cannot be written."""
    from fgsp._io.formats.atomic import check_writable
    from fgsp._solvers.common.kernels import cache_root
    from fgsp._studies.jobs import fingerprint, made

    if save_dir:
        return save_dir / "solved"
    folder = (
        cache_root() / "studies" / fingerprint(scenario.model_dump_json(exclude={"barrels", "dates"}), study)
    )
    try:
        check_writable(made(folder) / "plan.json")
    except InputError as error:
        warn(f"finished solves are not kept without --save-dir. {error}")
        return None
    return folder
