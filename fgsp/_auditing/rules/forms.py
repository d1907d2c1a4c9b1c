"""The shape of a rule, and a short way to write one about a single call."""

from collections.abc import Callable, Iterable, Iterator
from functools import wraps

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.itineraries import Itinerary, Leg
from fgsp._auditing.outcome import Violation
from fgsp._model.display import Display

Rule = Callable[[Replayed, Display], Iterable[Violation]]
CallRule = Callable[[Itinerary, Leg, Display], str | None]


def about_call(
    kind: str,
    ship: Itinerary,
    leg: Leg,
    text: str,
    *,
    hour: float | None = None,
    cargo: str | None = None,
    late_h: float = 0.0,
) -> Violation:
    """`text` goes on from the ship's name. The hour and cargo are by default the call's own."""
    hour, message = leg.call.start_h if hour is None else hour, f"{ship.name} {text}."
    name = None if ship.outside else ship.name
    return Violation(kind, leg.place.name, hour, message, name, cargo or leg.cargo, late_h)


def planned_calls(run: Replayed) -> Iterator[tuple[Itinerary, Leg]]:
    return ((ship, leg) for ship in run.inputs.ships.values() for leg in ship.legs)


def for_each_call(kind: str) -> Callable[[CallRule], Rule]:
    """Makes a rule of a function that says what is wrong with one planned call, if anything."""

    def as_rule(check: CallRule) -> Rule:
        @wraps(check)
        def rule(run: Replayed, display: Display) -> Iterator[Violation]:
            for ship, leg in planned_calls(run):
                if text := check(ship, leg, display):
                    yield about_call(kind, ship, leg, text)

        return rule

    return as_rule
