"""Plans to and from JSON, or the lifting schedule as a workbook or CSV."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fgsp._io.formats.atomic import PathLike, write_atomic
from fgsp._io.formats.documents import json_text, read_document
from fgsp._io.formats.grids import is_tabular
from fgsp._io.names import Names
from fgsp._io.parsing.records import Data, Reader
from fgsp._io.parsing.times import Clock
from fgsp._io.schedule import load_schedule, save_schedule
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.problems import InputProblem
from fgsp._model.scenario import Scenario

_BINDING = (
    "format",
    "ships",
    "outside_lifts",
    "losses",
    "disturbances",
)  # the rest is only the solver's account


def plan_json(plan: Plan) -> dict[str, Any]:
    always = {"format": 1, "status": plan.status, "cost": plan.cost, "lower_bound": plan.lower_bound}
    return always | plan.model_dump(mode="json", exclude_defaults=True)


def save_plan(plan: Plan, path: PathLike, scenario: Scenario | None = None, *, barrels: bool = False) -> None:
    """Write a .xlsx or .csv schedule, in dates if the scenario has a start; under any other name, JSON."""
    if Path(path).suffix.lower() in (".toml", ".xlsm", ".tsv", ".txt"):
        raise InputError(f"{path}: a plan is saved as .json, .xlsx or .csv.")
    if is_tabular(Path(path)):
        save_schedule(plan, Path(path), scenario, barrels)
    else:
        write_atomic(path, json_text(plan_json(plan)))


def load_plan(path: PathLike, scenario: Scenario | None = None) -> Plan:
    """Read a plan or a schedule. The scenario, needed for dates, also has the plan's names checked."""
    path = Path(path)
    if is_tabular(path):
        return load_schedule(path, scenario)
    document = read_document(path)
    if isinstance(document, dict):
        if "fpsos" in document and ("ships" not in document or "tankers" in document):
            raise InputError(f"{path}: this is a scenario, not a plan. The plan comes second.")
        document = {key: value for key, value in document.items() if not _is_foreign(key, value)}
    reader = Reader(str(path), Clock.of(scenario), tolerant=True)
    return reader.build(Plan, document, partial(_faults, Names(scenario)))


def _is_foreign(key: str, value: Any) -> bool:
    """Another program's word for a status, say, is no reason to refuse its plan."""
    if key in _BINDING or key not in Plan.model_fields:
        return False
    try:
        Plan.model_validate({key: value, "ships": ()})
    except ValidationError:
        return True
    return False


def _faults(names: Names, plan: Data) -> Iterator[InputProblem]:
    seen = set()
    for i, ship in enumerate(plan.get("ships", ())):
        if "name" in ship and ship["name"] in seen:
            yield InputProblem(
                ("ships", i, "name"), f"the name '{ship['name']}' is used twice; give each its own."
            )
        seen.add(ship.get("name"))
        yield from names.faults(("ships", i), ship)
        for j, call in enumerate(ship.get("calls", ())):
            yield from names.faults(("ships", i, "calls", j), call)
    for i, loss in enumerate(plan.get("losses", ())):
        yield from names.faults(("losses", i), loss)
