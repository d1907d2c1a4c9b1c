"""The commented, filled-in scenario that `fgsp init` writes."""

import tomllib
from pathlib import Path

from fgsp._io.formats.atomic import write_atomic
from fgsp._io.scenarios import save_folder, scenario_workbook
from fgsp._model.errors import InputError

_TITLES = {
    "scenario": "The figures are made up: put in yours, then run fgsp check and fgsp solve on this file.",
    "fpsos": "A row for each FPSO. Point at a heading for its meaning. Other units will do: Capacity (m3).",
    "ports": "A row for each port. For tanks, add capacity_bbl, stock_bbl and consumption_bbl_per_day.",
    "tankers": "A row for each type. Ships that differ in place or date need a row each, with count 1.",
    "speeds": "A row for each speed that a type can sail at.",
    "fuels": "A row for each fuel.",
    "closed": "Optional: when no ship may be alongside.",
    "production_changes": "Optional: another rate for a while or, with no end, until the next change.",
    "consumption_changes": "Optional: another rate for a port with tanks. Dates will do for hours.",
    "off_hire": "Optional: when the ships of a type are away, as in drydock. Dates will do for hours.",
    "distances": "Optional: sailing distances, where the direct one is wrong.",
}


def write_starter(path: Path) -> None:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    match path.suffix.lower():
        case ".toml":
            write_atomic(path, text)
        case ".xlsx":
            write_atomic(path, scenario_workbook(tomllib.loads(text), _TITLES))
        case "":
            save_folder(tomllib.loads(text), path)
        case _:
            raise InputError(
                f"{path}: end the name in .xlsx or .toml, or give none for a folder of CSV files."
            )
