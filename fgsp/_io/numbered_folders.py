"""Numbered folders that appear whole or not at all, and are never replaced.

A folder is filled under a hidden name, and renamed in one step. No system renames a folder over one that
holds files, so of two writers with the same number one fails, and there is no lock to be left behind.
"""

import os
import re
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from fgsp._io.formats.atomic import SaveError

_NUMBERED = re.compile(r"[0-9]{4,9}")
_UNFINISHED = re.compile(r"\.unfinished-([0-9]{4,9})-[0-9a-f]+")
# On Windows, a virus scanner that is reading a new file keeps its folder from being renamed.
_RENAME_WAITS_S = (0.05, 0.2, 1.0) if sys.platform == "win32" else ()


class NumberTaken(Exception):
    """Another writer was first."""


def folder_of(parent: Path, number: int) -> Path:
    return parent / f"{number:04d}"


def numbers_in(parent: Path) -> list[int]:
    """In order; none if the folder cannot be read."""
    try:
        named = [path for path in parent.iterdir() if _NUMBERED.fullmatch(path.name) and path.is_dir()]
    except OSError:
        return []
    return sorted(int(path.name) for path in named if path == folder_of(parent, int(path.name)))


def add_folder(parent: Path, number: int, fill: Callable[[Path], None]) -> None:
    """`fill` writes at least one file into the empty folder that it is given."""
    target = folder_of(parent, number)
    unfinished = parent / f".unfinished-{target.name}-{uuid4().hex[:12]}"
    try:
        unfinished.mkdir()
        fill(unfinished)
        for folder, _, _ in os.walk(unfinished):
            _flush(Path(folder))
        _rename(unfinished, target)
    except (OSError, SaveError) as error:
        if number in numbers_in(parent):
            raise NumberTaken from None
        reason = error.reason if isinstance(error, SaveError) else f"{error.strerror or error}."
        raise SaveError(target, f"{reason} Nothing was changed.") from error
    finally:
        shutil.rmtree(unfinished, ignore_errors=True)
    _flush(parent)
    _sweep(parent, number)


def _rename(folder: Path, target: Path) -> None:
    for wait_s in _RENAME_WAITS_S:
        with suppress(PermissionError):
            folder.rename(target)
            return
        time.sleep(wait_s)
    folder.rename(target)


def _flush(folder: Path) -> None:
    """Put its list of files on the disk, against a power cut. Windows cannot, and does not need to."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _sweep(parent: Path, latest: int) -> None:
    """Clear what killed writers left. One for a later number may be in use; these can never be finished."""
    with suppress(OSError):
        for path in parent.iterdir():
            if (found := _UNFINISHED.fullmatch(path.name)) and int(found[1]) <= latest:
                shutil.rmtree(path, ignore_errors=True)
