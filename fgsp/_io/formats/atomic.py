"""Writing a file so that it is either whole or untouched."""

import os
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from fgsp._model.errors import InputError

PathLike = str | os.PathLike[str]


class SaveError(InputError):
    """The file could not be written, though what was to go in it is sound."""

    def __init__(self, path: PathLike, reason: str) -> None:
        super().__init__(f"Cannot write {path}: {reason}")
        self.path, self.reason = Path(path), reason

    def __reduce__(self) -> tuple[type["SaveError"], tuple[Path, str]]:
        return SaveError, (self.path, self.reason)


def open_elsewhere(path: PathLike) -> str | None:
    """The spreadsheet program whose lock file lies beside it. One may be left over from a crash."""
    folder, name = Path(path).parent, Path(path).name
    locks = {"Excel": f"~${name}", "LibreOffice": f".~lock.{name}#"}
    return next((program for program, lock in locks.items() if os.path.exists(folder / lock)), None)


def check_writable(path: PathLike, *inputs: PathLike) -> None:
    """Refuse now what `write_atomic` would refuse after a long run, and writing over any of `inputs`."""
    target = Path(os.path.realpath(path))
    try:
        if any(os.path.realpath(source) == str(target) for source in inputs):
            raise InputError(f"{path} is read by this command; give the output another name.")
        if target.is_dir():
            raise SaveError(path, "it is a folder; give the name of a file.")
        if not target.parent.is_dir():
            raise SaveError(path, f"the folder {Path(path).parent} does not exist.")
        if target.exists() and not os.access(target, os.W_OK):
            raise SaveError(path, "the file is read-only.")
        if target.is_file():
            target.open("r+b").close()  # Windows refuses this while Excel has it open
        if not _is_stream(path):
            temporary = _temporary_beside(target)
            temporary.touch(exist_ok=False)
            temporary.unlink()
    except OSError as error:
        raise _refusal(path, error) from error


def write_atomic(path: PathLike, data: bytes | str) -> None:
    """Replace the file in one step. Text is written as UTF-8."""
    check_writable(path)
    target = Path(os.path.realpath(path))  # write through a link, do not replace it
    temporary = _temporary_beside(target)
    try:
        if _is_stream(path):
            Path(path).write_bytes(_encoded(data))
            return
        _stage(temporary, data, target)
        temporary.replace(target)
    except OSError as error:
        raise _refusal(path, error) from error
    finally:
        _remove([temporary])


def write_together(files: Mapping[Path, bytes | str | None]) -> None:
    """Write all of these files or none; one whose data is None is removed.

    The first is taken away first and put in last. Let it be one that the set is useless without, so that not
    even a kill leaves a mix of old and new that could be read.
    """
    for path in files:
        check_writable(path)
    targets = {path: Path(os.path.realpath(path)) for path in files}
    staged = {path: _temporary_beside(targets[path]) for path, data in files.items() if data is not None}
    old = {path: _temporary_beside(target) for path, target in targets.items() if target.exists()}
    moves = [(targets[path], aside) for path, aside in old.items()]
    moves += [(staged[path], targets[path]) for path in reversed(staged)]
    begun = 0
    try:
        for path, temporary in staged.items():
            _stage(temporary, files[path] or b"", targets[path])
        for source, destination in moves:
            begun += 1
            source.replace(destination)
    except BaseException as error:
        for source, destination in reversed(moves[:begun]):
            if not source.exists():
                destination.replace(source)
        if isinstance(error, OSError):
            raise _refusal(next(iter(files)).parent, error) from error
        raise
    finally:
        _remove(staged.values())
    _remove(old.values())


def _remove(temporaries: Iterable[Path]) -> None:
    for temporary in temporaries:
        with suppress(OSError):
            temporary.unlink()


def _encoded(data: bytes | str) -> bytes:
    return data.encode() if isinstance(data, str) else data


def _stage(temporary: Path, data: bytes | str, target: Path) -> None:
    with temporary.open("xb") as file:
        file.write(_encoded(data))
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, temporary)


def _is_stream(path: PathLike) -> bool:
    """A pipe or a device such as /dev/null, which must never be replaced by a file."""
    return Path(path).exists() and not Path(path).is_file()


def _temporary_beside(target: Path) -> Path:
    return target.with_name(f".fgsp-{uuid4().hex[:12]}.tmp")


def _refusal(path: PathLike, error: OSError) -> SaveError:
    hint = " If it is open in another program, close it." if isinstance(error, PermissionError) else ""
    return SaveError(path, f"{error.strerror or error}.{hint}")
