"""One revision of a desk: its record, and where its files are."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal

from pydantic import TypeAdapter, ValidationError

from fgsp._desk.totals import Totals
from fgsp._io.formats.documents import read_document
from fgsp._io.parsing.notices import held_notices
from fgsp._io.plans import load_plan
from fgsp._io.scenarios import load
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.problems import spell_path
from fgsp._model.scenario import Scenario

RECORD, PLAN, SCHEDULE, NEWS = "revision.json", "plan.json", "schedule.xlsx", "news.json"
CHANGES, FORECAST, SUMMARY, NOTICES = "changes.csv", "forecast.csv", "summary.txt", "notices"
Kind = Literal["start", "morning", "edit", "back"]
ScenarioFile = Literal["scenario.json", "scenario.xlsx", "scenario"]  # the last is a folder of CSV files
_FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Revision:
    """A scenario and its plan as they stood. The record holds no path, so a desk can be copied or moved."""

    folder: Path = field(compare=False)
    number: int
    kind: Kind
    made: datetime
    note: str = ""
    restores: int | None = None  # the revision that `back` brought back
    hour: float  # its scenario's hour 0, counted from the desk's start
    valid: bool
    cost: float  # of its plan
    changed_calls: int = 0
    totals: Totals
    scenario_file: ScenarioFile

    @cached_property
    def scenario(self) -> Scenario:
        with held_notices() as notices:
            scenario = load(self.scenario_path)
            notices.clear()  # the user's own columns were named when the file first came in
        return scenario

    @cached_property
    def plan(self) -> Plan:
        return load_plan(self.plan_path, self.scenario, withdrawn=True)

    @property
    def scenario_path(self) -> Path:
        return self.folder / self.scenario_file

    @property
    def plan_path(self) -> Path:
        return self.folder / PLAN

    @property
    def schedule_path(self) -> Path | None:
        return self._if_there(SCHEDULE)

    @property
    def news_path(self) -> Path | None:
        """Its hours are those of the revision before."""
        return self._if_there(NEWS)

    @property
    def changes_path(self) -> Path | None:
        return self._if_there(CHANGES)

    @property
    def summary_path(self) -> Path | None:
        return self._if_there(SUMMARY)

    @property
    def notices_path(self) -> Path | None:
        return self._if_there(NOTICES)

    def _if_there(self, name: str) -> Path | None:
        return self.folder / name if (self.folder / name).exists() else None


@cache
def _schema() -> TypeAdapter[Revision]:
    return TypeAdapter(Revision)


def record_of(revision: Revision) -> dict[str, Any]:
    return {"format": _FORMAT, **_schema().dump_python(revision, mode="json", exclude={"folder"})}


def read_revision(folder: Path) -> Revision:
    path, fix = folder / RECORD, f"Restore it from a copy, or move {folder} out of the desk."
    try:
        record = read_document(path)
    except InputError as error:
        raise InputError(f"{error} {fix}") from None
    if not isinstance(record, dict):
        raise InputError(f"{path}: is not the record of a revision. {fix}")
    if record.get("format") != _FORMAT:
        raise InputError(f"{path}: this fgsp reads desks of format {_FORMAT}, and this is not. Upgrade fgsp.")
    try:
        return _schema().validate_python(record | {"folder": folder, "number": int(folder.name)})
    except ValidationError as error:
        raise InputError(
            f"{path}: {spell_path(error.errors()[0]['loc'])} is missing or wrong. {fix}"
        ) from None
