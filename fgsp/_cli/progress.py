"""Progress on standard error: live on a terminal, plain lines elsewhere."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from fgsp._cli.common import console
from fgsp._model import rounding
from fgsp._model.errors import plain

if TYPE_CHECKING:
    from rich.console import RenderableType

    from fgsp._solvers.common.run import Progress

COMPILING = "Compiling the fast kernels (once per install); until then the search is slower."
_LINE_EVERY_S = 2
_PHASE_EVERY_S = 0.5


@contextmanager
def solve_progress() -> Iterator[Callable[["Progress"], None]]:
    """Yields the `on_progress` callback of a solve."""
    terminal = console(stderr=True)
    if not terminal.is_interactive:
        yield _Lines().show
        return
    from rich.live import Live

    panel = _Panel()
    with Live(
        console=terminal,
        get_renderable=panel.render,
        transient=True,
        refresh_per_second=5,
        redirect_stdout=False,
    ):
        yield panel.show


@contextmanager
def count_progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a callback that takes how many of `total` are done."""
    terminal = console(stderr=True)
    if not terminal.is_interactive:
        yield _Counts(label, total).show
        return
    from rich import progress

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=terminal,
        transient=True,
        refresh_per_second=5,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(plain(label), total=total)
        yield lambda done: bar.update(task, completed=done)


@contextmanager
def stage_progress() -> Iterator[Callable[[str, int, int], None]]:
    """Yields the `on_progress` callback of a study, which counts through one stage after another."""
    counters: dict[str, Callable[[int], None]] = {}
    with ExitStack() as shown:

        def show(stage: str, done: int, total: int) -> None:
            if stage not in counters:
                shown.close()
                counters[stage] = shown.enter_context(count_progress(stage, total))
            counters[stage](done)

        yield show


def _figures(progress: "Progress") -> dict[str, str]:
    cost, bound = progress.cost, progress.bound or None  # 0 is known without solving
    return {
        "columns": f"{progress.columns:,}" if progress.columns else "-",
        "best cost": "-" if cost is None else rounding.money(cost),
        "bound": "-" if bound is None else rounding.money(bound),
        "gap": f"{max(cost - bound, 0) / cost:.2%}" if cost and bound is not None else "-",
    }


class _Panel:
    def __init__(self) -> None:
        from rich.spinner import Spinner

        from fgsp._solvers.common.run import Progress

        self._progress = Progress()
        self._spinner = Spinner("dots" if console(stderr=True).encoding.startswith("utf") else "line")
        self._began = time.monotonic()

    def show(self, progress: "Progress") -> None:
        self._progress = progress

    def render(self) -> "RenderableType":
        from rich.console import Group
        from rich.table import Table
        from rich.text import Text

        progress = self._progress
        cells = _figures(progress) | {"time": f"{time.monotonic() - self._began:.0f} s"}
        table = Table(box=None, header_style="dim")
        for title in cells:
            table.add_column(title, justify="right", min_width=9)
        table.add_row(*cells.values())
        self._spinner.update(text=Text(plain(progress.phase), style="bold"))
        return Group(self._spinner, table, *([Text(COMPILING, style="dim")] if progress.compiling else []))


class _Lines:
    def __init__(self) -> None:
        self._began = time.monotonic()
        self._printed_s = -float(_LINE_EVERY_S)
        self._phases: set[str] = set()
        self._told_of_compiling = self._told_of_plan = False

    def show(self, progress: "Progress") -> None:
        if progress.compiling and not self._told_of_compiling:
            self._told_of_compiling = True
            print(COMPILING, file=sys.stderr, flush=True)
        now_s = time.monotonic() - self._began
        pause_s = _LINE_EVERY_S if progress.phase in self._phases else _PHASE_EVERY_S
        first_plan = progress.cost is not None and not self._told_of_plan
        if now_s - self._printed_s < pause_s and not first_plan:
            return
        self._printed_s, self._told_of_plan = now_s, self._told_of_plan or first_plan
        self._phases.add(progress.phase)
        known = [f"{title} {cell}" for title, cell in _figures(progress).items() if cell != "-"]
        print(f"{now_s:5.1f} s  {', '.join([plain(progress.phase), *known])}", file=sys.stderr, flush=True)


class _Counts:
    def __init__(self, label: str, total: int) -> None:
        self._label, self._total = plain(label), total
        self._printed_at = -math.inf
        self._printed: int | None = None

    def show(self, done: int) -> None:
        due = done == self._total or time.monotonic() - self._printed_at >= _LINE_EVERY_S
        if due and done != self._printed:
            self._printed_at, self._printed = time.monotonic(), done
            print(f"{self._label}: {done:,} of {self._total:,}", file=sys.stderr, flush=True)
