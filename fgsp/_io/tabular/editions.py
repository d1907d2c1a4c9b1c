"""Which columns and sheets mean something in a scenario's tables.

Unknown columns and sheets are ignored, so users keep their own beside ours, and each time that fgsp gained
fields, some of theirs came to be named like those. Format 2 says that it has its fields. The lifting
programme did not, so whether format 1 has it is told from other signs, or from the setting
`lifting_programme`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from fgsp._io.parsing.fields import Field, Fields, fields_of
from fgsp._io.tabular.columns import Column, column_for
from fgsp._io.tabular.moments import gives_zones
from fgsp._io.tabular.tables import Table
from fgsp._model.base import Record
from fgsp._model.scenario import Scenario

Data = dict[str, Any]

PROGRAMME_SETTING = Field("lifting_programme", "flag", stem=("lifting", "programme"))


class Edition(IntEnum):
    FIRST = 0
    PROGRAMME = 1  # still format 1
    FORMAT_2 = 2


_OF_PLACES = "mooring_from_hour mooring_to_hour end_stock_m3"
_ADDED_BY_THE_PROGRAMME = {
    (record, key)
    for record, keys in {
        "Scenario": "ships cargoes passages transfers loss_discount_per_day margin_h barrels dates",
        "Fpso": f"{_OF_PLACES} grade parcels_m3 parcel_tolerance berths",
        "Port": f"{_OF_PLACES} grades tanks",
        "Tanker": "charter voyage_cost min_transfer_m3 segregations cargo_grade",
        "": "ship grade",  # the further owners of off_hire and consumption_changes
    }.items()
    for key in keys.split()
}
_TO_TURN_ON = {
    Edition.PROGRAMME: "That is the lifting programme. To have it read, set 'lifting_programme' to yes",
    Edition.FORMAT_2: "That is format 2. To have it read, set 'format' to 2",
}


def edition_of(field: Field) -> Edition:
    if field.is_format_2:
        return Edition.FORMAT_2
    return Edition.PROGRAMME if (field.record, field.key) in _ADDED_BY_THE_PROGRAMME else Edition.FIRST


def fields_given(data: Data, model: type[Record] = Scenario) -> Iterator[tuple[Data, Field]]:
    """Each field of a scenario's plain data, with the record that holds it."""
    for given in fields_of(model):
        if given.key in data:
            yield data, given
            for item in data[given.key] if given.model else ():
                yield from fields_given(item, given.model or model)


def editions_in(data: Data) -> set[Edition]:
    return {edition_of(given) for record, given in fields_given(data) if record[given.key] != []}


@dataclass
class Scope:
    """How much one reading of a scenario's tables takes in, and what of that may be the user's own."""

    edition: Edition = Edition.PROGRAMME
    is_stated: bool = False  # by `format` 2 or `lifting_programme`
    is_programme_known: bool = False  # it was saved since the programme came, or has its settings
    doubtful_columns: dict[str, Field] = field(default_factory=dict)  # by where they are
    doubtful_tables: dict[str, str] = field(default_factory=dict)
    has_our_spelling: bool = False  # nobody heads a note of their own end_stock_bbl

    def state(self, version: object, has_programme: bool | None) -> None:
        """Follow the scenario's settings, unless the reader has been told what to read."""
        if self.is_stated or (version != 2 and has_programme is None):
            return
        self.is_stated = True
        if version == 2:
            self.edition = Edition.FORMAT_2
        else:
            self.edition = Edition.PROGRAMME if has_programme else Edition.FIRST

    def readable(self, fields: Fields) -> Fields:
        return tuple(field for field in fields if edition_of(field) <= self.edition)

    def advice(self, edition: Edition) -> str:
        """How to have what is of a later edition read; nothing if the user has turned it off."""
        if edition <= self.edition or (edition == Edition.PROGRAMME and self.is_stated):
            return ""
        return f" {_TO_TURN_ON[edition]} in the settings; to keep it as your own, start its name with #."

    def advice_on(self, heading: str, fields: Fields) -> str:
        if gives_zones(heading, fields) and any(field.takes_dates for field in fields):
            return self.advice(Edition.FORMAT_2)  # in an older file it may be about the ship, not its dates
        column = column_for(heading, fields)
        return self.advice(edition_of(column.field)) if isinstance(column, Column) else ""

    def look_at(self, table: Table) -> Table:
        for heading, (about, label) in table.recognised.items():
            if edition_of(about) == Edition.PROGRAMME:
                self.has_our_spelling |= "_" in heading and heading.startswith("_".join(about.stem))
                self.doubtful_columns[f"{table.grid.where}, {label}"] = about
        return table

    @property
    def is_in_doubt(self) -> bool:
        return not self.is_stated and bool(self.doubtful_columns or self.doubtful_tables)

    def way_back(self) -> str:
        """For a file that is refused, and would not be without the lifting programme."""
        places = "; ".join([*self.doubtful_tables, *self.doubtful_columns])
        return (
            f"{places}: earlier versions ignored this. "
            f"If it is only for your own use, set '{PROGRAMME_SETTING.key}' to no in the settings."
        )

    def doubts(self, data: Data, is_document: bool) -> str:
        """A note on all that was read as the lifting programme, though it may be the user's own."""
        if not self.is_in_doubt or self.is_programme_known:
            return ""
        used = {(given.record, given.key) for _, given in fields_given(data)}
        in_columns = {(about.record, about.key) for about in self.doubtful_columns.values()}
        if is_document and used & _ADDED_BY_THE_PROGRAMME - in_columns:  # its own keys have the programme
            return ""
        read = [
            f"{where}: read as {about.key}"
            for where, about in self.doubtful_columns.items()
            if (about.record, about.key) in used or not about.record
        ]
        read += [f"{where}: read as the table '{name}'" for where, name in self.doubtful_tables.items()]
        if not read:
            return ""
        return (
            f"{'; '.join(read)}, which earlier versions ignored. If that is only for your own use, set "
            f"'{PROGRAMME_SETTING.key}' to no in the settings; if it is meant, set it to yes."
        )
