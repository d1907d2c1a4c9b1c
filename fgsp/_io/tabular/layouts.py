"""The tables of a scenario, and the names that they go by."""

from dataclasses import dataclass
from functools import cached_property

from fgsp._io.parsing.fields import Fields, fields_of, text_field
from fgsp._io.parsing.units import words_of
from fgsp._io.tabular.editions import Edition
from fgsp._model import scenario as model
from fgsp._model.base import Record

SETTINGS = "scenario"
NO_PERIODS = "none"  # under `off_hire` in the fleet list: this ship is free of its type's


@dataclass(frozen=True)
class Layout:
    """One table. A list inside another record is a table too, with a column for its owner."""

    model: type[Record]
    owner: str | None = None
    owners_in: tuple[str, ...] = ()
    extra: str | None = None  # a further column, which is no field of the model
    # A later one is written only if it has rows, since most scenarios need none.
    edition: Edition = Edition.FIRST

    @cached_property
    def fields(self) -> Fields:
        own = tuple(field for field in fields_of(self.model) if field.kind != "records")
        owner = (text_field(self.owner, self.extra != "ship"),) if self.owner else ()
        extra = (text_field(self.extra, required=False),) if self.extra else ()
        return (*owner, *extra, *own) if self.owner else (*own, *extra)


LAYOUTS = {
    "fpsos": Layout(model.Fpso),
    "ports": Layout(model.Port),
    "tanks": Layout(model.Tank, "port", ("ports",), edition=Edition.PROGRAMME),
    "cargoes": Layout(model.Cargo, edition=Edition.PROGRAMME),
    "ships": Layout(model.Vessel, extra="off_hire", edition=Edition.PROGRAMME),
    "tankers": Layout(model.Tanker),
    "speeds": Layout(model.Speed, "tanker", ("tankers",)),
    "fuels": Layout(model.Fuel),
    "closed": Layout(model.Period, "place", ("fpsos", "ports")),
    "production_changes": Layout(model.ProductionChange, "fpso", ("fpsos",)),
    "consumption_changes": Layout(model.ConsumptionChange, "port", ("ports",), "grade"),
    "off_hire": Layout(model.Period, "tanker", ("tankers",), "ship"),
    "distances": Layout(model.Distance),
    "passages": Layout(model.Passage, edition=Edition.PROGRAMME),
    "on_board": Layout(model.OnBoard, "ship", ("ships",), edition=Edition.PROGRAMME),
    "distances_to_go": Layout(model.DistanceToGo, "ship", ("ships",), edition=Edition.PROGRAMME),
    "transfers": Layout(model.Transfer, edition=Edition.PROGRAMME),
    "call_terms": Layout(model.CallTerms, edition=Edition.FORMAT_2),
    "owners": Layout(model.Owner, edition=Edition.FORMAT_2),
}
NAMES = {name.replace("_", "").removesuffix("s"): name for name in (SETTINGS, *LAYOUTS)} | {
    "setting": SETTINGS,
    "closure": "closed",
    "fleet": "tankers",
    "terminal": "ports",
    "cargo": "cargoes",
    "nomination": "cargoes",
    "vessel": "ships",
    "fleetlist": "ships",
}


def squeezed(name: str) -> str:
    return "".join(words_of(name)).removesuffix("s")


def edition_of_table(name: str) -> Edition:
    return LAYOUTS[name].edition if name in LAYOUTS else Edition.FIRST


def table_named(name: str, edition: Edition = Edition.FORMAT_2) -> str | None:
    """A # sets a later table aside, as in '# Cargoes'. The first release read '# fpsos', so that stays."""
    table = NAMES.get(squeezed(name))
    latest = Edition.FIRST if name.startswith("#") else edition
    return table if table and edition_of_table(table) <= latest else None
