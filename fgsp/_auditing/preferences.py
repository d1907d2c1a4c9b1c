"""Where an audited plan misses `keep_nominal`, `buffer_h` or `max_laden_wait_h`, and by how much."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fgsp._auditing.outcome import Audit, CallOutcome
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.named_cargoes import named_cargoes, window_of
from fgsp._model.scenario import Cargo, OnBoard, Scenario

Preference = Literal["keep_nominal", "buffer_h", "max_laden_wait_h"]
TOLERANCE_H = 1 / 60  # times are sent out to the minute


@dataclass(frozen=True)
class Miss:
    """A call that does not keep a preference."""

    preference: Preference
    amount: float  # above 0: m³ off the nominal volume, hours short of the buffer, or over the longest wait
    ship: str | None  # none: a lift from outside the fleet
    call: int  # index into the ship's calls
    place: str
    cargo: str | None  # none for a wait
    start_h: float


class Shortfall(NamedTuple):
    """A plan's misses added up, in the order in which the preferences rank. Lower is better."""

    off_nominal_m3: float
    buffer_short_h: float
    laden_wait_over_h: float


class Handling(NamedTuple):
    """The lift or the discharge of a named cargo."""

    terms: Cargo | OnBoard
    lifts: bool
    ship: str | None
    call: int
    place: str
    cargo: str
    start_h: float
    volume_m3: float

    def missing(self, preference: Preference, amount: float) -> Miss:
        return Miss(preference, amount, self.ship, self.call, self.place, self.cargo, self.start_h)


def has_preferences(scenario: Scenario) -> bool:
    return scenario.keep_nominal or bool(scenario.buffer_h) or scenario.max_laden_wait_h is not None


def misses(scenario: Scenario, outcome: Audit) -> tuple[Miss, ...]:
    """In order of time."""
    if not has_preferences(scenario):
        return ()
    found = list(_long_waits(scenario, outcome))
    for handling in _handlings(scenario, outcome):
        off_m3 = abs(handling.volume_m3 - handling.terms.volume_m3)
        if scenario.keep_nominal and handling.lifts and off_m3 > VOLUME_TOLERANCE_M3:
            found.append(handling.missing("keep_nominal", off_m3))
        opens_h, ends_h = window_of(handling.terms, handling.lifts)
        short_h = handling.start_h - max(ends_h - scenario.buffer_h, opens_h)
        if scenario.buffer_h and short_h > TOLERANCE_H:
            found.append(handling.missing("buffer_h", short_h))
    return tuple(sorted(found, key=lambda miss: miss.start_h))


def shortfall(scenario: Scenario, outcome: Audit) -> Shortfall:
    """Rounded, so that plans which differ only by a solver's noise rank by their cost."""
    totals: defaultdict[Preference, float] = defaultdict(float)
    for miss in misses(scenario, outcome):
        totals[miss.preference] += miss.amount
    return Shortfall(
        round(totals["keep_nominal"], 0), round(totals["buffer_h"], 2), round(totals["max_laden_wait_h"], 2)
    )


def _handlings(scenario: Scenario, outcome: Audit) -> Iterator[Handling]:
    terms, fpsos = named_cargoes(scenario), {fpso.name for fpso in scenario.fpsos}
    for call in outcome.calls:
        for oil in call.contents:
            if oil.cargo:
                where = call.ship, call.call, call.place
                yield Handling(
                    terms[oil.cargo], call.place in fpsos, *where, oil.cargo, call.start_h, oil.volume_m3
                )
    for lift in outcome.outside_lifts:
        yield Handling(terms[lift.cargo], True, None, 0, lift.place, lift.cargo, lift.start_h, lift.volume_m3)


def _long_waits(scenario: Scenario, outcome: Audit) -> Iterator[Miss]:
    if scenario.max_laden_wait_h is None:
        return
    fpsos = {fpso.name for fpso in scenario.fpsos}
    waited_h: defaultdict[tuple[str, int], float] = defaultdict(float)
    for activity in outcome.activities:
        if activity.kind == "waiting":
            waited_h[activity.ship, activity.call] += activity.to_h - activity.from_h
    for call in outcome.calls:
        over_h = waited_h[call.ship, call.call] - scenario.max_laden_wait_h
        if over_h > TOLERANCE_H and _arrives_laden(call, lifts=call.place in fpsos):
            yield Miss("max_laden_wait_h", over_h, call.ship, call.call, call.place, None, call.start_h)


def _arrives_laden(call: CallOutcome, lifts: bool) -> bool:
    return call.cargo_m3 + (-call.volume_m3 if lifts else call.volume_m3) > VOLUME_TOLERANCE_M3
