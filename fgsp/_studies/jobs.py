"""The solves of a study: run through the pool and, if asked, saved as they finish."""

import hashlib
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from pathlib import Path

from fgsp import __version__
from fgsp._io.formats.atomic import write_atomic
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._parallel.pool import cores_each, run_tasks, slots
from fgsp._solvers.common.job_size import check_job_size
from fgsp._solvers.common.kernels import Kernels
from fgsp._solvers.common.libraries import check_libraries
from fgsp._solvers.common.run import Settings
from fgsp._solvers.driver import check_settings, solve

OnProgress = Callable[[str, int, int], None]  # the stage, how many of its steps are done, and of how many

_COMPILING = "Compiling the fast kernels (once per install)"
_CANCELLED = "The study was cancelled: its plans may be far from the best, or missing."
_NOT_SOLVED = Plan(status="unknown", ships=(), stopped="interrupted")
_LONGEST_COMPILE_S = 300
_SOLVERS = {"continuous": "fgsp._solvers.continuous", "single-visit": "fgsp._solvers.single_visit"}


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    margin_h: float = 0
    start_from: Plan | None = None
    share: float = 1  # of the time and work limits


@dataclass(frozen=True)
class Runner:
    time_limit_s: float  # of each solve
    seed: int
    work_limit: float | None
    workers: int | None
    scheduler: str | None
    on_progress: OnProgress | None = None
    folder: Path | None = None  # where finished solves are saved, and looked for
    cancel: threading.Event | None = None

    def __post_init__(self) -> None:
        check_settings(Settings(workers=slots(self.workers), work_limit=self.work_limit), self.time_limit_s)

    @property
    def is_cancelled(self) -> bool:
        return self.cancel is not None and self.cancel.is_set()

    @property
    def notes(self) -> tuple[str, ...]:
        """What the study's result must say of how it was run."""
        return (_CANCELLED,) if self.is_cancelled else ()

    def report(self, stage: str, done: int, total: int) -> None:
        if self.on_progress:
            self.on_progress(stage, done, total)

    def run(self, stage: str, jobs: Sequence[Job]) -> list[Plan | Exception]:
        """Each job's plan, or why it failed. Ctrl-C raises KeyboardInterrupt: a cut search is no result.

        Once `cancel` is set, the solves in hand give the best that they have, and the rest an empty plan.
        """
        results: dict[int, Plan | Exception] = {
            index: plan for index, job in enumerate(jobs) if (plan := self._saved(job))
        }
        todo = [index for index in range(len(jobs)) if index not in results]
        if todo:
            check_job_size(jobs[todo[0]].scenario)
        if todo and self.scheduler is None:
            self._await_kernels(jobs[0].scenario)
        if jobs:
            self.report(stage, len(results), len(jobs))
        if todo and not self.is_cancelled:
            cores = cores_each(len(todo), self.workers, self.scheduler, self.work_limit)
            task = partial(_solve_job, self.time_limit_s, self.seed, self.work_limit, cores)
            finished = run_tasks(
                task,
                [jobs[i] for i in todo],
                workers=self.workers,
                scheduler=self.scheduler,
                cancel=self.cancel,
            )
            with closing(finished):
                for position, result in finished:
                    self._keep(jobs[todo[position]], result)
                    results[todo[position]] = result
                    self.report(stage, len(results), len(jobs))
        return [results.get(index, _NOT_SOLVED) for index in range(len(jobs))]

    def _await_kernels(self, scenario: Scenario) -> None:
        """Let one process compile them, rather than every worker."""
        if is_compiling(scenario):
            self.report(_COMPILING, 0, 1)
            _wait_for(_kernels(scenario.rules), self.cancel)

    def _keep(self, job: Job, result: Plan | Exception) -> None:
        if isinstance(result, Plan):
            if result.stopped == "interrupted":
                if not self.is_cancelled:
                    raise KeyboardInterrupt
            elif self.folder:
                with suppress(InputError):  # a full disk costs the chance to resume, not the study
                    write_atomic(made(self.folder) / self._name(job), result.model_dump_json())

    def _saved(self, job: Job) -> Plan | None:
        if self.folder:
            with suppress(OSError, ValueError):
                return Plan.model_validate_json((self.folder / self._name(job)).read_bytes())
        return None

    def _name(self, job: Job) -> str:
        """Anything that could change the plan changes its file's name."""
        limits = [
            float(number or 0) for number in (self.time_limit_s, self.work_limit, job.margin_h, job.share)
        ]
        start = job.start_from and job.start_from.model_dump_json()
        scenario = job.scenario.model_dump_json(exclude={"barrels", "dates"})
        return f"{fingerprint(__version__, scenario, start, self.seed, limits)}.json"


def is_compiling(scenario: Scenario) -> bool:
    """Whether the kernels for the scenario's rules are still being made."""
    kernels = _kernels(scenario.rules)
    while kernels.ready() and kernels.later:
        kernels = kernels.later
    return not (kernels.ready() or kernels.failure)


def _kernels(rules: str) -> Kernels:
    kernels: Kernels = import_module(f"{_SOLVERS[rules]}.compiled").KERNELS
    return kernels


def _wait_for(kernels: Kernels, cancel: threading.Event | None = None) -> bool:
    """Whether they are ready, and the later ones either ready or given up."""
    deadline = time.monotonic() + _LONGEST_COMPILE_S

    def over() -> bool:
        return time.monotonic() > deadline or (cancel is not None and cancel.is_set())

    return kernels.wait(over) and (not kernels.later or _wait_for(kernels.later, cancel) or not over())


@cache
def _load_solver(rules: str) -> None:
    """Before the clock starts, or a process's first solve would search for less time than its later ones."""
    check_libraries()
    import_module("cpsat_models.search")
    import_module(f"{_SOLVERS[rules]}.solver")
    if _wait_for(_kernels(rules)):
        _kernels(rules).compile()  # which now only loads them


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror or error}.") from error
    return folder


def failure(error: Exception) -> str:
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return f"{text.rstrip('.')}."


def _solve_job(
    time_limit_s: float,
    seed: int,
    work_limit: float | None,
    cores: int,
    job: Job,
    cancel: threading.Event | None = None,
) -> Plan:
    _load_solver(job.scenario.rules)
    return solve(
        job.scenario,
        time_limit_s=time_limit_s * job.share,
        seed=seed,
        workers=cores,
        margin_h=job.margin_h,
        price_margin=False,
        work_limit=work_limit and work_limit * job.share,
        start_from=job.start_from,
        cancel=cancel,
    )
