"""A table on the terminal. Words wrap; a figure is never cut short."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from fgsp._model.errors import plain
from fgsp._reporting import words
from fgsp._reporting.tables.table import GAP, Grid, Table

_ASCII = str.maketrans({"₂": "2", "–": "-", "−": "-"})


def show_text(console: Console, text: str, style: str = "") -> None:
    console.print(Text(plain(text).replace("CO₂", "CO2"), style=style))


def show_table(console: Console, table: Table, most: int | None = None) -> None:
    """With its title and note, and a blank line after. A table with no rows shows nothing."""
    if not table.rows:
        return
    grid = table.first(most).grid(details=False)
    if table.title:
        show_text(console, table.title, "bold")
    for number, part in enumerate(_parts(grid, console.width, table.grouped)):
        if number:
            console.print()
        console.print(_drawn(console, part, table.grouped))
    if most is not None and len(table.rows) > most:
        console.print(f"and {len(table.rows) - most:,} more, which --json lists")
    if table.note:
        show_text(console, table.note)
    console.print()


def _parts(grid: Grid, width: int, grouped: bool) -> Iterator[Grid]:
    """The grid or, if it cannot be squeezed into the width, runs of its columns, each led by the first."""
    lead = [0, 1] if grouped else [0]
    room = width - grid.least(lead[-1]) - 2 * grouped
    runs: list[list[int]] = [[]]
    for column in range(len(lead), len(grid.headings)):
        if runs[-1] and sum(grid.least(c) + GAP for c in (*runs[-1], column)) > room:
            runs.append([])
        runs[-1].append(column)
    for run in runs:
        kept = lead + run
        headings, total, *rows = (
            [row[c] for c in kept] if row else [] for row in (grid.headings, grid.total, *grid.rows)
        )
        yield Grid(headings, [grid.figures[c] for c in kept], rows, total)


def _drawn(console: Console, grid: Grid, grouped: bool) -> RichTable:
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    first = int(grouped)
    for column, width in enumerate(_widths(grid, console.width, grouped), first):
        heading = Text(plain(grid.headings[column]).translate(_ASCII))
        drawn.add_column(
            heading, justify="right" if grid.figures[column] else "left", overflow="fold", width=width
        )
    for group, rows in groupby(grid.rows, key=lambda row: row[0] if grouped else ""):
        if grouped:
            drawn.add_row(Text(plain(group), style="bold"))
        for row in rows:
            lead, *rest = _cells(console, row, grid.figures)[first:]
            drawn.add_row(Padding(lead, (0, 0, 0, 2)) if grouped else lead, *rest)
    if grid.total:
        drawn.add_row(*_cells(console, grid.total, grid.figures)[first:], style="bold")
    return drawn


def _widths(grid: Grid, room: int, grouped: bool) -> list[int]:
    """From the least that each column needs: words get room first, then headings."""
    columns = range(int(grouped), len(grid.headings))
    cells = {c: grid.longest(c) for c in columns}
    widths = {c: grid.least(c) for c in columns}
    if grouped:
        cells[1] = max(cells[1] + 2, *(cell_len(row[0]) for row in grid.rows))
        widths[1] += 2
    spare = room - sum(widths.values()) - GAP * (len(widths) - 1)
    while spare > 0 and (short := [c for c in columns if widths[c] < cells[c]]):
        widths[min(short, key=widths.__getitem__)] += 1
        spare -= 1
    wanted = {c: max(cell_len(grid.headings[c]) - widths[c], 0) for c in columns}
    for column in sorted(columns, key=wanted.__getitem__):
        if wanted[column] <= spare:
            widths[column] += wanted[column]
            spare -= wanted[column]
    return list(widths.values())


def _cells(console: Console, row: Sequence[str], figures: Sequence[bool]) -> list[RenderableType]:
    arrow = words.ARROW if console.encoding.startswith("utf") else " > "
    cells = (
        cell.translate(_ASCII) if figure or cell == words.NONE else cell.replace("CO₂", "CO2")
        for cell, figure in zip(row, figures, strict=True)
    )
    return [Text(plain(cell).replace(words.ARROW, arrow)) for cell in cells]
