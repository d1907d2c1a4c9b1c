"""The rows of a schedule, with their names settled and checked."""

import re
from collections.abc import Iterator
from math import inf
from typing import Annotated, Any

from pydantic import Field

from fgsp._io.names import Names
from fgsp._io.parsing.notices import quoted
from fgsp._io.parsing.records import Data
from fgsp._io.schedule.contents import read_content
from fgsp._io.schedule.edits import NEEDED, Written
from fgsp._io.schedule.exact import written_in
from fgsp._io.schedule.writing import OUTSIDE
from fgsp._model import limits
from fgsp._model.base import Duration, Name, Record, ShipName, Signed, Size
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import suggest
from fgsp._model.names import matching
from fgsp._model.plan import Cause, Loss, Ship
from fgsp._model.problems import InputProblem, Path
from fgsp._model.scenario import Scenario


class Line(Record):
    ship: ShipName | None = None
    tanker: Name | None = None
    call: Size | None = None
    place: Name | None = None
    cargo: Name | None = None
    depart_h: Signed | None = None
    knots: Signed | None = None
    start_h: Signed | None = None
    volume_m3: Signed | None = None
    pinned: bool = False
    contents: Annotated[tuple[str, ...], Field(max_length=limits.CARGOES)] = ()
    exact: str = ""


class Price(Record):
    """Of the margin or the preferences, in the plan that was written as this many rows."""

    rows: int
    margin_cost: float | None = None
    preferences_cost: float | None = None


class Schedule(Record):
    lines: tuple[Line, ...]
    losses: tuple[Loss, ...] = ()
    disturbances: tuple[Disturbance, ...] = ()
    idle: tuple[Ship, ...] = ()
    margin_h: Duration | None = None
    at_h: Size = 0
    causes: tuple[Cause, ...] = ()
    prices: tuple[Price, ...] = ()  # one at most, as written


