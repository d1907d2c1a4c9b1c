"""Checking the names in a plan against its scenario."""

from collections.abc import Iterator
from typing import Any

from fgsp._io.parsing.notices import quoted
from fgsp._model import limits
from fgsp._model.errors import suggest
from fgsp._model.names import matching
from fgsp._model.problems import InputProblem, Path
from fgsp._model.scenario import Scenario

_NOUNS = {"place": "place", "towards": "place", "tanker": "tanker", "cargo": "cargo", "grade": "grade"}
_IF_CANCELLED = " If it was cancelled, fgsp roll or fgsp replan takes it out of the plan."


class Names:
    """With no scenario, every name passes. With `withdrawn`, every cargo's does."""

    def __init__(self, scenario: Scenario | None, withdrawn: bool = False) -> None:
        self._judged = {
            key: noun for key, noun in _NOUNS.items() if scenario and not (withdrawn and key == "cargo")
        }
        self.known: dict[str, dict[str, None]] = {noun: {} for noun in _NOUNS.values()}
        self.ports = {port.name for port in scenario.ports} if scenario else set()
        self.fleet_list = {ship.name: ship.tanker for ship in scenario.ships} if scenario else {}
        self.nominated = {cargo.name for cargo in scenario.cargoes} if scenario else set()
        if scenario:
            on_board = [part for ship in scenario.ships for part in ship.on_board]
            grades = [fpso.grade for fpso in scenario.fpsos] + [part.grade for part in on_board]
            grades += [ship.cargo_grade for group in (scenario.tankers, scenario.ships) for ship in group]
            grades += [tank.grade for port in scenario.ports for tank in port.tanks]
            names: dict[str, list[Any]] = {
                "place": [place.name for place in scenario.places],
                "tanker": [tanker.name for tanker in scenario.tankers],
                "cargo": [cargo.name for cargo in scenario.cargoes] + [part.cargo for part in on_board],
                "grade": grades,
            }
            self.known = {noun: dict.fromkeys(filter(None, group)) for noun, group in names.items()}

    def respell(self, item: dict[str, Any]) -> None:
        """Put the names that differ only in letter case or accents as the scenario has them."""
        for key in item.keys() & _NOUNS:
            item[key] = matching(item[key], self.known[_NOUNS[key]])

    def problems(self, path: Path, item: dict[str, Any]) -> Iterator[InputProblem]:
        for key, noun in self._judged.items():
            if (name := item.get(key)) and name not in self.known[noun]:
                hint = suggest(name[: limits.NAME_CHARACTERS], self.known[noun])
                hint += _IF_CANCELLED if noun == "cargo" else ""
                yield InputProblem((*path, key), f"the scenario has no {noun} {quoted(name)}. {hint}")
