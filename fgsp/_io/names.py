"""Checking the names in a plan against its scenario."""

from collections.abc import Iterator
from typing import Any

from fgsp._io.parsing.notices import quoted
from fgsp._model import limits
from fgsp._model.errors import suggest
from fgsp._model.problems import InputProblem, Path
from fgsp._model.scenario import Scenario


class Names:
    def __init__(self, scenario: Scenario | None) -> None:
        groups = {"place": scenario.places, "tanker": scenario.tankers} if scenario else {}
        self._known = {key: dict.fromkeys(item.name for item in group) for key, group in groups.items()}

    def faults(self, path: Path, item: dict[str, Any]) -> Iterator[InputProblem]:
        for key, known in self._known.items():
            if (name := item.get(key)) and name not in known:
                hint = suggest(name[: limits.NAME_CHARACTERS], known)
                yield InputProblem((*path, key), f"the scenario has no {key} {quoted(name)}. {hint}")
