"""All the checks, and those of the scenario as a whole."""

from fgsp._model import limits
from fgsp._model.consistency.common import Data, Problems, backward, backward_delivery, items, repeated
from fgsp._model.consistency.fleet import fleet_problems, fuel_problems
from fgsp._model.consistency.owners import owner_problems
from fgsp._model.consistency.places import call_terms_problems, leg_problems, place_problems, unmeasurable
from fgsp._model.consistency.references import unknown_names
from fgsp._model.problems import InputProblem

_EMPTY: tuple[object, ...] = (None, 0, (), [])
_ABSENT = (None,)  # a tank, a price or a clock hour of 0 still means something
_OF_PLACES = {
    **dict.fromkeys(("mooring_from_hour", "end_stock_m3", "max_cargo_m3", "max_draft_m"), _ABSENT),
    "timezone": (None, ""),
    "zone": (None, "other"),
}
# The fields that the single-visit rules refuse, with the values that ask for nothing.
_CONTINUOUS_ONLY: dict[str, dict[str, tuple[object, ...]]] = {
    "": {
        **dict.fromkeys(("ships", "cargoes", "passages", "transfers", "call_terms", "owners"), _EMPTY),
        **dict.fromkeys(("loss_discount_per_day", "margin_h", "firm_h", "keep_nominal", "buffer_h"), _EMPTY),
        **dict.fromkeys(("eu_ets_price_per_t", "uk_ets_price_per_t"), _EMPTY),
        **dict.fromkeys(("fueleu_price_per_t", "fueleu_in_eea"), _EMPTY),
        "max_laden_wait_h": _ABSENT,
    },
    "fuels": {
        **dict.fromkeys(("ch4_t_per_t", "n2o_t_per_t", "slip", "lcv_mj_per_kg", "wtt_g_per_mj"), _ABSENT),
        "zero_rated": _EMPTY,
    },
    "fpsos": {
        **dict.fromkeys(("production_changes", "grade", "parcels_m3", "parcel_tolerance"), _EMPTY),
        **_OF_PLACES,
        **dict.fromkeys(("shut_in_cost_per_m3", "last_cargo"), _ABSENT),
        "berths": (None, 1),
        "port_of_call": (None, True),
    },
    "ports": {
        **dict.fromkeys(("capacity_m3", "unmet_cost_per_m3"), _ABSENT),
        **dict.fromkeys(("consumption_changes", "grades", "tanks", "cargoes_only"), _EMPTY),
        **_OF_PLACES,
    },
    "tankers": {
        **dict.fromkeys(("cargo_m3", "off_hire", "voyage_cost", "min_transfer_m3", "cargo_grade"), _EMPTY),
        **dict.fromkeys(("draft_m", "tpc_t"), _ABSENT),
        "charter": (None, "voyage"),
        "segregations": (None, 1),
    },
}


def scenario_problems(data: Data) -> Problems:
    places = items(data, "ports") + items(data, "fpsos")
    if len(places) > limits.PLACES:
        yield InputProblem(("fpsos",), f"there are {len(places):,} places; the limit is {limits.PLACES:,}.")
        return
    for group in (places, items(data, "tankers"), items(data, "fuels"), items(data, "ships")):
        for path, name in repeated((path, item.get("name")) for path, item in group):
            yield InputProblem((*path, "name"), f"the name '{name}' is used twice; give each its own.")
    for path, place in places:
        yield from place_problems(path, place)
    yield from fleet_problems(data, places)
    yield from fuel_problems(data)
    yield from call_terms_problems(data)
    yield from _cargo_problems(data)
    yield from owner_problems(data)
    yield from unknown_names(data)
    yield from leg_problems(data)
    yield from unmeasurable(data, places)
    if data.get("dates") and "start" not in data:
        yield InputProblem(("start",), "a date is required, since dates is set.")
    if data.get("rules") == "single-visit":
        yield from _single_visit_problems(data)


def _cargo_problems(data: Data) -> Problems:
    cargoes = items(data, "cargoes")
    for path, cargo in cargoes:
        yield from backward(path, cargo, "laycan")
        yield from backward_delivery(path, cargo)
    for path, transfer in items(data, "transfers"):
        yield from backward(path, transfer, "transfer")
    on_board = [part for path, ship in items(data, "ships") for part in items(ship, "on_board", path)]
    names = [((*path, "name"), cargo.get("name")) for path, cargo in cargoes]
    names += [((*path, "cargo"), part.get("cargo")) for path, part in on_board]
    for path, name in repeated(names):
        fix = (
            "give each its own"
            if path[0] == "cargoes"
            else "list a cargo on board once, and not in 'cargoes'"
        )
        yield InputProblem(path, f"the name '{name}' is used twice; {fix}.")


def _single_visit_problems(data: Data) -> Problems:
    for table, harmless in _CONTINUOUS_ONLY.items():
        for path, item in items(data, table) if table else [((), data)]:
            for key in (key for key, values in harmless.items() if item.get(key) not in values):
                yield InputProblem(
                    (*path, key), "needs the continuous rules; single-visit has no place for it."
                )
    fpsos = {fpso.get("name") for fpso in data.get("fpsos", ())}
    for path, tanker in items(data, "tankers"):
        if "start_at" in tanker and tanker["start_at"] in fpsos:
            yield InputProblem((*path, "start_at"), "under the single-visit rules a ship starts at a port.")
