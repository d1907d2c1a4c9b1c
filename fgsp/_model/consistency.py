"""The checks that span several fields of a scenario.

They work on plain data in which any key may be missing and an unreadable number is NaN, so that a
file's inconsistencies are reported together with its other errors.
"""

from collections.abc import Hashable, Iterable, Iterator
from itertools import combinations
from typing import Any

from fgsp._model import limits
from fgsp._model.base import CONNECT_LIMIT_M, DISCONNECT_LIMIT_M, VOLUME_TOLERANCE_M3
from fgsp._model.errors import suggest
from fgsp._model.problems import InputProblem, Path, figure

Data = dict[str, Any]
Items = list[tuple[Path, Data]]

_SLOWEST_PUMP_M3_PER_H = 1e-3
_CONTINUOUS_ONLY = {
    "fpsos": ("production_changes", "shut_in_cost_per_m3"),
    "ports": ("capacity_m3", "consumption_changes", "unmet_cost_per_m3"),
    "tankers": ("cargo_m3", "off_hire"),
}


def scenario_problems(data: Data) -> Iterator[InputProblem]:
    places = _items(data, "ports") + _items(data, "fpsos")
    if len(places) > limits.PLACES:
        yield InputProblem(("fpsos",), f"there are {len(places):,} places; the limit is {limits.PLACES:,}.")
        return
    for group in (places, _items(data, "tankers"), _items(data, "fuels")):
        for path, name in _repeated((path, item.get("name")) for path, item in group):
            yield InputProblem((*path, "name"), f"the name '{name}' is used twice; give each its own.")
    for path, place in places:
        yield from _place_faults(path, place)
    for path, tanker in _items(data, "tankers"):
        yield from _tanker_faults(path, tanker)
    yield from _unknown_names(data, places)
    yield from _distance_faults(data)
    yield from _unmeasurable(data, places)
    if data.get("rules") == "single-visit":
        yield from _single_visit_faults(data)


def _items(data: Data, key: str, within: Path = ()) -> Items:
    return [((*within, key, i), item) for i, item in enumerate(data.get(key, ()))]


def _repeated(keyed: Iterable[tuple[Path, Hashable]]) -> Iterator[tuple[Path, Hashable]]:
    seen = set()
    for path, key in keyed:
        if key is not None and key in seen:
            yield path, key
        seen.add(key)


def _over(item: Data, key: str, limit: str, tolerance: float = 0) -> bool:
    return key in item and limit in item and item[key] > item[limit] + tolerance


def _backward_periods(path: Path, owner: Data) -> Iterator[InputProblem]:
    for key in ("closed", "off_hire", "production_changes", "consumption_changes"):
        for at, period in _items(owner, key, path):
            if _over(period, "from_h", "to_h"):
                hours = f"at hour {figure(period['to_h'])}, before it starts at {figure(period['from_h'])}"
                yield InputProblem((*at, "to_h"), f"the period ends {hours}.")


def _place_faults(path: Path, place: Data) -> Iterator[InputProblem]:
    yield from _backward_periods(path, place)
    for pair in (("lat", "lon"), ("x_nm", "y_nm")):
        for given, other in (pair, pair[::-1]):
            if given in place and other not in place:
                yield InputProblem((*path, other), f"a value is required, since {given} is given.")
    if 0 < place.get("transfer_m3_per_h", 0) < _SLOWEST_PUMP_M3_PER_H:
        yield InputProblem((*path, "transfer_m3_per_h"), f"must be 0, or at least {_SLOWEST_PUMP_M3_PER_H}.")
    if _over(place, "earliest_h", "latest_h"):
        yield InputProblem((*path, "latest_h"), f"is before earliest_h, hour {figure(place['earliest_h'])}.")
    if path[0] == "ports":
        yield from _port_tank_faults(path, place)
    else:
        yield from _stock_faults(path, place)
        waves = {"connect_limit_m": CONNECT_LIMIT_M, "disconnect_limit_m": DISCONNECT_LIMIT_M} | place
        if _over(waves, "connect_limit_m", "disconnect_limit_m"):
            low, high = waves["disconnect_limit_m"], waves["connect_limit_m"]
            yield InputProblem(
                (*path, "disconnect_limit_m"), f"{low:g} m is under connect_limit_m, {high:g} m."
            )


def _port_tank_faults(path: Path, port: Data) -> Iterator[InputProblem]:
    of_tanks = ("stock_m3", "min_stock_m3", "consumption_m3_per_h", "consumption_changes")
    if "capacity_m3" in port:
        yield from _stock_faults(path, {"stock_m3": 0} | port)
    elif given := [key for key in of_tanks if port.get(key)]:
        yield InputProblem((*path, "capacity_m3"), f"a value is required, since {given[0]} is given.")


