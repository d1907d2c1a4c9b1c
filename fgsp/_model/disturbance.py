"""Something that goes wrong while a plan is carried out."""

from collections.abc import Iterator
from typing import Any, Literal, Self

from pydantic import model_validator

from fgsp._model.base import Record, ShipName, Signed, Size
from fgsp._model.problems import InputProblem, figure, refuse

_MOST_PERCENT = 10_000


class Disturbance(Record):
    """One event, in force from `from_h` (default 0) to `to_h` (default: indefinitely).

    delay       ship `target` is held for `hours`, from `from_h` or its first planned departure
    out         ship `target` is out of service; a call at which it is alongside is finished first
    slow        ship `target` sails `percent` slower
    close       place `target` is closed
    pumping     place `target` pumps `percent` faster (negative: slower)
    production  FPSO `target` produces `percent` more (negative: less)
    """

    kind: Literal["delay", "out", "slow", "close", "pumping", "production"]
    target: ShipName
    from_h: Size | None = None
    to_h: Size | None = None
    hours: Size | None = None
    percent: Signed | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        refuse(_faults(self.kind, self.model_dump(exclude_none=True)))
        return self


def _faults(kind: str, given: dict[str, Any]) -> Iterator[InputProblem]:
    needed = {"delay": "hours", "out": None, "close": None}.get(kind, "percent")
    for key in ("hours", "percent"):
        if key == needed and key not in given:
            yield InputProblem((key,), f"a value is required for '{kind}'.")
        elif key != needed and key in given:
            yield InputProblem((key,), f"has no meaning for '{kind}'; leave it out.")
    if "to_h" in given and given["to_h"] < given.get("from_h", 0):
        hours = f"at hour {figure(given['to_h'])}, before it starts at {figure(given['from_h'])}"
        yield InputProblem(("to_h",), f"the period ends {hours}.")
    percent = given.get("percent", 0)
    if kind == "slow" and not 0 <= percent < 100:
        yield InputProblem(
            ("percent",), "must be from 0 to under 100: 20% is 20% slower. 'out' stops a ship."
        )
    if kind == "pumping" and not -100 < percent <= _MOST_PERCENT:
        yield InputProblem(
            ("percent",), f"must be over -100, up to {_MOST_PERCENT:,}. 'close' stops all pumping."
        )
    if kind == "production" and not -100 <= percent <= _MOST_PERCENT:
        yield InputProblem(("percent",), f"must be from -100 to {_MOST_PERCENT:,}.")
