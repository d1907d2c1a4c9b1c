"""The tables of a scenario, and the names that they go by."""

from dataclasses import dataclass
from functools import cached_property

from fgsp._io.parsing.fields import Fields, fields_of, text_field
from fgsp._io.parsing.units import words_of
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
    of_programme: bool = False  # written only if it has rows, since most scenarios need none

    @cached_property
    def fields(self) -> Fields:
        own = tuple(field for field in fields_of(self.model) if field.kind != "records")
        owner = (text_field(self.owner, self.extra != "ship"),) if self.owner else ()
        extra = (text_field(self.extra, required=False),) if self.extra else ()
        return (*owner, *extra, *own) if self.owner else (*own, *extra)


LAYOUTS = {
    "fpsos": Layout(model.Fpso),
    "ports": Layout(model.Port),
    "tanks": Layout(model.Tank, "port", ("ports",), of_programme=True),
    "cargoes": Layout(model.Cargo, of_programme=True),
    "ships": Layout(model.Vessel, extra="off_hire", of_programme=True),
    "tankers": Layout(model.Tanker),
    "speeds": Layout(model.Speed, "tanker", ("tankers",)),
    "fuels": Layout(model.Fuel),
    "closed": Layout(model.Period, "place", ("fpsos", "ports")),
    "production_changes": Layout(model.ProductionChange, "fpso", ("fpsos",)),
    "consumption_changes": Layout(model.ConsumptionChange, "port", ("ports",), "grade"),
    "off_hire": Layout(model.Period, "tanker", ("tankers",), "ship"),
    "distances": Layout(model.Distance),
    "passages": Layout(model.Passage, of_programme=True),
    "on_board": Layout(model.OnBoard, "ship", ("ships",), of_programme=True),
    "distances_to_go": Layout(model.DistanceToGo, "ship", ("ships",), of_programme=True),
    "transfers": Layout(model.Transfer, of_programme=True),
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


def table_named(name: str) -> str | None:
    """The programme's tables came later than users' own sheets such as '# Cargoes'."""
    table = NAMES.get(squeezed(name))
    return None if name.startswith("#") and table in LAYOUTS and LAYOUTS[table].of_programme else table
