"""Tables older than the lifting programme, whose own columns may be headed like its fields.

Such a column was ignored. In a scenario that uses nothing else of the programme it is therefore in doubt:
the reader says that it has read it, and falls back on ignoring it rather than refuse the file.
"""

from dataclasses import dataclass, field

from fgsp._io.parsing.fields import Field, Fields
from fgsp._io.tabular.tables import Table
from fgsp._model.scenario import Scenario

_OF_PLACES = "mooring_from_hour mooring_to_hour end_stock_m3"
_ADDED = {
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


def _is_added(field: Field) -> bool:
    return (field.record, field.key) in _ADDED and bool(field.record or not field.required)


@dataclass
class AddedColumns:
    """The columns of one reading that the lifting programme has given a meaning."""

    ignored: bool = False
    _in_doubt: dict[tuple[str, str], str] = field(default_factory=dict)  # where each field's column is
    _is_meant: bool = False

    def readable(self, fields: Fields) -> Fields:
        return tuple(field for field in fields if not (self.ignored and _is_added(field)))

    def look_at(self, table: Table) -> Table:
        for heading, (about, label) in table.recognised.items():
            if not _is_added(about):
                continue
            # Nobody heads a note of their own end_stock_bbl.
            self._is_meant |= "_" in heading and heading.startswith("_".join(about.stem))
            self._in_doubt[about.record, about.key] = f"{table.grid.where}, {label}"
        return table

    @property
    def may_be_own(self) -> bool:
        return bool(self._in_doubt) and not self._is_meant

    def notices(self, scenario: Scenario) -> list[str]:
        """Of the columns that were read though they may be the user's own."""
        used = programme_fields(scenario)
        if not self.may_be_own or used - self._in_doubt.keys():
            return []
        return [
            f"{where}: read as {key}, which earlier versions ignored. If the column is only a note of yours, "
            "start its heading with #."
            for (record, key), where in self._in_doubt.items()
            if (record, key) in used
        ]


def programme_fields(scenario: Scenario) -> set[tuple[str, str]]:
    records = (scenario, *scenario.places, *scenario.tankers)
    return {(type(record).__name__, key) for record in records for key in record.model_fields_set} & _ADDED
