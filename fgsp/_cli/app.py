"""The `fgsp` command: its subcommands and exit statuses."""

import sys
from typing import Annotated

import typer

from fgsp import __version__
from fgsp._cli.commands import distances, files, replan, replay, report, roll, solve, studies
from fgsp._cli.common import BAD_INPUT, INTERRUPTED
from fgsp._model.errors import InputError, plain

app = typer.Typer(
    help="Plan a shuttle-tanker fleet at the least cost of hire, fuel and carbon tax, and prove the plan by "
    "simulation.\n\nTo try it: fgsp example santos-6, then fgsp solve santos-6.json",
    epilog="Exit status: 0 done and within limits; 1 no valid plan, or limits broken; 2 bad input; "
    "130 interrupted.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (solve, replay, replan, roll, report, studies, files, distances):
    app.add_typer(module.commands)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fgsp {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name in another script must not crash a terminal that cannot show it.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="fgsp")
    except InputError as error:
        for problem in error.problems:
            print(f"error: {plain(problem)}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
