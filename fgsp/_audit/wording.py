"""The simulator's causes in a planner's words."""

from fgsp._audit.staging import Leg
from fgsp._model.scenario import Fpso
from sim.events import Cause

_WORDS = {
    "schedule": "ahead of the plan",
    "delay": "held",
    "out": "out of service",
    "off_hire": "off hire",
    "slow": "slowed",
    "pumping": "pumps stopped",
    "closed": "{place} closed",
    "weather": "bad weather",
    "capacity": "the ship is full",
    "cargo": "the ship is empty",
}


def in_words(cause: Cause, leg: Leg) -> str:
    if cause.kind == "berth":
        return f"berth taken by {cause.ship}" if cause.ship else "no berth"
    if cause.kind == "stock":
        return "not enough oil" if isinstance(leg.place, Fpso) else "no room ashore"
    return _WORDS[cause.kind].format(place=leg.place.name)


def hours(duration_h: float) -> str:
    """Short enough to read, and never a misleading zero."""
    return f"{duration_h:,.1f} h" if duration_h >= 0.1 else f"{duration_h:.2g} h"
