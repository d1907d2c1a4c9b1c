"""The edits that can be made to a plan. `call` is always the id of a call or of a lift in the tray."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter, ValidationError

from fgsp._model.base import Name, Positive, Record, ShipName, Signed
from fgsp._model.errors import InputError
from fgsp._model.problems import problems_in, spell_path


class Move(Record):
    """To another hour, another ship or both. A lift takes its discharge along."""

    kind: Literal["move"] = "move"
    call: Name
    start_h: Signed | None = None  # none: as now, or as soon after as the new ship can
    ship: ShipName | None = None  # OUTSIDE leaves a cargo to an outside ship
    volume_m3: Positive | None = None


class ToTray(Record):
    """Takes a lift off its ship. A cargo that may go to an outside ship does; any other lift is unplanned."""

    kind: Literal["tray"] = "tray"
    call: Name


class SetVolume(Record):
    kind: Literal["volume"] = "volume"
    call: Name
    volume_m3: Positive


class SetPort(Record):
    """`call` is a discharge, or the lift whose discharge is meant."""

    kind: Literal["port"] = "port"
    call: Name
    port: Name


class Add(Record):
    """A new lift, at an FPSO or of a named cargo, with its discharge."""

    kind: Literal["add"] = "add"
    ship: ShipName
    start_h: Signed
    fpso: Name | None = None
    cargo: Name | None = None
    volume_m3: Positive | None = None  # none: as nominated, or the oil that is there and fits
    port: Name | None = None  # none: where this FPSO's oil mostly goes


class Delete(Record):
    """A lift goes with its discharge. A named cargo is then in the tray, unplanned."""

    kind: Literal["delete"] = "delete"
    call: Name


class Pin(Record):
    kind: Literal["pin"] = "pin"
    call: Name
    pinned: bool = True


Edit = Move | ToTray | SetVolume | SetPort | Add | Delete | Pin


@cache
def _reader() -> TypeAdapter[Edit]:
    return TypeAdapter(Annotated[Edit, Field(discriminator="kind")])


def parse_edit(data: Mapping[str, Any] | str | bytes) -> Edit:
    """The edit that `model_dump` or `model_dump_json` wrote. Raises InputError if it is none."""
    try:
        if isinstance(data, str | bytes):
            return _reader().validate_json(data)
        return _reader().validate_python(data)
    except ValidationError as error:
        if error.errors()[0]["type"].startswith("union_tag"):
            raise InputError("An edit needs a kind: move, tray, volume, port, add, delete or pin.") from None
        problems = (f"{spell_path(path[1:]) or 'edit'}: {message}" for path, message in problems_in(error))
        raise InputError(*problems) from None
