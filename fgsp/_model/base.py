"""What all records have in common."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field

HOURS_TOLERANCE = 1e-4
VOLUME_TOLERANCE_M3 = 0.5

Name = Annotated[str, Field(min_length=1)]
Size = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]


class Record(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True, defer_build=True
    )

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        kept = {name: getattr(self, name) for name in self.model_fields_set}
        return self.model_validate(kept | changes)
