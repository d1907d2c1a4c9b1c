"""Causes, disturbances and figures in a planner's words."""

from fgsp._auditing.itineraries import Leg
from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from sim.events import Cause
from sim.tank import TankName

_WORDS = {
    "schedule": "ahead of the plan",
    "delay": "held",
    "out": "out of service",
    "off_hire": "off hire",
    "slow": "slowed",
    "pumping": "slow pumping",
    "closed": "{place} closed",
    "weather": "bad weather",
    "mooring_hours": "outside the mooring hours of {place}",
    "capacity": "the ship is full",
    "cargo": "the ship is empty",
}


def in_words(cause: Cause, leg: Leg) -> str:
    if cause.kind == "berth":
        return f"berth taken by {cause.ship}" if cause.ship else "no berth"
    if cause.kind == "stock":
        return "not enough oil" if leg.lifts else "no room ashore"
    return _WORDS[cause.kind].format(place=leg.place.name)


def hours(duration_h: float) -> str:
    """Short enough to read, and never a misleading zero."""
    return f"{duration_h:,.1f} h" if duration_h >= 0.1 else f"{duration_h:.2g} h"


def tank_in_words(name: TankName) -> str:
    return f"{name.place}'s {name.grade} tank" if name.grade else name.place


def grade_in_words(grade: str | None) -> str:
    return grade or "oil of no named grade"


def described(disturbance: Disturbance, display: Display) -> str:
    percent = disturbance.percent or 0.0
    what = {
        "delay": f"is held for {hours(disturbance.hours or 0.0)}",
        "out": "is out of service",
        "slow": f"sails {percent:g}% slower",
        "close": "is closed",
        "pumping": f"pumps {abs(percent):g}% {'slower' if percent < 0 else 'faster'}",
        "production": f"produces {abs(percent):g}% {'less' if percent < 0 else 'more'}",
    }[disturbance.kind]
    when = f"from {display.moment(disturbance.from_h or 0.0)}"
    if disturbance.to_h is not None:
        when += f" to {display.time(disturbance.to_h)}"
    elif disturbance.kind != "delay":
        when = f"{when} on" if disturbance.from_h else "throughout"
    return f"{disturbance.target} {what} {when}."
