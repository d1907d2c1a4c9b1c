"""What is wrong with a record, and where in it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pydantic import ValidationError
from pydantic_core import ErrorDetails

Path = tuple[str | int, ...]


class InputProblem(NamedTuple):
    path: Path
    message: str


class Inconsistent(ValueError):
    """Fields that are each in order, but do not go together."""

    def __init__(self, faults: list[InputProblem]) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(f"{spell_path(fault.path)}: {fault.message}" for fault in self.faults)


def refuse(faults: Iterable[InputProblem]) -> None:
    if found := list(faults):
        raise Inconsistent(found)


def spell_path(path: Path) -> str:
    """('fpsos', 0, 'name') as fpsos[0].name."""
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")


def figure(number: float) -> str:
    return f"{number:,.10g}"


def problems_in(error: ValidationError) -> Iterator[InputProblem]:
    details = error.errors(include_url=False)
    for detail in details:
        cause = detail.get("ctx", {}).get("error")
        if isinstance(cause, Inconsistent):
            yield from (InputProblem((*detail["loc"], *fault.path), fault.message) for fault in cause.faults)
        # A list whose only items are wrong is also called too short, which would mislead.
        elif detail["type"] != "too_short" or not detail["input"]:
            yield InputProblem(detail["loc"], _reworded(detail))


def _reworded(detail: ErrorDetails) -> str:
    limit, given = next(iter(detail.get("ctx", {}).values()), None), detail["input"]
    match detail["type"]:
        case "missing":
            return "a value is required."
        case "greater_than_equal" if limit == 0:
            return f"must not be negative, but is {figure(given)}."
        case "greater_than_equal" | "greater_than" | "less_than_equal" as kind if isinstance(
            given, int | float
        ):
            words = {"greater_than_equal": "at least", "greater_than": "more than"}.get(kind, "at most")
            hint = f" For a percentage, write {given:g}%." if limit == 1 and 1 < given <= 100 else ""
            return f"must be {words} {figure(float(str(limit)))}, but is {figure(given)}.{hint}"
        case "int_from_float":
            return f"must be a whole number, but is {figure(given)}."
        case "too_short":
            return "at least one is required."
        case "string_too_short":
            return "must not be empty."
        case "value_error":
            return str(limit)
    return detail["msg"].replace("Input should", "must").replace("String should", "must") + "."
