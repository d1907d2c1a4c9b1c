"""A scenario's tables as a folder of CSV files."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from fgsp._io.formats.atomic import SaveError, write_together
from fgsp._io.formats.csv_out import csv_text
from fgsp._io.formats.grids import DELIMITED, Grid, read_grids
from fgsp._io.parsing.notices import no_notices, notice
from fgsp._io.tabular.editions import Edition, Scope
from fgsp._io.tabular.flatten import Rows, tables_of
from fgsp._io.tabular.layouts import table_named
from fgsp._io.tabular.own import aside, copied
from fgsp._io.tabular.sheets import could_hold, tell_edition
from fgsp._model.errors import InputError

_ALWAYS = ("fpsos", "tankers", "speeds")  # written even when empty


def folder_grids(folder: Path) -> list[Grid]:
    files = _csv_files(folder)
    if not files:
        raise InputError(f"{folder}: the folder holds no CSV files. Give a scenario's file or folder.")
    scope = Scope()
    with no_notices():
        tell_edition([_unopened(file) for file in files], scope)
    return [_opened(file) if table_named(file.stem, scope.edition) else _unopened(file) for file in files]


def _csv_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}.") from None
    return [f for f in files if f.suffix.lower() in DELIMITED and not f.name.startswith((".", "~$"))]


def _opened(file: Path) -> Grid:
    return replace(read_grids(file)[0], file=file)


def _unopened(file: Path) -> Grid:
    """A file that is no table of ours is looked into only if its name seems misspelt."""
    return Grid(str(file), file.stem, lambda: _opened(file).rows(), file=file)


def save_folder(
    tables: dict[str, Rows], folder: Path, semicolons: bool | None, own: Iterable[tuple[str, Grid]] = ()
) -> None:
    """All of the tables or none, with the user's `own` sheets beside them."""
    is_new = not folder.exists()
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise SaveError(folder, f"the folder cannot be made: {error.strerror}.") from None
    try:
        write_together(_files(tables, folder, semicolons, own))
    except BaseException:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise


def _files(
    tables: dict[str, Rows], folder: Path, semicolons: bool | None, own: Iterable[tuple[str, Grid]]
) -> dict[Path, bytes | str | None]:
    """What each file is to hold. The settings come first: without them the folder does not load."""
    present, theirs = _sorted_out(folder)
    edition = (
        Edition.FORMAT_2 if ["format", 2] in (row[:2] for row in tables["scenario"]) else Edition.PROGRAMME
    )
    files: dict[Path, bytes | str | None] = {}
    for name, blank in tables_of({}).items():
        header, *rows = tables.get(name, blank)
        # A table left from an earlier scenario would become part of this one, so it is emptied.
        if name in present and not table_named(name, edition):
            files[present[name]] = None
        elif rows or name in (*present, *_ALWAYS) or any(heading.startswith("#") for heading in header):
            files[present.get(name, folder / f"{name}.csv")] = csv_text(header, rows, semicolons)
    written = {path.name.casefold() for path in files}
    for file in theirs:
        is_read = (table := table_named(file.stem, edition)) and could_hold(_unopened(file), table)
        if is_read or file.name.casefold() in written:
            files[_free_name(file, edition)] = _bytes_of(file)
            files.setdefault(file, None)
            notice(f"{file}: renamed with a # before it, so that it stays your own.")
    for name, grid in own:
        if grid.file:
            if grid.file.parent.resolve() != folder.resolve():
                files[folder / f"{name}{grid.file.suffix}"] = _bytes_of(grid.file)
        elif rows := [[copied(cell, grid) for cell in row] for row in grid.rows()]:
            files[folder / f"{name}.csv"] = csv_text(rows[0], rows[1:], semicolons)
    return files


def _sorted_out(folder: Path) -> tuple[dict[str, Path], list[Path]]:
    """The files that hold the tables of the scenario that is there now, and the user's own."""
    files, scope = _csv_files(folder), Scope()
    with no_notices(), suppress(InputError):
        tell_edition([_unopened(file) for file in files], scope)
    named = ((table_named(file.stem, scope.edition), file) for file in files)
    present = {name: file for name, file in named if name and could_hold(_unopened(file), name)}
    return present, [file for file in files if file not in present.values()]


def _free_name(file: Path, edition: Edition) -> Path:
    path = file.with_stem(aside(file.stem, edition))
    while path.exists():
        path = path.with_stem(f"#{path.stem}")
    return path


def _bytes_of(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}.") from None
