"""What one call can get wrong as it is written, whatever happens in the replay."""

from fgsp._auditing.itineraries import Itinerary, Leg
from fgsp._auditing.rules.forms import for_each_call
from fgsp._auditing.wording import grade_in_words
from fgsp._model.display import Display
from fgsp._model.scenario import Fpso, Port
from sim.events import VOLUME_M3

_SAME_KNOTS = 1e-9


def within(m3: float, size_m3: float, tolerance: float) -> bool:
    return abs(m3 - size_m3) <= size_m3 * tolerance + VOLUME_M3


def adds_up(leg: Leg) -> bool:
    return abs(sum(leg.lots.values()) - leg.call.volume_m3) <= VOLUME_M3


@for_each_call("speed")
def speed(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    for stretch in leg.stretches:
        if abs(stretch.knots - stretch.speed.knots) >= _SAME_KNOTS:
            speeds = ", ".join(f"{speed.knots:g}" for speed in ship.tanker.speeds)
            return f"cannot sail to {stretch.towards} at {stretch.knots:g} kn; its speeds are {speeds}"
    return None


@for_each_call("barred")
def barred_place(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    return f"is barred from {leg.place.name}" if leg.place.name in ship.tanker.barred else None


@for_each_call("barred")
def barred_passage(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    return (
        f"may not sail from {leg.origin} to {leg.place.name}" if leg.passage and leg.passage.barred else None
    )


@for_each_call("bound_for")
def bound_for(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    if leg is ship.legs[0] and ship.vessel.bound_for not in (None, leg.place.name):
        return f"is bound for {ship.vessel.bound_for}, and cannot call at {leg.place.name} first"
    return None


@for_each_call("volume")
def negative_volume(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    negative = leg.call.volume_m3 < 0 or any(m3 < 0 for m3 in leg.lots.values())
    return f"has a negative volume at {leg.place.name}" if negative else None


@for_each_call("min_lift")
def min_lift(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    place, m3 = leg.place, leg.call.volume_m3
    if isinstance(place, Fpso) and not leg.cargo and 0 <= m3 < place.min_lift_m3 - VOLUME_M3:
        return f"lifts {display.amount(m3)} at {place.name}; the least is {display.volume(place.min_lift_m3)}"
    return None


@for_each_call("min_transfer")
def min_transfer(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    m3, least_m3 = leg.call.volume_m3, ship.tanker.min_transfer_m3
    if 0 <= m3 < least_m3 - VOLUME_M3 and not ship.turns_back(leg):
        return f"moves {display.amount(m3)} at {leg.place.name}; its least is {display.volume(least_m3)}"
    return None


@for_each_call("parcel")
def parcel(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    place, m3 = leg.place, leg.call.volume_m3
    if not isinstance(place, Fpso) or not place.parcels_m3 or leg.cargo:
        return None
    if any(within(m3, size_m3, place.parcel_tolerance) for size_m3 in place.parcels_m3):
        return None
    sizes = " or ".join(map(display.volume, place.parcels_m3))
    give = f" ± {place.parcel_tolerance * 100:g}%" if place.parcel_tolerance else ""
    return f"lifts {display.amount(m3)} at {place.name}, where a parcel is {sizes}{give}"


@for_each_call("overload")
def overload(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    if leg.lifts and (m3 := sum(leg.hold_after.values())) > ship.tanker.capacity_m3 + VOLUME_M3:
        holds = display.volume(ship.tanker.capacity_m3)
        return f"would leave {leg.place.name} with {display.amount(m3)}; it holds {holds}"
    return None


@for_each_call("segregations")
def segregations(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    most = ship.tanker.segregations
    if leg.lifts and len(grades := dict.fromkeys(lot.grade for lot in leg.hold_after)) > most:
        names = " and ".join(map(grade_in_words, grades))
        return (
            f"would leave {leg.place.name} with {names}; it carries {most} grade{'s' * (most > 1)} at a time"
        )
    return None


@for_each_call("contents")
def contents(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    if leg.lifts or adds_up(leg):
        return None
    text = f"is to discharge {display.amount(leg.call.volume_m3)} at {leg.place.name}"
    total = display.volume(sum(leg.lots.values()))
    if leg.call.contents:
        return f"{text}, but the call's contents add up to {total}"
    if len(leg.hold) > 1 and leg.call.volume_m3 < sum(leg.hold.values()):
        return f"{text} out of {total} of several grades or cargoes; give the call's contents"
    return None


@for_each_call("volume")
def on_board(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    if leg.lifts:
        return None
    wanted = [("", leg.call.volume_m3, sum(leg.hold.values()))]
    if leg.call.contents:
        names = {lot: lot.cargo or grade_in_words(lot.grade) for lot in leg.lots}
        wanted = [(f" of {names[lot]}", m3, leg.hold.get(lot, 0.0)) for lot, m3 in leg.lots.items()]
    for what, m3, there_m3 in wanted:
        if m3 > there_m3 + VOLUME_M3:
            text = f"is to discharge {display.amount(m3)}{what} at {leg.place.name}"
            named = [lot.cargo for lot in leg.hold if lot.cargo and lot not in leg.lots]
            besides = f", besides {' and '.join(named)}, which the contents must name" if named else ""
            return f"{text} with {display.volume(there_m3)} on board{besides}"
    return None


@for_each_call("grade")
def grade_taken(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    for lot in leg.lots:
        if isinstance(leg.place, Port) and not leg.place.takes(lot.grade):
            return f"is to discharge {grade_in_words(lot.grade)} at {leg.place.name}, which does not take it"
    return None


@for_each_call("stranded")
def ends_at_port(ship: Itinerary, leg: Leg, display: Display) -> str | None:
    if leg is ship.legs[-1] and leg.lifts and not leg.hold_after and not ship.outside:
        return f"finishes at {leg.place.name}, not at a port"
    return None
