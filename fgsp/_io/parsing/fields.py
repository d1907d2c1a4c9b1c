"""What a record's fields hold, read off the model: the one description that all formats share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from fgsp._io.parsing.units import Unit, Words, parse_unit, words_of
from fgsp._model.base import Record
from fgsp._model.formats import format_2_fields

Kind = Literal["number", "text", "choice", "flag", "date", "texts", "numbers", "records"]

_MOMENTS = {
    *("from_h", "to_h", "earliest_h", "latest_h", "available_h", "depart_h", "start_h"),
    *("deliver_from_h", "deliver_to_h", "at_h", "eta_h", "due_h", "reported_eta_h"),
}
_SHARES = ("taxed_share", "tolerance", "parcel_tolerance", "loss_discount_per_day", "share", "slip")
_IMPLIED_UNITS = {
    **dict.fromkeys(("call_cost", "fixed_cost", "voyage_cost", "outside_cost", "toll"), Unit("money", 1)),
    **dict.fromkeys(("lat", "lon"), Unit("angle", 1)),
    **dict.fromkeys(_SHARES, Unit("share", 1)),
    **dict.fromkeys(("mooring_from_hour", "mooring_to_hour"), Unit("time", 1)),
}
_UNIT_GOES_WITHOUT_SAYING = {
    *_IMPLIED_UNITS,
    *("knots", "percent", "deadweight_t", "hs_m", "tpc_t", "co2_t_per_t", "ch4_t_per_t", "n2o_t_per_t"),
}
_ALIASES = {
    "Fpso.name": "fpso, fpso name",
    "Port.name": "port, port name, terminal",
    "Tanker.name": "tanker, tanker name, tanker type, vessel, ship",
    "Fuel.name": "fuel",
    "Vessel.name": "ship, ship name, vessel, vessel name",
    "Vessel.tanker": "tanker type, type, class, ship type, vessel type, vessel class",
    "Cargo.name": "cargo, cargo name, cargo no, cargo number, cargo id, lifting",
    "Cargo.from_h": "laycan from, laycan start",
    "Cargo.to_h": "laycan to, laycan end",
    "Cargo.port": "discharge port, destination",
    "Cargo.volume_m3": "quantity",
    "Cargo.tankers": "tanker",
    "Cargo.ships": "ship, vessel, vessels",
    "Owner.name": "owner, owner name, partner",
    "Owner.share": "equity, working interest",
    "opening_m3": "opening position, opening balance",
    "max_cargo_m3": "maximum cargo, largest cargo",
    "max_draft_m": "maximum draft, max draught, maximum draught, draft limit, draught limit",
    "draft_m": "draught, laden draft, laden draught",
    "eu_ets_price_per_t": "eua price",
    "uk_ets_price_per_t": "uka price",
    "slip": "methane slip",
    "firm_h": "firm period",
    "Actual.at_h": "time, date, date time, as of",
    "Actual.from_h": "laycan from, laycan start",
    "Actual.to_h": "laycan to, laycan end, until",
    "Actual.port": "discharge port",
    "Actual.target": "name",
    "deliver_from_h": "delivery from",
    "deliver_to_h": "delivery to, deliver by",
    "grades": "grade",
    "parcels_m3": "parcel, parcel size, parcel sizes",
    "mooring_from_hour": "mooring from",
    "mooring_to_hour": "mooring to, mooring until",
    "fuel": "fuel type",
    "lat": "latitude",
    "lon": "longitude, long, lng",
    "capacity_m3": "storage, storage capacity",
    "stock_m3": "inventory, opening stock, initial stock",
    "min_stock_m3": "minimum stock",
    "min_lift_m3": "minimum lift",
    "production_m3_per_h": "production rate, oil rate, oil production",
    "consumption_m3_per_h": "consumption rate, demand",
    "transfer_m3_per_h": "transfer rate, pumping rate",
    "transfer_h": "transfer time",
    "mooring_h": "mooring time",
    "hire_per_h": "hire rate, day rate",
    "available_h": "available from",
    "deadweight_t": "dwt",
    "knots": "speed",
    "nm": "distance",
    "hours": "duration",
    "timezone": "time zone",
    "depart_h": "departure",
    "ship": "vessel",
    "hs_m": "swh, hm0, vhm0, wvht, hsig, height, wave height, significant wave height, "
    "waveheight, significantwaveheight, sig wave height, hsign, hmo",
    "time": "datetime, date time, timestamp, valid time",
}
# No real figure is larger, which settles whether 3,206 is three or three thousand.
_CEILINGS = {
    **dict.fromkeys(("lat", "lon"), 360),
    **dict.fromkeys(("co2_t_per_t", "ch4_t_per_t", "n2o_t_per_t", "oil_density_t_per_m3", *_SHARES), 10),
    **dict.fromkeys(("draft_m", "max_draft_m"), 100),
    **dict.fromkeys(("tpc_t", "lcv_mj_per_kg", "wtt_g_per_mj"), 900),
    **dict.fromkeys(("knots", "connect_limit_m", "disconnect_limit_m", "hs_m"), 100),
    **{f"{use}fuel_t_per_h": 40 for use in ("", "laden_", "idle_", "transfer_")},
}


@dataclass(frozen=True, eq=False)
class Field:
    key: str
    kind: Kind = "text"
    required: bool = False
    stem: Words = ()  # the key without its unit
    unit: Unit | None = None
    choices: tuple[Any, ...] = ()
    model: type[Record] | None = None  # of the items
    most_items: int | None = None
    record: str = ""  # whose field it is
    is_format_2: bool = False

    @property
    def aliases(self) -> list[Words]:
        listed = _ALIASES.get(f"{self.record}.{self.key}") or _ALIASES.get(self.key, "")
        return [words_of(alias) for alias in listed.split(",") if alias]

    def heading_in(self, unit: str) -> str:
        return f"{' '.join(self.stem)} ({unit})".strip()

    @property
    def is_moment(self) -> bool:
        """Whether a date may stand for its hour."""
        return self.key in _MOMENTS

    @property
    def takes_dates(self) -> bool:
        return self.is_moment or self.kind == "date"

    @property
    def needs_unit(self) -> bool:
        return self.unit is not None and self.key not in _UNIT_GOES_WITHOUT_SAYING

    @property
    def ceiling(self) -> float:
        return _CEILINGS.get(self.key, float("inf"))


Fields = tuple[Field, ...]


def text_field(key: str, required: bool = True) -> Field:
    return Field(key, "text", required, words_of(key))


def number_field(key: str, required: bool = True) -> Field:
    words = words_of(key)
    for cut in range(0 if key in _IMPLIED_UNITS else len(words)):
        if unit := parse_unit(words[cut:]):
            return Field(key, "number", required, words[:cut], unit)
    return Field(key, "number", required, words, _IMPLIED_UNITS.get(key))


@cache
def fields_of(model: type[Record]) -> Fields:
    later = format_2_fields(model)
    return tuple(
        replace(_described(info.alias or name, info), record=model.__name__, is_format_2=name in later)
        for name, info in model.model_fields.items()
    )


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _parts(inner)


def _described(key: str, info: FieldInfo) -> Field:
    parts, required, stem = list(_parts(info.annotation)), info.is_required(), words_of(key)
    if any(get_origin(part) is tuple for part in parts):
        model = next((p for p in parts if isinstance(p, type) and issubclass(p, Record)), None)
        rules = (rule for part in (info, *parts) if isinstance(part, FieldInfo) for rule in part.metadata)
        most = next((rule.max_length for rule in rules if hasattr(rule, "max_length")), None)
        if model is None and float in parts:
            return replace(number_field(key, required), kind="numbers")
        return Field(key, "records" if model else "texts", required, stem, model=model, most_items=most)
    if choices := next((get_args(part) for part in parts if get_origin(part) is Literal), None):
        return Field(key, "choice", required, stem, choices=choices)
    if float in parts or int in parts:
        return number_field(key, required)
    return Field(key, "flag" if bool in parts else "date" if datetime in parts else "text", required, stem)
