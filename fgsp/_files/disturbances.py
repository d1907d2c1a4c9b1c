"""Disturbances from flags and files."""

import json
import re
from pathlib import Path

from fgsp._files.atomic import PathLike
from fgsp._files.times import parse_hour
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario


def parse_flag(kind: str, text: str, scenario: Scenario) -> Disturbance:
    target, _, rest = text.rpartition(":")
    amount, _, when = ("", "", rest) if kind in ("out", "close") else rest.partition("@")
    hours = [parse_hour(part, scenario) for part in re.split(r"\.\.|-", when) if part]
    fields: dict[str, object] = dict(zip(("from_h", "to_h"), hours, strict=False))
    if amount:
        fields["hours" if kind == "delay" else "percent"] = amount.rstrip("%")
    try:
        return Disturbance.model_validate({"kind": kind, "target": target} | fields)
    except ValueError as error:
        raise InputError(f"--{kind} {text}: {error}") from error


def load_disturbances(path: PathLike, scenario: Scenario) -> tuple[Disturbance, ...]:
    return tuple(map(Disturbance.model_validate, json.loads(Path(path).read_bytes())["disturbances"]))
