"""Something that goes wrong while a plan is carried out."""

from typing import Literal

from fgsp._model.base import Name, Record, Size


class Disturbance(Record):
    """One event, in force from `from_h` (default 0) to `to_h` (default: for good).

    delay       ship `target` is held for `hours`, from `from_h` or its first planned departure
    out         ship `target` is out of service; a call at which it is alongside is finished first
    slow        ship `target` sails `percent` slower
    close       place `target` is closed
    pumping     place `target` pumps `percent` faster (negative: slower)
    production  FPSO `target` produces `percent` more (negative: less)
    """

    kind: Literal["delay", "out", "slow", "close", "pumping", "production"]
    target: Name
    from_h: Size | None = None
    to_h: Size | None = None
    hours: Size | None = None
    percent: float | None = None
