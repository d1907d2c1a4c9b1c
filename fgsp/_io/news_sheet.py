"""The sheet on which a scheduler types the morning's news."""

from collections import defaultdict
from math import floor
from pathlib import Path
from typing import Any

from fgsp._io.formats.atomic import write_atomic
from fgsp._io.formats.csv_out import write_csv
from fgsp._io.parsing.times import date_cell
from fgsp._io.parsing.values import texts_cell
from fgsp._model.actual import FIELDS_BY_KIND
from fgsp._model.consistency.common import POSITIONS
from fgsp._model.display import Display, zone_of
from fgsp._model.scenario import Scenario

_COLUMNS = {
    "kind": ("Kind", "The sheet 'Kinds' tells what each means, and which columns it takes."),
    "target": ("Target", "The place, the ship or the cargo that the row is about."),
    "at_h": ("At ({time})", "When it was so. For a lift or a discharge, when pumping started."),
    "volume_m3": (
        "Volume ({volume})",
        "In the tank, on board, moved or nominated. 0: the call is yet to be.",
    ),
    "place": ("Place", "Where the ship is or, beside a position or an ETA, where it is heading."),
    "eta_h": ("ETA ({time})", "When it arrives there."),
    "lat": ("Lat", "South is negative."),
    "lon": ("Lon", "West is negative."),
    "x_nm": ("x (nm)", ""),
    "y_nm": ("y (nm)", ""),
    "grade": ("Grade", "Of one of several tanks, or of part of what is on board."),
    "cargo": ("Cargo", "A nominated cargo's name."),
    "from_h": ("From ({time})", "When it begins; if blank, this morning. Of a cargo, when its laycan opens."),
    "to_h": ("To ({time})", "When it ends. Of a cargo, when its laycan closes."),
    "production_m3_per_h": ("Production ({rate})", "The new rate. 0 for a trip."),
    "consumption_m3_per_h": ("Consumption ({rate})", "The new rate."),
    "percent": ("Percent", "How much slower the ship sails. 0 ends a slowdown."),
    "fpso": ("FPSO", "Where a nominated cargo is lifted."),
    "tolerance": ("Tolerance ({share})", "Of a nominated cargo's volume, either way."),
    "port": ("Port", "Where a nominated cargo is delivered."),
    "deliver_from_h": ("Deliver from ({time})", "The soonest that its discharge may start."),
    "deliver_to_h": ("Deliver to ({time})", "The latest that its discharge may start."),
    "late_cost_per_h": ("Late cost (per h)", "With a price, the cargo may be late."),
    "outside_cost": ("Outside cost", "The price of leaving the cargo to a ship outside the fleet."),
    "outside_only": ("Outside only ({flag})", "Yes for a partner's or a buyer's own lifting."),
    "tankers": ("Tankers", "The types that may carry the cargo, with semicolons between them."),
    "ships": ("Ships", "The listed ships that may carry the cargo, with semicolons between them."),
    "owner": ("Owner", "Whose cargo it is."),
    "buyer": ("Buyer", ""),
}
KIND_WORDS = {
    "stock": "An FPSO or a port holds this much",
    "position": "A ship is here",
    "eta": "A ship arrives no sooner than this",
    "cargo": "A ship has this much on board",
    "lift": "A ship or a named cargo began to load",
    "discharge": "A ship or a named cargo began to discharge",
    "production": "An FPSO's rate changes",
    "consumption": "A port's rate changes",
    "closed": "A place is closed",
    "open": "A place opens sooner than was known",
    "off_hire": "A ship is off hire",
    "on_hire": "A ship is back sooner than was known",
    "slow": "A ship sails slower",
    "nominate": "A cargo is new or its terms change",
    "cancel": "A cargo is withdrawn",
}
_TITLE = (
    "What the plan expects. Type over what is different, and add rows for other news. "
    "A row left as it is tells nothing."
)


def save_sheet(given: list[dict[str, Any]], path: Path, scenario: Scenario, semicolons: bool | None) -> None:
    """A workbook or CSV with the columns of every kind, and a word on each kind."""
    unused = {key for pair in POSITIONS for key in pair if getattr(scenario.places[0], key) is None}
    keys = [key for key in _COLUMNS if key not in unused or any(key in item for item in given)]
    volume = "bbl" if scenario.barrels else "m3"
    time = str(zone_of(scenario)) if scenario.start else "h"
    header = [heading(key, time=time, volume=volume, rate=f"{volume}/d", share="%") for key in keys]
    rows = [[_cell(scenario, key, item.get(key)) for key in keys] for item in given]
    kinds = [[kind, KIND_WORDS[kind], _columns_of(kind, keys)] for kind in FIELDS_BY_KIND]
    if path.suffix.lower() == ".csv":
        comments = [f"# {kind}: {meaning}. {columns}".strip() for kind, meaning, columns in kinds]
        write_csv(path, header, [*rows, *([text] + [None] * len(keys[1:]) for text in comments)], semicolons)
    else:
        write_atomic(path, _workbook(scenario, keys, [header, *rows], kinds))


def heading(key: str, **units: str) -> str:
    """A field's name on the sheet and on the board. A kind of unit that is not given is left out."""
    return _COLUMNS[key][0].format_map(defaultdict(str, units)).removesuffix(" ()")


def _columns_of(kind: str, keys: list[str]) -> str:
    return " / ".join(_COLUMNS[key][0].partition(" (")[0] for key in FIELDS_BY_KIND[kind] if key in keys)


def _is_moment(key: str) -> bool:
    return "{time}" in _COLUMNS[key][0]


def moment_cell(scenario: Scenario, hour: float) -> Any:
    """A date, cut to the minute as a clock shows it; with no start, the hour."""
    return date_cell(scenario, floor(hour * 60 + 1 / 120) / 60) if scenario.start else round(hour, 2)


def _cell(scenario: Scenario, key: str, value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return texts_cell(list(value))
    if not isinstance(value, float):
        return value
    if key == "volume_m3":
        return round(Display.of(scenario).in_unit(value))
    if key.endswith("_m3_per_h"):
        return round(Display.of(scenario).in_unit(value * 24), 2)
    if _is_moment(key):
        return moment_cell(scenario, value)
    return round(value * 100 if key == "tolerance" else value, 4)


def _workbook(scenario: Scenario, keys: list[str], rows: list[list[Any]], kinds: list[list[Any]]) -> bytes:
    from fgsp._io.formats.xlsx_out import DATE, THOUSANDS, Look, Sheet, workbook_bytes

    formats = dict.fromkeys(("volume_m3", "production_m3_per_h", "consumption_m3_per_h"), THOUSANDS)
    formats |= dict.fromkeys(filter(_is_moment, keys), DATE if scenario.start else "0.00")
    choices = {"kind": tuple(FIELDS_BY_KIND), "outside_only": ("yes", "no")}
    looks = [
        Look(_COLUMNS[key][1], formats.get(key, ""), choices.get(key, ()), takes_dates=_is_moment(key))
        for key in keys
    ]
    guide = Sheet("Kinds", [["Kind", "Meaning", "Columns beside Target"], *kinds])
    return workbook_bytes([Sheet("Actuals", rows, _TITLE, looks), guide])
