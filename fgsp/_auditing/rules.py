"""The rules that a plan breaks as it is written, whatever happens in the replay."""

from collections import Counter
from collections.abc import Iterator

from fgsp._auditing.outcome import Violation
from fgsp._auditing.simulation_input import Itinerary, Leg, SimulationInput
from fgsp._auditing.wording import volume
from fgsp._model.display import Display
from fgsp._model.scenario import Fpso, Tanker
from sim.events import VOLUME_M3

_SAME_KNOTS = 1e-9


def broken_rules(inputs: SimulationInput, display: Display) -> Iterator[Violation]:
    yield from _fleet(inputs)
    for name, itinerary in inputs.ships.items():
        for leg in itinerary.legs:
            for kind, text in _call(itinerary.tanker, leg, display):
                yield _at(kind, name, leg, text)
        yield from _cargo(name, itinerary, display)
    if inputs.scenario.rules == "single-visit":
        yield from _single_visit(inputs, display)


def _at(kind: str, ship: str, leg: Leg, text: str) -> Violation:
    return Violation(kind, leg.call.place, leg.call.start_h, f"{ship} {text}.", ship)


def _fleet(inputs: SimulationInput) -> Iterator[Violation]:
    used = Counter(itinerary.tanker.name for itinerary in inputs.ships.values())
    for tanker in inputs.scenario.tankers:
        name, count = tanker.name, used[tanker.name]
        if tanker.count is not None and count > tanker.count:
            yield Violation(
                "fleet", None, None, f"The plan uses {count} of {name}; the fleet has {tanker.count}."
            )
        idle = (1 if tanker.count is None else tanker.count) - count
        if tanker.cargo_m3 and idle > 0:
            text = f"{name} starts laden, and the plan leaves {idle} of them with no discharge."
            yield Violation("stranded", inputs.scenario.home(tanker), tanker.available_h, text)


def _call(tanker: Tanker, leg: Leg, display: Display) -> Iterator[tuple[str, str]]:
    call, place = leg.call, leg.place
    if abs(call.knots - leg.speed.knots) >= _SAME_KNOTS:
        speeds = ", ".join(f"{speed.knots:g}" for speed in tanker.speeds)
        yield "speed", f"cannot sail to {place.name} at {call.knots:g} kn; its speeds are {speeds}"
    if place.name in tanker.barred:
        yield "barred", f"is barred from {place.name}"
    if call.volume_m3 < 0:
        yield "volume", f"has a negative volume at {place.name}"
    elif isinstance(place, Fpso) and call.volume_m3 < place.min_lift_m3 - VOLUME_M3:
        lift = volume(display, call.volume_m3)
        yield "min_lift", f"lifts {lift} at {place.name}; the least is {display.volume(place.min_lift_m3)}"


def _cargo(name: str, itinerary: Itinerary, display: Display) -> Iterator[Violation]:
    tanker, legs = itinerary
    cargo = tanker.cargo_m3
    for leg in legs:
        moved = max(leg.call.volume_m3, 0.0)
        if isinstance(leg.place, Fpso):
            cargo += moved
            if cargo > tanker.capacity_m3 + VOLUME_M3:
                text = f"would leave {leg.place.name} with {volume(display, cargo)}"
                yield _at("overload", name, leg, f"{text}; it holds {display.volume(tanker.capacity_m3)}")
        else:
            if moved > cargo + VOLUME_M3:
                text = f"is to discharge {volume(display, moved)} at {leg.place.name}"
                yield _at("volume", name, leg, f"{text} with {display.volume(cargo)} on board")
            cargo = cargo - moved if cargo - moved > VOLUME_M3 else 0.0
    if isinstance(legs[-1].place, Fpso) and cargo <= VOLUME_M3:
        yield _at("stranded", name, legs[-1], f"finishes at {legs[-1].place.name}, not at a port")


def _single_visit(inputs: SimulationInput, display: Display) -> Iterator[Violation]:
    lifted: set[str] = set()
    # Where a plan was remade for another production rate, the scenario no longer says what is there.
    replanned = {d.target for d in inputs.plan.disturbances if d.kind == "production"}
    for name, (tanker, legs) in inputs.ships.items():
        home = inputs.scenario.home(tanker)
        for leg in legs:
            place = leg.place
            if not isinstance(place, Fpso):
                if leg is not legs[-1] or place.name != home:
                    yield _at("single_visit", name, leg, f"must make one voyage, from {home} back to it")
            elif place.name in lifted:
                yield _at("single_visit", name, leg, f"lifts {place.name}, which may be lifted only once")
            else:
                lifted.add(place.name)
                there = place.stock_m3 - place.min_stock_m3 + place.production_m3_per_h * leg.call.start_h
                if abs(leg.call.volume_m3 - there) > VOLUME_M3 and place.name not in replanned:
                    text = f"must take all {volume(display, there)} at {place.name}"
                    yield _at("single_visit", name, leg, f"{text}, not {display.volume(leg.call.volume_m3)}")
