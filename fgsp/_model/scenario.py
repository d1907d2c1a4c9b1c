"""The scenario: places, fleet, cargoes and prices. Hours count from its start."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, tzinfo
from functools import lru_cache
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, ValidationInfo, field_validator, model_validator

from fgsp._model import limits
from fgsp._model.base import Duration, Money, Number, Positive, Record, Share
from fgsp._model.carbon import CO2_T_PER_T, FUELEU_UNDATED_YEAR, FuelKind, Zone, fueleu_target
from fgsp._model.cargoes import Cargo, Owner, Transfer
from fgsp._model.consistency.scenario import scenario_problems
from fgsp._model.fleet import DistanceToGo, Fuel, OnBoard, Speed, Tanker, Vessel
from fgsp._model.formats import FORMAT_2
from fgsp._model.places import (
    CallTerms,
    ConsumptionChange,
    Distance,
    Fpso,
    Passage,
    Period,
    Place,
    Port,
    ProductionChange,
    Tank,
)
from fgsp._model.problems import refuse
from fgsp._model.result import Result
from fgsp._model.zones import localised, zone_named

__all__ = [
    "CO2_T_PER_T",
    "CallTerms",
    "Cargo",
    "ConsumptionChange",
    "Distance",
    "DistanceToGo",
    "Fpso",
    "Fuel",
    "FuelKind",
    "OnBoard",
    "Owner",
    "Passage",
    "Period",
    "Place",
    "Port",
    "ProductionChange",
    "Scenario",
    "Speed",
    "Tank",
    "Tanker",
    "Transfer",
    "Vessel",
    "Zone",
]

AnyPlace = TypeVar("AnyPlace", bound=Place)


@dataclass(frozen=True, eq=False)
class _ByIdentity:
    """A cache key that does not hash thousands of rows. An index on the scenario would go stale in a copy."""

    rows: tuple[CallTerms, ...]

    def __hash__(self) -> int:
        return id(self.rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.rows is self.rows


@lru_cache(maxsize=8)
def _terms_by_name(terms: _ByIdentity) -> dict[tuple[str, str], CallTerms]:
    return {(row.place, row.tanker): row for row in terms.rows}


class Scenario(Result, Record):
    """What there is to plan."""

    format: Literal[1, 2] = 1
    name: Annotated[str, Field(max_length=limits.NAME_CHARACTERS)] = ""
    notes: Annotated[str, Field(max_length=limits.NOTE_CHARACTERS)] = ""
    rules: Literal["continuous", "single-visit"] = "continuous"
    timezone: str | None = None
    start: datetime | None = None  # always with its offset, once validated
    horizon_h: Annotated[Number, Field(gt=0, le=limits.HORIZON_H)]
    end_cover_h: Duration = 0
    currency: Annotated[str, Field(max_length=limits.NAME_CHARACTERS)] = ""
    carbon_tax_per_t: Money = 0
    taxed_share: Share = 1
    oil_density_t_per_m3: Positive = 0.87
    fuels: Annotated[tuple[Fuel, ...], Field(max_length=limits.FUELS)] = ()
    ports: Annotated[tuple[Port, ...], Field(min_length=1, max_length=limits.PLACES)]
    fpsos: Annotated[tuple[Fpso, ...], Field(max_length=limits.PLACES)]
    tankers: Annotated[tuple[Tanker, ...], Field(max_length=limits.TANKER_TYPES)]
    distances: Annotated[tuple[Distance, ...], Field(max_length=limits.DISTANCES)] = ()
    ships: Annotated[tuple[Vessel, ...], Field(max_length=limits.SHIPS)] = ()
    cargoes: Annotated[tuple[Cargo, ...], Field(max_length=limits.CARGOES)] = ()
    passages: Annotated[tuple[Passage, ...], Field(max_length=limits.PASSAGES)] = ()
    transfers: Annotated[tuple[Transfer, ...], Field(max_length=limits.SHIPS)] = ()
    loss_discount_per_day: Share = 0
    margin_h: Duration = 0  # kept by solving, replanning and rolling; not a rule of validity
    barrels: bool = False  # show volumes in barrels, unless told otherwise
    dates: bool = False  # show times as dates, likewise
    call_terms: Annotated[tuple[CallTerms, ...], Field(max_length=limits.CALL_TERMS), FORMAT_2] = ()
    owners: Annotated[tuple[Owner, ...], Field(max_length=limits.OWNERS), FORMAT_2] = ()
    eu_ets_price_per_t: Annotated[Money, FORMAT_2] = 0
    uk_ets_price_per_t: Annotated[Money, FORMAT_2] = 0
    fueleu_price_per_t: Annotated[Money, FORMAT_2] = 0
    fueleu_in_eea: Annotated[bool, FORMAT_2] = False
    # Preferences. Like the margin, they are kept where they can be, and are no rules of validity.
    firm_h: Annotated[Duration, FORMAT_2] = 0
    keep_nominal: Annotated[bool, FORMAT_2] = False
    buffer_h: Annotated[Duration, FORMAT_2] = 0
    max_laden_wait_h: Annotated[Duration | None, FORMAT_2] = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        return str(zone_named(name)) if name else None

    @field_validator("start", mode="before")
    @classmethod
    def _not_a_number(cls, start: Any) -> Any:
        if isinstance(start, str):
            return datetime.fromisoformat(start)
        if start is not None and not isinstance(start, date):
            raise ValueError("must be a date, such as 2027-01-04T00:00:00Z.")
        return start

    @field_validator("start")
    @classmethod
    def _in_its_zone(cls, start: datetime | None, info: ValidationInfo) -> datetime | None:
        zone = info.data.get("timezone")
        return start and localised(start, zone_named(zone) if zone else UTC)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        refuse(scenario_problems(self.model_dump(by_alias=True, exclude_none=True)))
        return self

    @property
    def places(self) -> tuple[Fpso | Port, ...]:
        """FPSOs, then ports."""
        return (*self.fpsos, *self.ports)

    def home(self, tanker: Tanker) -> str:
        return tanker.start_at or self.ports[0].name

    def particulars(self, tanker: Tanker, name: str = "") -> Vessel:
        """The ship of this type and name, with all that the fleet list leaves out filled in.

        `on_board` then holds all its oil. `start_at` stays none for a ship at sea.
        """
        own = next((ship for ship in self.ships if ship.name == name and ship.tanker == tanker.name), None)
        own = own or Vessel.model_construct(name=name, tanker=tanker.name)
        cargo_m3 = tanker.cargo_m3 if own.cargo_m3 is None else own.cargo_m3
        grade = own.cargo_grade or tanker.cargo_grade
        on_board = own.on_board or ((OnBoard(volume_m3=cargo_m3, grade=grade),) if cargo_m3 else ())
        filled = {
            "start_at": None if own.at_sea else own.start_at or self.home(tanker),
            "available_h": tanker.available_h if own.available_h is None else own.available_h,
            "cargo_m3": sum((part.volume_m3 for part in on_board), 0.0),
            "cargo_grade": grade,
            "off_hire": tanker.off_hire if own.off_hire is None else own.off_hire,
            "on_board": on_board,
        }
        return own.model_copy(update=filled)

    def fuel_of(self, tanker: Tanker) -> Fuel:
        """The type's fuel; a free and clean one if it names none."""
        return next((fuel for fuel in self.fuels if fuel.name == tanker.fuel), None) or Fuel(name="none")

    @property
    def has_zones(self) -> bool:
        """Whether any leg could fall under a carbon scheme."""
        zones = {*(place.zone for place in self.places), *(ship.from_zone for ship in self.ships)}
        return bool(zones - {"other", None})

    @property
    def fueleu_target_g_per_mj(self) -> float:
        return fueleu_target(self.start.year if self.start else FUELEU_UNDATED_YEAR)

    def timezone_at(self, place: Place | None = None) -> tzinfo:
        """The place's clock, else the scenario's, else the offset of `start`."""
        name = (place and place.timezone) or self.timezone
        return zone_named(name) if name else (self.start and self.start.tzinfo) or UTC

    def terms_at(self, place: AnyPlace, tanker: Tanker) -> AnyPlace:
        """The place as this type finds it: with its `call_terms` for the place's own."""
        row = _terms_by_name(_ByIdentity(self.call_terms)).get((place.name, tanker.name))
        if row is None:
            return place
        return place.model_copy(update=row.model_dump(exclude={"place", "tanker"}, exclude_none=True))
