"""Plans to and from JSON, or the lifting schedule as a workbook or CSV."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fgsp._io.formats.atomic import PathLike, write_atomic
from fgsp._io.formats.documents import json_text, read_document, refuse_newer
from fgsp._io.formats.grids import is_tabular
from fgsp._io.names import Names
from fgsp._io.parsing.records import Data, Reader
from fgsp._io.parsing.times import Clock
from fgsp._io.schedule.edits import CELLS, Edit, EditedPlan
from fgsp._io.schedule.reading import load_schedule
from fgsp._io.schedule.stand_ins import stand_ins
from fgsp._io.schedule.writing import Replay, Style, save_schedule
from fgsp._model import problems
from fgsp._model.errors import InputError
from fgsp._model.names import matching
from fgsp._model.plan import Plan
from fgsp._model.problems import InputProblem, spell_path
from fgsp._model.scenario import Scenario

_BINDING = ("format", "ships", "outside_lifts", "losses", "disturbances")  # the rest is the solver's account
_INNER = ("ships", "calls", "contents", "diversions", "outside_lifts", "losses")


def plan_json(plan: Plan) -> dict[str, Any]:
    always = {"format": 1, "status": plan.status, "cost": plan.cost, "lower_bound": plan.lower_bound}
    data = always | plan.model_dump(mode="json", exclude_defaults=True)
    return data | {"margin_cost": plan.margin_cost} if plan.margin_h and plan.is_valid else data


def is_schedule(path: PathLike) -> bool:
    """Whether a plan saved under this name is a table."""
    if Path(path).suffix.lower() in (".toml", ".xlsm", ".tsv", ".txt"):
        raise InputError(f"{path}: a plan is saved as .json, .xlsx or .csv.")
    return is_tabular(Path(path))


def save_plan(
    plan: Plan,
    path: PathLike,
    scenario: Scenario | None = None,
    *,
    barrels: bool | None = None,
    dates: bool | None = None,
    semicolons: bool | None = None,
    replay: Replay | None = None,
) -> None:
    """The public function of this name also works out `replay`, without which some columns stay empty."""
    if not is_schedule(path):
        write_atomic(path, json_text(plan_json(plan)))
        return
    barrels = bool(scenario and scenario.barrels) if barrels is None else barrels
    style = Style(barrels, bool(scenario and scenario.start) and dates is not False, semicolons)
    save_schedule(plan, Path(path), scenario, style, replay or {})


def load_plan(path: PathLike, scenario: Scenario | None = None, *, withdrawn: bool = False) -> Plan:
    """Read a plan or a schedule. The scenario, needed for dates, also has the plan's names checked.

    With `withdrawn`, the plan may name cargoes that the scenario no longer has.
    """
    path = Path(path)
    return (load_schedule if is_tabular(path) else _load_json)(path, scenario, False, withdrawn).plan


def load_edited(path: PathLike, scenario: Scenario) -> EditedPlan:
    """Read a plan or a schedule whose calls may be unfinished, and tell what was edited."""
    path = Path(path)
    return (load_schedule if is_tabular(path) else _load_json)(path, scenario, True)


def _load_json(path: Path, scenario: Scenario | None, lenient: bool, withdrawn: bool = False) -> EditedPlan:
    document = read_document(path)
    if isinstance(document, dict):
        if "fpsos" in document and ("ships" not in document or "tankers" in document):
            raise InputError(f"{path}: this is a scenario, not a plan. The plan comes second.")
        refuse_newer(str(path), document.get("format"), newest=1)
        document = {key: value for key, value in document.items() if not _is_foreign(key, value)}
    names = Names(scenario, withdrawn)
    calls: dict[tuple[str, int], Edit] = {}
    outside: dict[str, Edit] = {}

    def finished(where: problems.Path, call: Data, tanker: str | None) -> Edit:
        filled = stand_ins(call, tanker, scenario) if lenient else {}
        given = frozenset(key for key in CELLS if filled and (key in call or key == "ship"))
        call |= filled
        return Edit(f"{path}: {spell_path(where)}", given, frozenset(filled))

    def prepare(plan: Data) -> None:
        for _, record in _records((), plan):
            names.respell(record)
        for i, ship in enumerate(plan.get("ships", ())):
            listed = [name for name, tanker in names.fleet_list.items() if tanker == ship.get("tanker")]
            if "name" in ship:
                ship["name"] = matching(ship["name"], listed)
            for j, call in enumerate(ship.get("calls", ())):
                calls[ship.get("name"), j] = finished(("ships", i, "calls", j), call, ship.get("tanker"))
        for i, lift in enumerate(plan.get("outside_lifts", ())):
            outside[lift.get("cargo")] = finished(("outside_lifts", i), lift, None)

    reader = Reader(str(path), Clock.of(scenario), tolerant=True)
    return EditedPlan(reader.build(Plan, document, partial(_problems, names), prepare), calls, outside)


def _is_foreign(key: str, value: Any) -> bool:
    """Another program's word for a status, say, is no reason to refuse its plan."""
    if key in _BINDING or key not in Plan.model_fields:
        return False
    try:
        Plan.model_validate({key: value, "ships": ()})
    except ValidationError:
        return True
    return False


def _records(path: problems.Path, record: Data) -> Iterator[tuple[problems.Path, Data]]:
    yield path, record
    for key in _INNER:
        for i, inner in enumerate(record.get(key, ())):
            yield from _records((*path, key, i), inner)


def _problems(names: Names, plan: Data) -> Iterator[InputProblem]:
    seen = set()
    for i, ship in enumerate(plan.get("ships", ())):
        if "name" in ship and ship["name"] in seen:
            twice = f"the name '{ship['name']}' is used twice; give each its own."
            yield InputProblem(("ships", i, "name"), twice)
        seen.add(ship.get("name"))
    for path, record in _records((), plan):
        yield from names.problems(path, record)
