"""The names by which one record of a scenario refers to another."""

from collections.abc import Iterator
from typing import NamedTuple

from fgsp._model import limits
from fgsp._model.consistency.common import Data, Problems, items
from fgsp._model.errors import suggest
from fgsp._model.names import matching
from fgsp._model.problems import InputProblem, Path

# For each list of records, what its fields name.
_REFERENCES = {
    "ports": {"grades": "grade"},
    "ports.tanks": {"grade": "grade"},
    "tankers": {"start_at": "place", "fuel": "fuel", "barred": "place", "cargo_grade": "grade"},
    "distances": {"from": "place", "to": "place"},
    "ships": {
        "tanker": "tanker",
        "start_at": "place",
        "bound_for": "place",
        "cargo_grade": "grade",
        "reported_eta_at": "place",
    },
    "ships.on_board": {"port": "port", "grade": "grade", "owner": "owner"},
    "ships.distances_to_go": {"to": "place"},
    "cargoes": {"fpso": "FPSO", "tankers": "tanker", "port": "port", "ships": "ship", "owner": "owner"},
    "passages": {"from": "place", "to": "place", "tanker": "tanker"},
    "transfers": {"place": "place", "grade": "grade"},
    "call_terms": {"place": "place", "tanker": "tanker"},
    "owners": {"fpso": "FPSO"},
}
_DEFINED_IN = {
    "place": ("ports", "fpsos"),
    "port": ("ports",),
    "FPSO": ("fpsos",),
    "tanker": ("tankers",),
    "fuel": ("fuels",),
    "ship": ("ships",),
}


class _Use(NamedTuple):
    path: Path
    record: Data
    key: str
    kind: str


def _uses(data: Data) -> Iterator[_Use]:
    for location, kinds in _REFERENCES.items():
        table, _, inner = location.partition(".")
        records = items(data, table)
        if inner:
            records = [entry for path, owner in records for entry in items(owner, inner, path)]
        for path, record in records:
            yield from (_Use(path, record, key, kind) for key, kind in kinds.items() if key in record)


def _defined(data: Data) -> dict[str, dict[str, None]]:
    return {
        kind: dict.fromkeys(item.get("name", "") for table in tables for item in data.get(table, ()))
        for kind, tables in _DEFINED_IN.items()
    }


def respell_names(data: Data) -> None:
    """Put each name that differs only in letter case or accents as its record has it."""
    known = _defined(data)
    known["grade"] = dict.fromkeys(fpso["grade"] for fpso in data.get("fpsos", ()) if "grade" in fpso)
    # A grade that no FPSO produces may still be on board, and is spelt as the ports' tanks have it.
    stored = (tank.get("grade") for port in data.get("ports", ()) for tank in port.get("tanks", ()))
    for grade in dict.fromkeys(filter(None, stored)):
        known["grade"].setdefault(matching(grade, known["grade"]))
    known["owner"] = dict.fromkeys(owner["name"] for owner in data.get("owners", ()) if "name" in owner)
    spelt: dict[tuple[str, str], str] = {}

    def respelt(name: str, kind: str) -> str:
        if (name, kind) not in spelt:
            spelt[name, kind] = matching(name, known[kind])
        return spelt[name, kind]

    def listed(text: str, kind: str) -> list[str]:
        """People put commas between names too."""
        whole, parts = respelt(text, kind), [respelt(part.strip(), kind) for part in text.split(",")]
        return parts if whole not in known[kind] and any(part in known[kind] for part in parts) else [whole]

    for _, record, key, kind in _uses(data):
        if isinstance(names := record[key], str):
            record[key] = respelt(names, kind)
        else:
            record[key] = [name for text in names for name in listed(text, kind) if name]


def unknown_names(data: Data) -> Problems:
    """A grade needs no definition: a port may take crudes that these FPSOs do not produce."""
    known = _defined(data)
    # Where a name could not be read, or a whole table, that error is the one to fix.
    judged = {kind for kind, names in known.items() if "" not in names and _is_read(data, kind)}
    told: set[tuple[str, str]] = set()
    for path, record, key, kind in _uses(data):
        for name in [record[key]] if isinstance(record[key], str) else record[key]:
            if kind in judged and name not in known[kind] and (name, kind) not in told:
                told.add((name, kind))
                noun = "listed ship" if kind == "ship" else kind
                yield InputProblem((*path, key), f"there is no {noun} '{name}'. {suggest(name, known[kind])}")
        if len(told) >= limits.PROBLEMS_SHOWN:
            return


def _is_read(data: Data, kind: str) -> bool:
    if kind in ("place", "port"):
        return any(data.get(table) for table in _DEFINED_IN[kind])
    return kind in ("fuel", "ship") or _DEFINED_IN[kind][0] in data
