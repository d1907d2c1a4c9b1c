"""A place's terms for a call: how much a ship may have on board, and which oil a port takes."""

from fgsp._auditing.itineraries import Itinerary, Leg
from fgsp._auditing.rules.forms import for_each_call
from fgsp._model.display import Display
from fgsp._model.scenario import Port
from sim.events import VOLUME_M3

_CM_PER_M = 100


def _fullest(leg: Leg, display: Display) -> tuple[float, str]:
    """The most on board during the call, and that in words."""
    m3 = sum((leg.hold_after if leg.lifts else leg.hold).values(), 0.0)
    return m3, f"would {'leave' if leg.lifts else 'arrive at'} {leg.place.name} with {display.amount(m3)}"


@for_each_call("max_cargo")
def largest_cargo(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    if (most_m3 := leg.place.max_cargo_m3) is None:
        return None
    m3, text = _fullest(leg, display)
    return (
        f"{text}; the most allowed there is {display.volume(most_m3)}" if m3 > most_m3 + VOLUME_M3 else None
    )


@for_each_call("draft")
def draft(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    tanker, limit_m = ship.tanker, leg.place.max_draft_m
    if limit_m is None or tanker.draft_m is None or tanker.tpc_t is None or tanker.draft_m <= limit_m:
        return None
    m3_per_m = _CM_PER_M * tanker.tpc_t / display.scenario.oil_density_t_per_m3
    most_m3 = tanker.capacity_m3 - m3_per_m * (tanker.draft_m - limit_m)
    m3, text = _fullest(leg, display)
    if m3 <= most_m3 + VOLUME_M3:
        return None
    draft_m = limit_m + (m3 - most_m3) / m3_per_m
    room = f"which allows {display.volume(most_m3)}" if most_m3 >= 0 else "too little for it even when empty"
    return f"{text}, at a draft of {draft_m:.2f} m; the limit there is {limit_m:g} m, {room}"


@for_each_call("cargoes_only")
def cargoes_only(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    if not (isinstance(leg.place, Port) and leg.place.cargoes_only):
        return None
    if unnamed := [m3 for lot, m3 in leg.lots.items() if not lot.cargo and m3 > VOLUME_M3]:
        oil = f"{display.amount(sum(unnamed))} that is no named cargo"
        return f"is to discharge {oil} at {leg.place.name}, which takes named cargoes only"
    return None
