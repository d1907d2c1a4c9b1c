"""Where a board's scenario and plan come from, and where it saves: two files, or a desk."""

from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from itertools import count
from pathlib import Path

from fgsp._desk import Desk, DeskMovedOn
from fgsp._io.formats.atomic import open_elsewhere, write_atomic
from fgsp._io.plans import is_schedule, load_plan
from fgsp._io.scenarios import load
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.cargo_changes import withdrawal_notes, without_withdrawn
from fgsp._reporting.charts.timeline import page_display
from fgsp._reporting.schedule import save_plan


class Conflict(InputError):
    """Something has changed since it was seen, and would be overwritten."""


@dataclass(frozen=True)
class Opened:
    scenario: Scenario
    plan: Plan | None
    plan_stamp: str  # tells this plan from a later one: a file's digest, or a revision's number
    scenario_stamp: str = ""
    notes: tuple[str, ...] = ()


class Files:
    def __init__(self, scenario_path: Path, plan_path: Path | None) -> None:
        self.path = scenario_path.absolute()
        self.plan_path = plan_path and plan_path.absolute()
        self._written = ""  # the digest of what this board last saved

    def open(self, plan_stamp: str | None = None) -> Opened:
        """`plan_stamp` is that of the plan from which some unsaved edits began."""
        # Stamped before they are read, so that a change in between is noticed.
        stamps = _digest(self.plan_path) if plan_stamp is None else plan_stamp, _digest(self.path)
        scenario = page_display(load(self.path)).scenario
        if self.plan_path is None:
            return Opened(scenario, None, *stamps)
        plan = load_plan(self.plan_path, scenario, withdrawn=True)
        notes = tuple(withdrawal_notes(scenario, plan))
        return Opened(scenario, without_withdrawn(scenario, plan), *stamps, notes)

    def title(self, opened: Opened) -> str:
        return self.plan_path.name if self.plan_path else "No plan file yet"

    def newer_plan(self, opened: Opened) -> str | None:
        """A sentence, if someone else has written the plan since."""
        if self.plan_path and _recent_digest(self.plan_path) not in (opened.plan_stamp, ""):
            return f"{self.plan_path.name} has changed since it was opened."
        return None

    def newer_scenario(self, opened: Opened) -> str | None:
        if _recent_digest(self.path) not in (opened.scenario_stamp, ""):
            return f"The scenario, {self.path.name}, has changed."
        return None

    def save(self, opened: Opened, plan: Plan, *, copy: bool) -> tuple[str, str]:
        """The new stamp, and a sentence that says where the plan went."""
        path = self.plan_path or self.path.with_name(f"{self.path.stem}-plan.json")
        if copy or not self.plan_path:
            path = _free(path)
        if _digest(path) not in (opened.plan_stamp, ""):
            raise Conflict(f"{path.name} has changed since it was opened, so it was not overwritten.")
        if program := open_elsewhere(path):
            raise InputError(f"{path.name} seems to be open in {program}. Close it there, and save again.")
        said = f"Saved to {path}."
        # A schedule is written afresh, without the columns and sheets that its user has added.
        if is_schedule(path) and _digest(path) not in ("", self._written):
            former = _free(path.with_stem(f"{path.stem}-before"))
            write_atomic(former, path.read_bytes())
            said += f" The schedule as you had it is {former.name}."
        save_plan(plan, path, opened.scenario)
        self.plan_path, self._written = path, _digest(path)
        return self._written, said


class DeskFolder:
    plan_path: Path | None = None

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.desk = Desk(self.path)

    def open(self, plan_stamp: str | None = None) -> Opened:
        revision = self.desk.revision(int(plan_stamp)) if plan_stamp else self.desk.latest()
        return Opened(page_display(revision.scenario).scenario, revision.plan, str(revision.number))

    def title(self, opened: Opened) -> str:
        return f"{self.path.name}, revision {opened.plan_stamp}"

    def newer_plan(self, opened: Opened) -> str | None:
        try:
            latest = self.desk.latest().number
        except InputError as error:  # such as a shared drive that is away for a moment
            return str(error)
        return None if str(latest) == opened.plan_stamp else f"The desk has moved on to revision {latest}."

    def newer_scenario(self, opened: Opened) -> None:
        """A desk's scenario changes only with a revision."""

    def save(self, opened: Opened, plan: Plan, *, copy: bool) -> tuple[str, str]:
        try:
            revision = self.desk.save_plan(plan, based_on=int(opened.plan_stamp))
        except DeskMovedOn as error:
            raise Conflict(*error.problems) from None
        return str(revision.number), f"Saved as revision {revision.number}."


Source = Files | DeskFolder


def _free(first: Path) -> Path:
    """This name or, if it is taken, the same with a number."""
    paths = (first.with_stem(f"{first.stem}-{number}") if number > 1 else first for number in count(1))
    return next(path for path in paths if not path.exists())


def _files(path: Path) -> list[Path]:
    return sorted(path.glob("*.[cCtT][sS][vV]")) if path.is_dir() else [path]


def _digest(path: Path | None) -> str:
    """Of a file, or a folder of tables. Empty if there is none to read."""
    try:
        return sha256(b"\0".join(file.read_bytes() for file in _files(path))).hexdigest() if path else ""
    except OSError:
        return ""


def _recent_digest(path: Path) -> str:
    """For watching: a file is read again only when its time or size has changed."""
    try:
        stats = [file.stat() for file in _files(path)]
    except OSError:
        return ""
    return _digest_as_of(path, tuple((stat.st_mtime_ns, stat.st_size) for stat in stats))


@lru_cache(maxsize=8)
def _digest_as_of(path: Path, times_and_sizes: tuple[tuple[int, int], ...]) -> str:
    return _digest(path)
