"""Types of ship and the fleet list."""

import math
import re
from collections import Counter

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.consistency.common import (
    POSITIONS,
    Data,
    Items,
    Problems,
    amount,
    backward_delivery,
    backward_periods,
    half_pairs,
    is_over,
    items,
    position_kinds,
    repeated,
)
from fgsp._model.problems import InputProblem, Path, figure


def fleet_problems(data: Data, places: Items) -> Problems:
    tankers, ships = items(data, "tankers"), items(data, "ships")
    types = {tanker.get("name"): tanker for _, tanker in tankers}
    listed = Counter(ship.get("tanker") for _, ship in ships)
    for path, tanker in tankers:
        yield from _tanker_problems(path, tanker)
        yield from _draft_problems(path, tanker, places)
        if listed.keys() <= types.keys():  # or a misspelt type would be blamed twice
            yield from _count_problems(path, tanker, listed[tanker.get("name")])
    for path, ship in ships:
        yield from backward_periods(path, ship)
        yield from _off_hire_problems(path, ship, types.get(ship.get("tanker"), {}))
        yield from _start_problems(path, ship, places)
        yield from _cargo_problems(path, ship, types.get(ship.get("tanker"), {}))
        numbered = re.fullmatch(r"(.*)-([1-9][0-9]{0,8})", ship.get("name", ""))
        other = types.get(numbered[1]) if numbered and not listed[numbered[1]] else None
        if numbered and other and int(numbered[2]) <= other.get("count", math.inf):
            yield InputProblem(
                (*path, "name"), f"a ship of type '{numbered[1]}' has this name; take another."
            )


def _tanker_problems(path: Path, tanker: Data) -> Problems:
    yield from backward_periods(path, tanker)
    yield from _off_hire_problems(path, tanker, tanker)
    if is_over(tanker, "cargo_m3", "capacity_m3", VOLUME_TOLERANCE_M3):
        yield InputProblem((*path, "cargo_m3"), f"is over capacity_m3, {amount(tanker['capacity_m3'])}.")
    for at, knots in repeated((at, speed.get("knots")) for at, speed in items(tanker, "speeds", path)):
        if knots == knots:  # not NaN
            yield InputProblem((*at, "knots"), f"{knots:g} knots is listed twice for this type.")


def _draft_problems(path: Path, tanker: Data, places: Items) -> Problems:
    limited = (place["name"] for _, place in places if {"name", "max_draft_m"} <= place.keys())
    name = next((name for name in limited if name not in tanker.get("barred", ())), None)
    for key in ("draft_m", "tpc_t") if name and tanker.get("count") != 0 else ():
        if key not in tanker:
            why = f"a value is required, since '{name}' has a max_draft_m."
            yield InputProblem((*path, key), f"{why} Give it, or bar the type from there.")


def fuel_problems(data: Data) -> Problems:
    """With no heating value, FuelEU would count all of a fuel's emissions as its deficit."""
    burnt = {tanker.get("fuel") for tanker in data.get("tankers", ())}
    for path, fuel in items(data, "fuels") if data.get("fueleu_price_per_t", 0) > 0 else ():
        has_heating_value = fuel["lcv_mj_per_kg"] != 0 if "lcv_mj_per_kg" in fuel else "kind" in fuel
        if fuel.get("name") in burnt and not has_heating_value:
            why = "FuelEU is priced, and needs the fuel's heating value."
            yield InputProblem((*path, "lcv_mj_per_kg"), f"{why} Give one above 0, or only the fuel's kind.")


def _off_hire_problems(path: Path, owner: Data, tanker: Data) -> Problems:
    """On time charter these hours come off the hire, so none may be listed twice."""
    periods = items(owner, "off_hire", path) if tanker.get("charter") == "time" else []
    back_h = -math.inf
    for at, period in sorted(periods, key=lambda entry: entry[1].get("from_h", 0)):
        if min(period.get("to_h", math.nan), back_h) > period.get("from_h", math.nan) + HOURS_TOLERANCE:
            yield InputProblem((*at, "from_h"), "overlaps another period off hire. Make one of the two.")
        back_h = max(back_h, period.get("to_h", back_h))


def _count_problems(path: Path, tanker: Data, listed: int) -> Problems:
    if listed and abs(tanker.get("count", listed) - listed) > 0:
        yield InputProblem(
            (*path, "count"),
            f"is {figure(tanker['count'])}, but 'ships' lists {listed:,} of this type. Leave the count out.",
        )
    if tanker.get("charter") == "time" and "count" not in tanker and not listed:
        yield InputProblem(
            (*path, "count"), "a time charter pays for every ship: give a count, or list them in 'ships'."
        )


def _start_problems(path: Path, ship: Data, places: Items) -> Problems:
    yield from half_pairs(path, ship, POSITIONS)
    kinds, to_go = position_kinds(ship), items(ship, "distances_to_go", path)
    if not kinds and not to_go:
        return
    if "start_at" in ship:
        given = kinds[0] if kinds else "distances_to_go"
        yield InputProblem((*path, "start_at"), f"the ship starts at sea, by its {given}. Give only one.")
    for at, name in repeated((at, leg.get("to")) for at, leg in to_go):
        yield InputProblem((*at, "to"), f"the distance to '{name}' is listed twice. Keep one.")
    listed = {leg.get("to") for _, leg in to_go}
    for _, place in places:
        usual = position_kinds(place)
        if "name" in place and place["name"] not in listed and not set(kinds) & set(usual):
            fix = f"Give the ship {usual[0]}, or list it" if usual else "List it"
            lack = f"there is no distance from this ship at sea to '{place['name']}'."
            yield InputProblem(path, f"{lack} {fix} in distances_to_go.")
            return


def _cargo_problems(path: Path, ship: Data, tanker: Data) -> Problems:
    parts = items(ship, "on_board", path)
    total = sum(part.get("volume_m3", math.nan) for _, part in parts) if parts else ship.get("cargo_m3", 0)
    if total > tanker.get("capacity_m3", math.inf) + VOLUME_TOLERANCE_M3:
        volumes = f"{amount(total)} is over its type's capacity_m3, {amount(tanker['capacity_m3'])}."
        yield InputProblem((*path, "on_board" if parts else "cargo_m3"), volumes)
    if abs(ship.get("cargo_m3", total) - total) > VOLUME_TOLERANCE_M3:
        volumes = f"is {amount(ship['cargo_m3'])}, but on_board adds up to {amount(total)}."
        yield InputProblem((*path, "cargo_m3"), f"{volumes} Leave it out.")
    grades = {part.get("grade") for _, part in parts}
    if None in grades and "cargo_grade" in ship:
        yield InputProblem((*path, "cargo_grade"), "the ship has on_board rows; give the grade in each.")
    elif tanker and len(grades) > (most := tanker.get("segregations", 1)):
        mix = f"holds {len(grades)} grades, and the segregations of its type allow {figure(most)}."
        yield InputProblem((*path, "on_board"), mix)
    for at, part in parts:
        yield from backward_delivery(at, part)
        terms = [key for key in ("port", "deliver_from_h", "deliver_to_h", "late_cost_per_h") if key in part]
        if terms and "cargo" not in part:
            yield InputProblem((*at, "cargo"), f"a name is required, since {terms[0]} is given.")
