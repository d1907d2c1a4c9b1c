"""The `fgsp` command: its subcommands and exit statuses."""

import errno
import os
import sys
import traceback
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from fgsp import __version__
from fgsp._cli import saving
from fgsp._cli.commands import (
    board,
    desk,
    distances,
    files,
    papers,
    replan,
    replay,
    report,
    roll,
    solve,
    studies,
)
from fgsp._cli.common import BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, LIMITS_BROKEN
from fgsp._cli.streams import guarded_streams
from fgsp._model.errors import InputError, plain
from fgsp._solvers.common.signals import interruptible, stopped_like_ctrl_c


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except (EOFError, BrokenPipeError) as error:
            # Typer would take these for the user's doing, and exit 1.
            raise RuntimeError(repr(error)) from error


app = typer.Typer(
    cls=_Commands,
    help="Plan a shuttle-tanker fleet at the least cost of hire, fuel and carbon tax, and prove the plan by "
    "simulation.\n\nTo try it: fgsp example santos-6, then fgsp solve santos-6.json",
    epilog="Exit status: 0 done and within limits; 1 no valid plan, or limits broken; 2 bad input, or an "
    "output not saved as asked; 3 a fault in fgsp; 130 interrupted.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (solve, replay, replan, roll, desk, board, papers, report, studies, files, distances):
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
    saving.failures.clear()
    saving.saved.clear()
    with guarded_streams() as output, stopped_like_ctrl_c():
        status = _run()
        with interruptible():  # the work is done; nothing must cut short the word on where it went
            output.flush()
            if output.failure:
                _rescue("".join(output.written), output.failure)
            _tell(*saving.failures)
    sys.exit(BAD_INPUT if saving.failures and status in (0, LIMITS_BROKEN) else status)


def _run() -> int:
    try:
        app(prog_name="fgsp")
    except SystemExit as end:
        return int(end.code or 0)
    except BaseException as error:  # a Rust library's panic is no Exception
        return _explain(error)
    return 0


def _explain(error: BaseException) -> int:
    """Tell what went wrong, and return the exit status."""
    if _was_interrupted(error):
        return INTERRUPTED
    if isinstance(error, InputError):
        _tell(*error.problems)
        return BAD_INPUT
    if os.environ.get("FGSP_TRACEBACK"):
        traceback.print_exception(error)
    if isinstance(error, MemoryError):
        _tell("fgsp ran out of memory. Close other programs, or try fewer --workers or a shorter horizon.")
    elif isinstance(error, ImportError):
        _tell(f"fgsp cannot load a library that it needs: {error}. Install fgsp again, in a new environment.")
    else:
        _tell(
            f"fgsp failed, through no fault in your input ({type(error).__name__}: {error}). "
            "To report it, run the command again with FGSP_TRACEBACK=1 set."
        )
    return INTERNAL_ERROR


def _was_interrupted(error: BaseException | None) -> bool:
    """Ctrl-C during the import of a compiled library comes out as another error."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _was_interrupted(error.__context__))


def _rescue(printed: str, error: OSError) -> None:
    from fgsp._io.formats.atomic import write_atomic

    if not printed or (error.errno == errno.EIO and saving.saved):  # a closed terminal, but nothing is lost
        return
    name = Path("fgsp-output.json" if printed.startswith("{") else "fgsp-output.txt")
    if path := saving.save_elsewhere(name, lambda to: write_atomic(to, printed)):
        outcome = f"Saved the output to {path} instead."
    else:
        print(printed, file=sys.stderr)
        outcome = "It is printed above instead."
    saving.failures.append(f"Cannot write to standard output: {error.strerror or error}. {outcome}")


def _tell(*problems: str) -> None:
    for problem in problems:
        print(f"error: {plain(problem)}", file=sys.stderr)