def _stock_faults(path: Path, tank: Data) -> Iterator[InputProblem]:
    if _over(tank, "stock_m3", "capacity_m3", VOLUME_TOLERANCE_M3):
        where = f"over capacity_m3, {figure(tank['capacity_m3'])}"
    elif _over(tank, "min_stock_m3", "stock_m3", VOLUME_TOLERANCE_M3):
        where = f"under min_stock_m3, {figure(tank['min_stock_m3'])}"
    else:
        return
    yield InputProblem((*path, "stock_m3"), f"the stock, {figure(tank['stock_m3'])} m³, is {where} m³.")


def _tanker_faults(path: Path, tanker: Data) -> Iterator[InputProblem]:
    yield from _backward_periods(path, tanker)
    if _over(tanker, "cargo_m3", "capacity_m3", VOLUME_TOLERANCE_M3):
        yield InputProblem((*path, "cargo_m3"), f"is over capacity_m3, {figure(tanker['capacity_m3'])} m³.")
    for at, knots in _repeated((at, speed.get("knots")) for at, speed in _items(tanker, "speeds", path)):
        if knots == knots:  # not NaN
            yield InputProblem((*at, "knots"), f"{knots:g} knots is listed twice for this type.")


def _unknown_names(data: Data, places: Items) -> Iterator[InputProblem]:
    known = {
        "place": dict.fromkeys(place.get("name") for _, place in places),
        "fuel": dict.fromkeys(fuel.get("name") for fuel in data.get("fuels", ())),
    }
    uses: list[tuple[Path, str | None, str]] = []
    for path, tanker in _items(data, "tankers"):
        uses.append(((*path, "start_at"), tanker.get("start_at"), "place"))
        uses.append(((*path, "fuel"), tanker.get("fuel"), "fuel"))
        uses += [((*path, "barred"), name, "place") for name in tanker.get("barred", ())]
    for path, leg in _items(data, "distances"):
        uses += [((*path, end), leg.get(end), "place") for end in ("from", "to")]
    told: set[tuple[str, str]] = set()
    for path, name, kind in uses:
        if name is None or name in known[kind] or (name, kind) in told:
            continue
        # Where a name could not be read, or none was, that error is the one to mend.
        if None not in known[kind] and (known[kind] or kind == "fuel") and len(told) < limits.PROBLEMS_SHOWN:
            told.add((name, kind))
            yield InputProblem(path, f"there is no {kind} '{name}'. {suggest(name, known[kind])}")


def _distance_faults(data: Data) -> Iterator[InputProblem]:
    listed: dict[tuple[str, str], float] = {}
    for path, leg in _items(data, "distances"):
        if {"from", "to", "nm"} <= leg.keys():
            earlier = listed.setdefault((leg["from"], leg["to"]), leg["nm"])
            if abs(earlier - leg["nm"]) > 0:
                pair = f"'{leg['from']}' to '{leg['to']}'"
                yield InputProblem((*path, "nm"), f"{pair} is listed twice, before as {figure(earlier)} nm.")


def _position_kind(place: Data) -> str | None:
    if "x_nm" in place or "y_nm" in place:
        return "x_nm and y_nm"
    return "lat and lon" if "lat" in place or "lon" in place else None


def _unmeasurable(data: Data, places: Items) -> Iterator[InputProblem]:
    """Places between which there is no distance: not listed, and with no positions of one kind."""
    named = [(path, place["name"], _position_kind(place)) for path, place in places if "name" in place]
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
            mend = f"Give {usual or 'each place lat and lon'}, or list its distance to every other place."
            yield InputProblem(path, f"'{name}' {has}, and no distance to '{other}' is listed. {mend}")


def _single_visit_faults(data: Data) -> Iterator[InputProblem]:
    for table, keys in _CONTINUOUS_ONLY.items():
        for path, item in _items(data, table):
            for key in keys:
                # No cargo is no cargo, but a tank or a price of 0 still means something.
                if item.get(key) or (item.get(key) == 0 and key != "cargo_m3"):
                    yield InputProblem(
                        (*path, key), "needs the continuous rules; single-visit has no place for it."
                    )
    fpsos = {fpso.get("name") for fpso in data.get("fpsos", ())}
    for path, tanker in _items(data, "tankers"):
        if "start_at" in tanker and tanker["start_at"] in fpsos:
            yield InputProblem((*path, "start_at"), "under the single-visit rules a ship starts at a port.")
