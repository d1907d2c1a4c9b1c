"""The commented, filled-in scenario that `fgsp init` writes."""

import tomllib
from pathlib import Path

from fgsp._io.folders import save_folder
from fgsp._io.formats.atomic import write_atomic
from fgsp._io.formats.grids import column_letter
from fgsp._io.formats.xlsx_out import SPARE_ROWS, Formula, Sheet, workbook_bytes
from fgsp._io.parsing.fields import Field
from fgsp._io.tabular.columns import column_for
from fgsp._io.tabular.flatten import Rows, fields_in, heading_for, tables_of
from fgsp._io.workbook import scenario_sheets
from fgsp._model.errors import InputError

# Each table's title, and the optional columns that it offers though the example leaves them empty.
_TABLES = {
    "scenario": (
        "The figures are made up: put in yours, then run fgsp check and fgsp solve on this file.",
        "",
    ),
    "fpsos": (
        "A row for each FPSO. Point at a heading for its meaning. Other units will do: Capacity (m3).",
        "",
    ),
    "ports": ("A row for each port. It takes any amount unless it has a row under 'tanks'.", ""),
    "tanks": (
        "Optional: a port's tank for each grade.",
        "stock_m3 min_stock_m3 consumption_m3_per_h end_stock_m3",
    ),
    "cargoes": (
        "Nominated liftings; fgsp plans the rest. A date with no time means 00:00.",
        "late_cost_per_h outside_cost owner buyer",
    ),
    "owners": ("Optional: a row for each owner at each FPSO. An FPSO's shares add up to 100%.", "opening_m3"),
    "ships": (
        "The fleet list: where and when each ship is first free, and what it has on board.",
        "bound_for",
    ),
    "tankers": (
        "A row for each type. One with no ships in the fleet list needs a count, or has no limit.",
        "",
    ),
    "speeds": ("A row for each speed that a type can sail at.", ""),
    "fuels": ("A row for each fuel.", ""),
    "closed": ("Optional: when no ship may be alongside.", ""),
    "production_changes": ("Optional: another rate for a while or, with no end, until the next change.", ""),
    "consumption_changes": ("Optional: another rate for a port's tank.", "grade to_h"),
    "off_hire": ("Optional: when a ship, or every ship of a type, is away, as in drydock.", "tanker"),
    "distances": ("Optional: sailing distances. fgsp distances finds those round the land.", ""),
}
_LISTS = "# lists"
_FIRST_ROW = 4  # of data, under a title and a header
_NAMED_IN = {"fpso": "fpsos", "port": "ports", "tanker": "tankers", "ship": "ships", "fuel": "fuels"}
_PLACES = ("place", "start_at", "bound_for", "from", "to")


def write_starter(path: Path, semicolons: bool | None = None) -> None:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    match path.suffix.lower():
        case ".toml":
            write_atomic(path, text)
        case ".xlsx":
            write_atomic(path, _workbook(_tables(text)))
        case "":
            save_folder(_tables(text), path, semicolons)
        case _:
            raise InputError(
                f"{path}: end the name in .xlsx or .toml, or give none for a folder of CSV files."
            )


def _tables(text: str) -> dict[str, Rows]:
    """In barrels and dates, the empty ones too."""
    tables = tables_of(tomllib.loads(text))
    for name, (_, optional) in _TABLES.items():
        header, *rows = tables[name]
        fields = fields_in(name)
        if rows:
            header += [heading_for(field, True, True) for field in fields if field.key in optional.split()]
        else:
            header = [heading_for(f, True, True) for f in fields if f.key in header + optional.split()]
        tables[name] = [header, *(row + [None] * (len(header) - len(row)) for row in rows)]
    return {name: tables[name] for name in _TABLES}


def _workbook(tables: dict[str, Rows]) -> bytes:
    def cells(table: str, key: str) -> str:
        found = (column_for(heading, fields_in(table)) for heading in tables[table][0])
        letter = column_letter(
            next(i for i, column in enumerate(found) if column and column.field.key == key)
        )
        return f"{table}!${letter}${_FIRST_ROW}:${letter}${_FIRST_ROW + SPARE_ROWS}"

    def names(table: str, field: Field) -> str:
        if field.key in _NAMED_IN:
            return f"={cells(_NAMED_IN[field.key], 'name')}"
        if field.key in ("grade", "cargo_grade") and table != "fpsos":
            return f"='{_LISTS}'!$B$2:$B${SPARE_ROWS + 1}"
        return f"='{_LISTS}'!$A$2:$A${SPARE_ROWS + 1}" if field.key in _PLACES else ""

    # A dropdown takes one range, so formulas join the ports to the FPSOs, and list each grade once.
    ports, fpsos, grades = cells("ports", "name"), cells("fpsos", "name"), cells("fpsos", "grade")
    places_now = [row[0] for table in ("ports", "fpsos") for row in tables[table][1:]]
    each = [row[tables["fpsos"][0].index("grade")] for row in tables["fpsos"][1:]]
    grades_now = ["" if grade in each[:i] else grade for i, grade in enumerate(each)]
    lists: Rows = [["Places", "Grades"]]
    for n in range(1, SPARE_ROWS + 1):
        place = (
            f'=IFERROR(IF({n}<=COUNTA({ports}),INDEX({ports},{n}),INDEX({fpsos},{n}-COUNTA({ports})))&"","")'
        )
        grade = f'=IF(COUNTIF(B$1:B{n},INDEX({grades},{n})),"",INDEX({grades},{n})&"")'
        shown = (places_now[n - 1 : n] or [""])[0], (grades_now[n - 1 : n] or [""])[0]
        lists.append([Formula(place, shown[0]), Formula(grade, shown[1])])
    titles = {name: title for name, (title, _) in _TABLES.items()}
    return workbook_bytes([*scenario_sheets(tables, titles, names), Sheet(_LISTS, lists, hidden=True)])
