"""What is typed into the page, read in the scenario's clock and units as a cell of a workbook is."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.locale import decimal_point
from fgsp._io.parsing.numbers import parse_number
from fgsp._io.parsing.times import Clock, parse_duration, parse_hour
from fgsp._io.parsing.values import read_quantity
from fgsp._io.tabular.columns import Column
from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError
from fgsp._model.plan import Call
from fgsp._model.problems import problems_in
from fgsp._model.scenario import Scenario
from fgsp._operations.editing import Edit, parse_edit


@contextmanager
def labelled(label: str) -> Iterator[None]:
    """Name the form's field in any error."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{label}: {error}") from None


def read_edit(scenario: Scenario, given: Mapping[str, Any]) -> Edit:
    """An edit's JSON, in which the texts `start` and `volume` may stand for `start_h` and `volume_m3`."""
    data = dict(given)
    if "start" in data:
        with labelled("Start"):
            data["start_h"] = parse_hour(str(data.pop("start")), scenario)
    if "volume" in data:
        with labelled("Volume"):
            data["volume_m3"] = _volume_m3(scenario, str(data.pop("volume")))
    if data.get("ship") == "":
        del data["ship"]
    return parse_edit(data)


def _volume_m3(scenario: Scenario, text: str) -> float:
    field = next(field for field in fields_of(Call) if field.key == "volume_m3")
    column = Column(field, factor=1 / Display.of(scenario).in_unit(1))
    volume_m3, _ = read_quantity(text, column, decimal_point(), Clock())
    if volume_m3 <= 0:
        raise ValueError("it must be over 0. To take the call away, delete it.")
    return volume_m3


def read_disturbance(scenario: Scenario, typed: Mapping[str, str]) -> Disturbance:
    data: dict[str, object] = {"kind": typed.get("kind"), "target": typed.get("target")}
    for key, label in (("from", "From"), ("to", "Until")):
        if typed.get(key):
            with labelled(label):
                data[f"{key}_h"] = parse_hour(typed[key], scenario)
    if "hours" in typed:
        with labelled("Hours"):
            data["hours"] = parse_duration(typed["hours"])
    if "percent" in typed:
        with labelled("Percent"):
            data["percent"] = parse_number(typed["percent"].removesuffix("%"), decimal_point())
    try:
        return Disturbance.model_validate(data)
    except ValidationError as error:
        labels = {"from_h": "From", "to_h": "Until"}
        problems = [(str(path[0]), message) for path, message in problems_in(error)]
        raise InputError(*(f"{labels.get(key, key.title())}: {why}" for key, why in problems)) from None
