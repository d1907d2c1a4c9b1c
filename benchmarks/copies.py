"""Very large cases, made of disjoint copies of a small one."""

from typing import Any

Data = dict[str, Any]

_NAMES = "name", "start_at", "fpso", "port", "place", "cargo"
_INNER_TABLES = "calls", "contents"


def copied(item: Data, copy: int) -> Data:
    """A record of a scenario or a plan, with the copy's number after each name but that of a ship's type."""
    names = {key: f"{item[key]} {copy}" for key in _NAMES if item.get(key)}
    inner = {key: [copied(part, copy) for part in item[key]] for key in _INNER_TABLES if key in item}
    return item | names | inner


def scenario_copies(scenario: Data, count: int, apart_degrees: float) -> Data:
    """Apart in longitude, which keeps their distances. At 0 they share a sea, each barred to the others."""
    tables: dict[str, list[Data]] = {"fpsos": [], "ports": [], "tankers": [], "cargoes": []}
    names = [place["name"] for place in scenario["fpsos"] + scenario["ports"]]
    for copy in range(count):
        for table, rows in tables.items():
            for given in scenario[table]:
                own = copied(given, copy)
                if "lon" in given and apart_degrees:
                    own["lon"] = (given["lon"] + apart_degrees * copy + 180) % 360 - 180
                if table == "tankers" and not apart_degrees:
                    own["barred"] = [f"{name} {n}" for name in names for n in range(count) if n != copy]
                rows.append(own)
    return scenario | tables
