"""Saving a command's results so that none is lost to a locked file or a full disk."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from fgsp._cli.common import warn
from fgsp._model.errors import InputError

if TYPE_CHECKING:
    from fgsp._model.plan import Plan
    from fgsp._model.scenario import Scenario

# What could not be saved as asked, and where it went. The command ends by telling these, with status 2.
failures: list[str] = []
saved: list[Path] = []


def check_output(path: Path, *inputs: Path) -> None:
    """Refuse before long work what would fail, or write over one of `inputs`, after it."""
    from fgsp._io.formats.atomic import check_writable

    check_writable(path, *inputs)
    if _is_locked(path):
        raise InputError(f"{path} is open in another program. Close it, or give the output another name.")
    if program := _seems_open_in(path):
        warn(
            f"{path} seems to be open in {program}. Close it, or the result will be saved under another "
            "name. If it is not open, delete the hidden lock file beside it."
        )


def check_plan_path(path: Path, *inputs: Path) -> None:
    if path.suffix.lower() not in (".json", ".xlsx", ".csv"):
        raise InputError(f"{path}: a plan is saved as .json, .xlsx or .csv; change the name's ending.")
    check_output(path, *inputs)


def check_scenario_path(path: Path, *inputs: Path) -> None:
    """A folder of CSV files may be there already, unless it is one of `inputs`."""
    if any(path.resolve() == given.resolve() for given in inputs):
        raise InputError(f"{path} is one of the inputs. Give the output another name.")
    if path.is_dir():
        return
    if path.suffix.lower() not in ("", ".json", ".toml", ".xlsx", ".csv"):
        raise InputError(
            f"{path}: a scenario is saved as .json, .toml, .xlsx or, with no extension, CSV files."
        )
    check_output(path, *inputs)


def save(
    path: Path,
    write: Callable[[Path], object],
    what: str = "the result",
    *,
    text: Callable[[], str] | None = None,
    as_json: bool = False,
) -> Path | None:
    """Call `write(path)`; failing that, on another name; failing that, print `text()`. Return where it went.

    Under `as_json` the text goes to standard error, which leaves the JSON object alone.
    """
    problem = _try_writing(path, write)
    if problem is None:
        return path
    if other := save_elsewhere(path, write):
        failures.append(f"{problem} Saved {what} to {other} instead.")
    elif text:
        print(text(), file=sys.stderr if as_json else sys.stdout)
        failures.append(f"{problem} No other folder would take {what}, so it is printed above.")
    else:
        failures.append(f"{problem} No other folder would take {what}.")
    return other


def save_plan(
    plan: "Plan", path: Path, scenario: "Scenario", *, semicolons: bool | None = None, as_json: bool = False
) -> Path | None:
    """`save` for a plan, in the scenario's units."""
    from fgsp._io.formats.documents import json_text
    from fgsp._io.plans import plan_json
    from fgsp._reporting import schedule

    return save(
        path,
        lambda to: schedule.save_plan(plan, to, scenario, semicolons=semicolons),
        "the plan",
        text=lambda: json_text(plan_json(plan)),
        as_json=as_json,
    )


def save_scenario(
    scenario: "Scenario", path: Path, *, keeping: Path, semicolons: bool | None = None, as_json: bool = False
) -> Path | None:
    """`save` for a scenario, with the user's own columns and sheets from the file `keeping`."""
    from fgsp._io import scenarios
    from fgsp._io.formats.documents import json_text

    return save(
        path,
        lambda to: scenarios.save(scenario, to, semicolons=semicolons, keeping=keeping),
        "the new scenario",
        text=lambda: json_text(scenarios.scenario_data(scenario)),
        as_json=as_json,
    )


def save_elsewhere(path: Path, write: Callable[[Path], object]) -> Path | None:
    """Write under a free name like `path`, in the first folder that will take it."""
    for folder in dict.fromkeys(_spare_folders(path)):
        names = (folder / f"{path.stem}-{number}{path.suffix}" for number in count(2))
        other = next(name for name in names if not os.path.lexists(name))
        if _try_writing(other, write) is None:
            return other
    return None


def _spare_folders(path: Path) -> Iterator[Path]:
    if path.parent != Path("/dev"):
        yield path.parent
    yield Path()
    with suppress(RuntimeError):
        yield Path.home()
    with suppress(OSError):
        yield Path(tempfile.gettempdir())


def _try_writing(path: Path, write: Callable[[Path], object]) -> str | None:
    """Why it failed, if it did. Raises if the fault is in the content, which no other name would cure."""
    from fgsp._io.formats.atomic import SaveError

    if _is_locked(path):
        return f"{path} is open in another program."
    if program := _seems_open_in(path):
        return f"{path} seems to be open in {program}."
    try:
        write(path)
    except OSError as error:
        return f"Cannot write {path}: {error.strerror or error}."
    except SaveError as error:
        return str(error)
    saved.append(path)
    return None


def _is_locked(path: Path) -> bool:
    if not (os.path.isfile(path) and os.access(path, os.W_OK)):
        return False
    try:
        with path.open("r+b") as file:  # Windows refuses this while Excel has the file
            if sys.platform != "win32":
                import fcntl

                for lock in (fcntl.flock, fcntl.lockf):
                    lock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    lock(file, fcntl.LOCK_UN)
    except (PermissionError, BlockingIOError):
        return True
    except OSError:  # a file system without locks
        pass
    return False


def _seems_open_in(path: Path) -> str | None:
    """Going by a spreadsheet program's lock file, which may be stale. Windows has real locks to go by."""
    from fgsp._io.formats.atomic import open_elsewhere

    return open_elsewhere(path) if sys.platform != "win32" and os.path.isfile(path) else None