class Lines:
    """Hooks for a Reader. Afterwards a line with no ship is an outside lift, and any other has its type."""

    def __init__(self, scenario: Scenario | None, lenient: bool, withdrawn: bool = False) -> None:
        self.scenario, self.lenient, self.names = scenario, lenient, Names(scenario, withdrawn)
        self.written: list[Written | None] = []
        self._problems: list[InputProblem] = []

    def settle(self, schedule: Data) -> None:
        lines = schedule.get("lines", [])
        start = self.scenario.start if self.scenario else None
        for line in lines:
            self.names.respell(line)
            self.written.append(written_in(line.get("exact", ""), line, start))
        for loss in schedule.get("losses", ()):
            self.names.respell(loss)
        types = self._types(lines, schedule.get("idle", ()))
        for i, (line, was) in enumerate(zip(lines, self.written, strict=True)):
            self._settle_cargo(line, was)
            self._settle_ship(("lines", i), line, was, types)
        self._settle_speeds(lines)

    def _settle_speeds(self, lines: list[Data]) -> None:
        """A call at the place where the ship is already needs no speed, and is written without one."""
        rows = [(line, was) for line, was in zip(lines, self.written, strict=True) if line.get("ship")]
        tankers = {tanker.name: tanker for tanker in self.scenario.tankers} if self.scenario else {}
        is_at: dict[str, str | None] = {}
        for line, was in sorted(rows, key=lambda row: row[0].get("start_h", inf)):
            ship, tanker = line["ship"], tankers.get(line.get("tanker", ""))
            if ship not in is_at and self.scenario and tanker:
                is_at[ship] = self.scenario.particulars(tanker, ship).start_at
            place = line.get("place")
            if "knots" not in line and place and is_at.get(ship, place) == place:
                if was and was.ship == ship:
                    line["knots"] = was.call.knots
                elif tanker:
                    line["knots"] = tanker.speeds[0].knots
            is_at[ship] = place

    def _types(self, lines: list[Data], idle: list[Data]) -> dict[str, str]:
        """By the fleet list, else by a ship's first row. A row given to another ship keeps its old type."""
        rows = [(line, was) for line, was in zip(lines, self.written, strict=True) if "ship" in line]
        own = [line for line, was in rows if "tanker" in line and (not was or was.ship == line["ship"])]
        types = {ship["name"]: ship["tanker"] for ship in idle if {"name", "tanker"} <= ship.keys()}
        types |= {line["ship"]: line["tanker"] for line in reversed(own)}
        return types | self.names.fleet_list

    def _settle_ship(self, path: Path, line: Data, was: Written | None, types: dict[str, str]) -> None:
        name = matching(line.get("ship", ""), types)
        if name in types or name.strip("()").lower() not in ("", OUTSIDE, "outside lift"):
            if problem := self._settle_type(line, name, was, types):
                self._problems.append(InputProblem((*path, "tanker"), problem))
        elif name or (line.get("cargo") and "tanker" not in line):
            line.pop("ship", None)
        else:
            line["ship"] = ""  # which the model refuses

    def _settle_type(self, line: Data, name: str, was: Written | None, types: dict[str, str]) -> str | None:
        """Returns what is wrong, if the type cannot be told."""
        is_stated = "tanker" in line and (not was or was.ship == line["ship"])
        if name not in types and (numbered := re.fullmatch(r"(.*)-([0-9]+)", name)):
            tanker = matching(numbered[1], self.names.known["tanker"])
            if tanker in self.names.known["tanker"]:
                types[name := f"{tanker}-{numbered[2]}"] = tanker
        line["ship"] = name
        if name not in types and "tanker" not in line:
            hint = f" {suggest(name, types)}" if types else ""
            return f"give the type of '{name}' in at least one of its rows.{hint}"
        if is_stated and line["tanker"] != types[name]:
            source = "the fleet list" if name in self.names.fleet_list else "an earlier row"
            return f"'{name}' is of type '{types[name]}' in {source}."
        line["tanker"] = types.setdefault(name, line.get("tanker", ""))
        listed = self.names.fleet_list
        if name not in listed and line["tanker"] in listed.values():
            return f"the fleet list has no {line['tanker']} '{name}'. {suggest(name, listed)}"
        return None

    def _settle_cargo(self, line: Data, was: Written | None) -> None:
        """At a port the cell only informs."""
        if self.scenario is None:
            is_passed = bool(was and was.ship and not was.call.cargo)
        else:
            is_passed = line.get("place") in self.names.ports
        if is_passed:
            line.pop("cargo", None)

    def problems(self, schedule: Data) -> Iterator[InputProblem]:
        yield from self._problems
        for i, line in enumerate(schedule.get("lines", ())):
            yield from self.names.problems(("lines", i), line)
            yield from self._empty_cells(("lines", i), line)
            for text in line.get("contents", ()):
                try:
                    problems = self.names.problems((), self.content(text))
                    yield from (InputProblem(("lines", i, "contents"), p.message) for p in problems)
                except ValueError as error:
                    yield InputProblem(("lines", i, "contents"), str(error))
        for i, loss in enumerate(schedule.get("losses", ())):
            yield from self.names.problems(("losses", i), loss)

    def content(self, text: str) -> dict[str, Any]:
        part = read_content(text, self.names.known["cargo"])
        self.names.respell(part)
        if any(len(part.get(key, "")) > limits.NAME_CHARACTERS for key in ("cargo", "grade")):
            raise ValueError(f"the name in {quoted(text)} is too long.")
        if abs(part["volume_m3"]) > limits.QUANTITY:
            raise ValueError(f"the volume in {quoted(text)} is too large.")
        return part

    def _empty_cells(self, path: Path, line: Data) -> Iterator[InputProblem]:
        by_cargo = "ship" not in line or line.get("cargo") in self.names.nominated
        essential = ("cargo",) if by_cargo else ("place", "start_h", "volume_m3")
        needed = NEEDED if "ship" in line else ("start_h", "volume_m3")
        for key in essential:
            if key not in line:
                yield InputProblem((*path, key), "a value is required.")
        if self.lenient and "ship" not in line and line.get("cargo") not in (None, *self.names.nominated):
            yield InputProblem((*path, "cargo"), "is on board already, and cannot be lifted.")
        if not self.lenient and (
            empty := [key for key in needed if key not in line and key not in essential]
        ):
            yield InputProblem((*path, empty[0]), "a value is required. 'fgsp repair' finishes such a row.")
