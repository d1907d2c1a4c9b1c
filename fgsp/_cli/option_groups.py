"""Blocks of options that several commands take, each declared once.

A block is a dataclass whose fields are Typer options. A command that is decorated with `@grouped` names the
block as the type of one keyword-only parameter, and receives it filled in.
"""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fgsp._cli import common

if TYPE_CHECKING:
    from fgsp._model.scenario import Scenario


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each block in place of the block."""
    blocks: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            blocks[name] = parameter.annotation
            flat += [
                option.replace(name=f"{name}_{option.name}", kind=option.KEYWORD_ONLY)
                for option in inspect.signature(blocks[name], eval_str=True).parameters.values()
            ]
        else:
            flat.append(parameter)

    @wraps(command)
    def run(**given: Any) -> None:
        for name, block in blocks.items():
            fields = inspect.signature(block).parameters
            given[name] = block(**{field: given.pop(f"{name}_{field}") for field in fields})
        command(**given)

    vars(run)["__signature__"] = inspect.Signature(flat)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


@dataclass(frozen=True)
class Units:
    """How volumes and times are shown."""

    barrels: common.BarrelsFlag = None
    dates: common.DatesFlag = None

    def applied(self, scenario: "Scenario") -> "Scenario":
        from fgsp._model.display import shown_as

        return shown_as(scenario, self.barrels, self.dates)

    def load(self, path: Path) -> "Scenario":
        from fgsp._io.scenarios import load

        return self.applied(load(path))


@dataclass(frozen=True)
class Search:
    """What every command that solves takes, besides a time limit, whose default differs."""

    seed: common.SeedOption = 0
    workers: common.WorkersOption = None
    work_limit: common.WorkLimitOption = None

    @property
    def settings(self) -> dict[str, Any]:
        """As keyword arguments of a function that solves."""
        return asdict(self)
