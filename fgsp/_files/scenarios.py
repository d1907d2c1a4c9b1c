"""Scenarios to and from files."""

import json
from pathlib import Path

from pydantic import ValidationError

from fgsp._files.atomic import PathLike, write_atomic
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario


def load(path: PathLike) -> Scenario:
    try:
        return Scenario.model_validate_json(Path(path).read_bytes())
    except (OSError, ValidationError) as error:
        raise InputError(f"{path}: {error}") from error


def save(scenario: Scenario, path: PathLike) -> None:
    data = scenario.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    write_atomic(path, json.dumps({"format": 1} | data, indent=1, ensure_ascii=False) + "\n")
