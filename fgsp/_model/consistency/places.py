"""Places, their tanks, and the legs between them."""

from itertools import combinations

from fgsp._model.base import CONNECT_LIMIT_M, DISCONNECT_LIMIT_M, VOLUME_TOLERANCE_M3
from fgsp._model.consistency.common import (
    POSITIONS,
    Data,
    Items,
    Problems,
    amount,
    backward_periods,
    half_pairs,
    is_over,
    items,
    position_kinds,
    repeated,
)
from fgsp._model.problems import InputProblem, Path, figure

_SLOWEST_PUMP_M3_PER_H = 1e-3
_OF_A_TANK = ("stock_m3", "min_stock_m3", "consumption_m3_per_h", "consumption_changes", "end_stock_m3")


def place_problems(path: Path, place: Data) -> Problems:
    yield from backward_periods(path, place)
    yield from half_pairs(path, place, (*POSITIONS, ("mooring_from_hour", "mooring_to_hour")))
    yield from _pump_problems(path, place)
    if is_over(place, "earliest_h", "latest_h"):
        yield InputProblem(
            (*path, "latest_h"), f"is {figure(place['earliest_h'] - place['latest_h'])} h before earliest_h."
        )
    yield from _port_problems(path, place) if path[0] == "ports" else _fpso_problems(path, place)


def _pump_problems(path: Path, terms: Data) -> Problems:
    if 0 < terms.get("transfer_m3_per_h", 0) < _SLOWEST_PUMP_M3_PER_H:
        yield InputProblem((*path, "transfer_m3_per_h"), f"must be 0, or at least {_SLOWEST_PUMP_M3_PER_H}.")


def call_terms_problems(data: Data) -> Problems:
    rows = [(path, row) for path, row in items(data, "call_terms") if {"place", "tanker"} <= row.keys()]
    for path, row in rows:
        yield from _pump_problems(path, row)
    pairs = ((path, f"'{row['tanker']}' at '{row['place']}'") for path, row in rows)
    for path, pair in repeated(pairs):
        yield InputProblem((*path, "tanker"), f"the terms of {pair} are listed twice. Put them in one row.")


def _fpso_problems(path: Path, fpso: Data) -> Problems:
    yield from _stock_problems(path, fpso)
    waves = {"connect_limit_m": CONNECT_LIMIT_M, "disconnect_limit_m": DISCONNECT_LIMIT_M} | fpso
    if is_over(waves, "connect_limit_m", "disconnect_limit_m"):
        low, high = waves["disconnect_limit_m"], waves["connect_limit_m"]
        yield InputProblem((*path, "disconnect_limit_m"), f"{low:g} m is under connect_limit_m, {high:g} m.")


def _port_problems(path: Path, port: Data) -> Problems:
    given = [key for key in _OF_A_TANK if port.get(key)]
    if tanks := items(port, "tanks", path):
        if own := [key for key in ("capacity_m3", "unmet_cost_per_m3") if key in port] + given:
            fix = "Give it for each of the tanks, or leave those out."
            yield InputProblem((*path, own[0]), f"a port has its own tank or tanks by grade, not both. {fix}")
    elif "capacity_m3" in port:
        yield from _stock_problems(path, {"stock_m3": 0} | port)
    elif given:
        yield InputProblem((*path, "capacity_m3"), f"a value is required, since {given[0]} is given.")
    for at, tank in tanks:
        yield from backward_periods(at, tank)
        yield from _stock_problems(at, {"stock_m3": 0} | tank)
    for at, grade in repeated((at, tank.get("grade")) for at, tank in tanks):
        yield InputProblem((*at, "grade"), f"the port has two tanks for '{grade}'; add them up into one.")


def _stock_problems(path: Path, tank: Data) -> Problems:
    if is_over(tank, "stock_m3", "capacity_m3", VOLUME_TOLERANCE_M3):
        where = f"over capacity_m3, {amount(tank['capacity_m3'])}"
    elif is_over(tank, "min_stock_m3", "stock_m3", VOLUME_TOLERANCE_M3):
        where = f"under min_stock_m3, {amount(tank['min_stock_m3'])}"
    else:
        return
    yield InputProblem((*path, "stock_m3"), f"the stock, {amount(tank['stock_m3'])}, is {where}.")


def leg_problems(data: Data) -> Problems:
    """A leg may be listed twice only if both rows agree."""
    miles: dict[tuple[str, str], float] = {}
    for path, leg in items(data, "distances"):
        if {"from", "to", "nm"} <= leg.keys():
            earlier = miles.setdefault((leg["from"], leg["to"]), leg["nm"])
            if abs(earlier - leg["nm"]) > 0:
                pair = f"'{leg['from']}' to '{leg['to']}'"
                yield InputProblem((*path, "nm"), f"{pair} is listed twice, before as {figure(earlier)} nm.")
    terms: dict[tuple[str, str, str | None], tuple[float, bool]] = {}
    for path, leg in items(data, "passages"):
        if {"from", "to"} <= leg.keys():
            own = leg.get("toll", 0), leg.get("barred", False)
            if terms.setdefault((leg["from"], leg["to"], leg.get("tanker")), own) != own:
                whom = f"'{leg['tanker']}'" if "tanker" in leg else "every type"
                pair = f"'{leg['from']}' to '{leg['to']}'"
                yield InputProblem((*path, "to"), f"{pair} is listed twice for {whom}. Keep one.")


def unmeasurable(data: Data, places: Items) -> Problems:
    """Places between which there is no distance: not listed, and with no positions of one kind."""
    named = [(path, p["name"], next(iter(position_kinds(p)), None)) for path, p in places if "name" in p]
    kinds = [kind for _, _, kind in named]
    if None not in kinds and len(set(kinds)) == 1:
        return
    # The blame goes to a place with no position, else to the one whose kind is rarer.
    rank = {kind: kinds.count(kind) if kind else 0 for kind in set(kinds)}
    named.sort(key=lambda entry: -rank[entry[2]])
    listed = {(leg.get("from"), leg.get("to")) for leg in data.get("distances", ())}
    blamed = set()
    for (_, other, usual), (path, name, kind) in combinations(named, 2):
        if (kind and kind == usual) or name in blamed or name == other:
            continue
        if (name, other) not in listed and (other, name) not in listed:
            blamed.add(name)
            has = f"has {kind} where '{other}' has {usual}" if kind else "has no position"
            fix = f"Give {usual or 'each place lat and lon'}, or list its distance to every other place."
            yield InputProblem(path, f"'{name}' {has}, and no distance to '{other}' is listed. {fix}")
