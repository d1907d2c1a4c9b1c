"""What is typed into the page, read in the scenario's clock and units as a cell of a workbook is."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.locale import decimal_point
from fgsp._io.parsing.numbers import parse_number
from fgsp._io.parsing.times import Clock, date_readings, parse_duration, parse_hour
from fgsp._io.parsing.values import read_quantity
from fgsp._io.tabular.columns import Column
from fgsp._model.display import Display, date_of
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError
from fgsp._model.plan import Call
from fgsp._model.problems import problems_in
from fgsp._model.scenario import Scenario
from fgsp._operations.editing import Edit, PlannedCall, parse_edit

# As the board shows a time: 18 Jan 10:00, or Mon 18 Jan.
_WITHOUT_YEAR = re.compile(
    r"(?:[a-z]{3,9},? )?(?P<day>\d\d? [a-z]{3,9})(?P<time>,? \d\d?:\d\d)?", re.IGNORECASE
)


@contextmanager
def labelled(label: str) -> Iterator[None]:
    """Name the form's field in any error."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{label}: {error}") from None


def read_hour(scenario: Scenario, text: str, since_h: float | None = None) -> float:
    """An hour or a date, whose year may be left out. With a sign, as in +6h, it counts from `since_h`."""
    text = " ".join(text.replace("\N{MINUS SIGN}", "-").split())
    if text.startswith(("+", "-")):
        if since_h is None:
            raise InputError("give an hour or a date here, with no + or - before it.")
        return since_h + parse_duration(text[1:]) * (-1 if text.startswith("-") else 1)
    if found := _WITHOUT_YEAR.fullmatch(text):
        text = _with_year(scenario, found["day"], found["time"] or "")
    return parse_hour(text, scenario)


def _with_year(scenario: Scenario, day: str, time: str) -> str:
    """The year that puts it nearest the period planned; the first, if the period has that day twice."""
    first, last = date_of(scenario, 0), date_of(scenario, scenario.horizon_h)
    if first is None or last is None:
        raise InputError("a date needs a scenario with a 'start'. Give hours.")
    hours_outside = {}
    for year in range(first.year - 1, last.year + 2):
        for moment in date_readings(dated := f"{day} {year}{time}").values():
            hour = Clock.of(scenario).hour(moment)
            hours_outside[dated] = max(-hour, hour - scenario.horizon_h, 0)
    return min(hours_outside, key=hours_outside.__getitem__, default=day + time)


def read_edit(
    scenario: Scenario, given: Mapping[str, Any], calls: Mapping[str, PlannedCall] | None = None
) -> Edit:
    """An edit's JSON, in which the texts `start` and `volume` may stand for `start_h` and `volume_m3`.

    With the plan's `calls`, a start may be given from where the call now is.
    """
    data = dict(given)
    if "start" in data:
        planned = calls.get(str(data.get("call"))) if calls else None
        since_h = planned.call.start_h if planned else None
        with labelled("Start"):
            data["start_h"] = read_hour(scenario, str(data.pop("start")), since_h)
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
                data[f"{key}_h"] = read_hour(scenario, typed[key])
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
