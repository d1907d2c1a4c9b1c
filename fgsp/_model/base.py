"""What all records have in common."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from fgsp._model import limits
from fgsp._model.errors import InputError
from fgsp._model.names import composed
from fgsp._model.problems import problems_in, spell_path

M3_PER_BBL = 0.158987294928
HOURS_TOLERANCE = 1e-4
VOLUME_TOLERANCE_M3 = 0.5
CONNECT_LIMIT_M, DISCONNECT_LIMIT_M = 4.5, 5.5  # as on the Norwegian shelf


def _not_a_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false.")
    return value


Name = Annotated[str, Field(min_length=1, max_length=limits.NAME_CHARACTERS), AfterValidator(composed)]
# Longer by a number, for ships that are named after their type.
ShipName = Annotated[
    str, Field(min_length=1, max_length=limits.NAME_CHARACTERS + 10), AfterValidator(composed)
]
Number = Annotated[float, Field(strict=True)]  # strict, or True would pass for 1
Signed = Annotated[Number, Field(ge=-limits.QUANTITY, le=limits.QUANTITY)]
Size = Annotated[Number, Field(ge=0, le=limits.QUANTITY)]
Positive = Annotated[Number, Field(gt=0, le=limits.QUANTITY)]
Money = Annotated[Number, Field(ge=0, le=limits.MONEY)]
Duration = Annotated[Number, Field(ge=0, le=limits.HORIZON_H)]
Share = Annotated[Number, Field(ge=0, le=1)]
ClockHour = Annotated[Number, Field(ge=0, le=24)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=360)]
Miles = Annotated[Number, Field(ge=0, le=limits.NM)]
Draft = Annotated[Number, Field(gt=0, le=limits.DRAFT_M)]
Coordinate = Annotated[Number, Field(ge=-limits.NM, le=limits.NM)]
Count = Annotated[int, Field(ge=0, le=limits.SHIPS_OF_A_TYPE), BeforeValidator(_not_a_boolean)]


class Record(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True, defer_build=True
    )

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed. Raises InputError if they are wrong."""
        kept = {name: getattr(self, name) for name in self.model_fields_set}
        try:
            return self.model_validate(kept | changes)
        except ValidationError as error:
            problems = [f"{spell_path(fault.path)}: {fault.message}" for fault in problems_in(error)]
            raise InputError(*problems) from None
