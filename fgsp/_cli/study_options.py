"""The options that compare, sweep and robust share."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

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


def named_numbers(flag: str, text: str, example: str) -> tuple[str | None, list[float]]:
    """Read `[NAME:]A,B,...`."""
    name, _, numbers = text.rpartition(":")
    try:
        return name or None, [float(number) for number in numbers.strip().rstrip(",").split(",")]
    except ValueError:
        raise InputError(f"{flag}: cannot read '{text}'. Write it like {flag} {example}") from None


def check_outputs(scenario_path: Path, csv: Path | None, report: Path | None, save_dir: Path | None) -> None:
    """Refuse before a long run what would fail after it."""
    from fgsp._io.formats.atomic import check_writable
    from fgsp._studies.jobs import made

    if csv and report and csv.resolve() == report.resolve():
        raise InputError(f"--csv and --report both name {csv}; give each its own file.")
    if save_dir:
        check_writable(made(save_dir) / "plan.json")
    for path in (csv, report):
        if path:
            check_writable(path, scenario_path)
    if report:
        from fgsp._reporting.html.pages import check_page_path

        check_page_path(report)


def solved_dir(save_dir: Path | None, scenario: "Scenario", study: str) -> Path | None:
    """Where a study keeps its finished solves; none if that would be a cache that cannot be written."""
    from fgsp._io.formats.atomic import check_writable
    from fgsp._solvers.common.kernels import cache_root
    from fgsp._studies.jobs import fingerprint, made

    if save_dir:
        return save_dir / "solved"
    folder = cache_root() / "studies" / fingerprint(scenario.model_dump_json(), study)
    try:
        check_writable(made(folder) / "plan.json")
    except InputError as error:
        print(f"warning: finished solves are not kept without --save-dir. {error}", file=sys.stderr)
        return None
    return folder
