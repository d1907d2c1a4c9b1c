"""A row of the morning's news: a report of how things stand, or an event that changes what is ahead."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fgsp._model import limits
from fgsp._model.base import (
    Coordinate,
    Latitude,
    Longitude,
    Money,
    Name,
    Record,
    Share,
    ShipName,
    Signed,
    Size,
)
from fgsp._model.consistency.common import POSITIONS, backward, backward_delivery, half_pairs
from fgsp._model.problems import InputProblem, refuse

_REPORTS = {
    "stock": ("volume_m3", "grade"),
    "position": ("place", "lat", "lon", "x_nm", "y_nm"),
    "eta": ("place", "eta_h"),
    "cargo": ("volume_m3", "grade", "cargo"),
    "lift": ("volume_m3", "place", "cargo", "grade"),
    "discharge": ("volume_m3", "place", "cargo", "grade"),
}
_EVENTS = {
    "production": ("production_m3_per_h", "from_h", "to_h"),
    "consumption": ("consumption_m3_per_h", "grade", "from_h", "to_h"),
    "closed": ("from_h", "to_h"),
    "open": ("from_h", "to_h"),
    "off_hire": ("from_h", "to_h"),
    "on_hire": ("from_h", "to_h"),
    "slow": ("percent", "from_h", "to_h"),
    "nominate": (
        *("fpso", "volume_m3", "tolerance", "from_h", "to_h", "port", "deliver_from_h", "deliver_to_h"),
        *("late_cost_per_h", "outside_cost", "outside_only", "tankers", "ships", "owner", "buyer"),
    ),
    "cancel": (),
}
EVERY_KIND_HAS = ("kind", "target", "at_h")
FIELDS_BY_KIND: dict[str, tuple[str, ...]] = _REPORTS | _EVENTS
EVENT_KINDS = frozenset(_EVENTS)
REPORT_FIELDS = frozenset(key for keys in (EVERY_KIND_HAS, *_REPORTS.values()) for key in keys)
# A row needs one of these. The first is the one to ask for.
_NEEDS_ONE_OF = {
    "stock": ("volume_m3",),
    "position": ("lat", "x_nm", "place", "lon", "y_nm"),
    "eta": ("eta_h", "at_h"),
    "cargo": ("volume_m3",),
    "lift": ("volume_m3", "at_h"),
    "discharge": ("volume_m3", "at_h"),
    "production": ("production_m3_per_h",),
    "consumption": ("consumption_m3_per_h",),
    "closed": ("to_h",),
    "off_hire": ("to_h",),
    "slow": ("percent",),
    "nominate": _EVENTS["nominate"],
}
_HINTS = {
    "position": " Give a position, or the place where the ship is.",
    "nominate": " Give a new cargo's terms, or those that change.",
    "closed": " If the end is not known, give the best guess, and extend it on a later morning.",
    "off_hire": " If the end is not known, give the best guess, and extend it on a later morning.",
}


class Actual(Record):
    """One piece of news, as of `at_h` (default: the hour rolled to).

    stock        place `target` holds `volume_m3`, in the tank for `grade` if it has several
    position     ship `target` is at a position, heading for `place`; with no position, it is at `place`
    eta          ship `target` arrives at `place` (default: its next call) at `eta_h`
    cargo        ship `target` has `volume_m3` on board, of this `grade` or named `cargo` if one is given
    lift         ship or named cargo `target` began to lift `volume_m3` at `place`; 0 if it has yet to
    discharge    likewise, of a discharge; with a `grade` or `cargo`, the volume is of that alone

    A lift or a discharge with no `at_h` or no volume went as planned in that.

    production   FPSO `target` produces `production_m3_per_h`
    consumption  port `target` consumes `consumption_m3_per_h`, from the tank for `grade` if it has several
    closed       place `target` is closed
    open         place `target` is open after all; with no `to_h`, the closure that holds at `from_h` ends
    off_hire     ship `target` is off hire
    on_hire      ship `target` is on hire after all, likewise
    slow         ship `target` sails `percent` slower

    These last from `from_h` (default: `at_h`) to `to_h`.

    nominate     cargo `target` is new, with the fields of a `Cargo`; or it exists, and those given change
    cancel       cargo `target` is withdrawn
    """

    kind: Literal[
        "stock",
        "position",
        "eta",
        "cargo",
        "lift",
        "discharge",
        "production",
        "consumption",
        "closed",
        "open",
        "off_hire",
        "on_hire",
        "slow",
        "nominate",
        "cancel",
    ]
    target: ShipName
    at_h: Signed | None = None
    volume_m3: Size | None = None
    place: Name | None = None
    eta_h: Signed | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    x_nm: Coordinate | None = None
    y_nm: Coordinate | None = None
    grade: Name | None = None
    cargo: Name | None = None
    from_h: Signed | None = None
    to_h: Signed | None = None
    production_m3_per_h: Size | None = None
    consumption_m3_per_h: Size | None = None
    percent: Signed | None = None
    fpso: Name | None = None
    tolerance: Share | None = None
    port: Name | None = None
    deliver_from_h: Signed | None = None
    deliver_to_h: Signed | None = None
    late_cost_per_h: Money | None = None
    outside_cost: Money | None = None
    outside_only: bool | None = None
    tankers: Annotated[tuple[Name, ...], Field(max_length=limits.TANKER_TYPES)] | None = None
    ships: Annotated[tuple[Name, ...], Field(max_length=limits.SHIPS)] | None = None
    owner: Name | None = None
    buyer: Name | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        refuse(_gaps(self.kind, self.model_dump(exclude_none=True)))
        return self

    @property
    def is_event(self) -> bool:
        return self.kind in EVENT_KINDS

    @property
    def details(self) -> dict[str, Any]:
        """The fields of its own kind that it gives."""
        return self.model_dump(exclude_none=True, include=set(FIELDS_BY_KIND[self.kind]))


def _gaps(kind: str, given: dict[str, Any]) -> Iterator[InputProblem]:
    for key in sorted(given.keys() - {*EVERY_KIND_HAS, *FIELDS_BY_KIND[kind]}):
        hint = " A cargo is lifted at its 'fpso'." if (kind, key) == ("nominate", "place") else ""
        yield InputProblem((key,), f"has no meaning for '{kind}'; leave it out.{hint}")
    if (needed := _NEEDS_ONE_OF.get(kind)) and not given.keys() & set(needed):
        yield InputProblem(needed[:1], f"a value is required for '{kind}'.{_HINTS.get(kind, '')}")
    if kind == "position":
        yield from half_pairs((), given, POSITIONS)
    if kind == "slow" and not 0 <= given.get("percent", 0) < 100:
        yield InputProblem(("percent",), "must be from 0 to under 100: 20 is 20% slower.")
    if kind == "nominate" and given.get("volume_m3") == 0:
        yield InputProblem(("volume_m3",), "must be over 0. To withdraw a cargo, use 'cancel'.")
    yield from backward((), given, "laycan" if kind == "nominate" else "period")
    yield from backward_delivery((), given)
