"""Plans to and from files."""

import json
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fgsp._files.atomic import PathLike, write_atomic
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario


def plan_json(plan: Plan) -> dict[str, Any]:
    always = {"format": 1, "status": plan.status, "cost": plan.cost, "lower_bound": plan.lower_bound}
    return always | plan.model_dump(mode="json", exclude_defaults=True)


def load_plan(path: PathLike, scenario: Scenario | None = None) -> Plan:
    try:
        return Plan.model_validate_json(Path(path).read_bytes())
    except (OSError, ValidationError) as error:
        raise InputError(f"{path}: {error}") from error


def save_plan(plan: Plan, path: PathLike, scenario: Scenario | None = None) -> None:
    write_atomic(path, json.dumps(plan_json(plan), indent=1, ensure_ascii=False) + "\n")
