"""Nominated cargoes, their owners, and pumping that is under way."""

from typing import Annotated

from pydantic import Field

from fgsp._model import limits
from fgsp._model.base import Money, Name, Positive, Record, Share, ShipName, Signed, Size
from fgsp._model.formats import FORMAT_2


class Cargo(Record):
    """A nominated lifting. Pumping starts within its laycan, `from_h` to `to_h`."""

    name: Name
    fpso: Name
    volume_m3: Positive
    tolerance: Share = 0
    from_h: Signed
    to_h: Signed
    tankers: Annotated[tuple[Name, ...], Field(max_length=limits.TANKER_TYPES)] = ()  # none: all
    port: Name | None = None
    deliver_from_h: Signed | None = None
    deliver_to_h: Signed | None = None
    late_cost_per_h: Money | None = None  # none: it may not be late
    outside_cost: Money | None = None
    outside_only: bool = False
    ships: Annotated[tuple[Name, ...], Field(max_length=limits.SHIPS), FORMAT_2] = ()  # none: all
    owner: Annotated[Name | None, FORMAT_2] = None
    buyer: Annotated[Name | None, FORMAT_2] = None

    def allows(self, tanker: str, ship: str) -> bool:
        """Whether this ship of the fleet may carry it."""
        is_of_type = not self.tankers or tanker in self.tankers
        is_named = not self.ships or ship in self.ships
        return is_of_type and is_named and not self.outside_only


class Owner(Record):
    """A share in what an FPSO produces."""

    fpso: Name
    name: Name
    share: Share
    opening_m3: Signed = 0  # its position at the start; above 0 it is underlifted


class Transfer(Record):
    """Pumping that is under way at the start. The tank's stock and the ship's cargo count it as done already.

    Only rolling forward reads and writes these.
    """

    place: Name
    ship: ShipName | None = None  # none: an outside lift
    cargo: Name | None = None
    grade: Name | None = None
    volume_m3: Size  # still to pump
    from_h: Size = 0
    to_h: Size
    advanced_m3: Size = 0  # production or consumption counted early, to keep that stock within its limits
    owner: Annotated[Name | None, FORMAT_2] = None
    pumped_m3: Annotated[Size, FORMAT_2] = 0  # of the same call, before the start
    # Its cargo's terms, in case the call turns out not to have begun.
    due_h: Annotated[Signed | None, FORMAT_2] = None
    late_cost_per_h: Annotated[Money | None, FORMAT_2] = None
    nominated_m3: Annotated[Positive | None, FORMAT_2] = None  # none: what the call moves
    tolerance: Annotated[Share, FORMAT_2] = 0
    tankers: Annotated[tuple[Name, ...], Field(max_length=limits.TANKER_TYPES), FORMAT_2] = ()
    ships: Annotated[tuple[Name, ...], Field(max_length=limits.SHIPS), FORMAT_2] = ()
    outside_cost: Annotated[Money | None, FORMAT_2] = None
