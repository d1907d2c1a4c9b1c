"""The terms of named cargoes."""

from collections import Counter
from collections.abc import Iterator

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.cargoes import appointments, cause_of_delay
from fgsp._auditing.itineraries import Itinerary, Leg
from fgsp._auditing.outcome import Violation
from fgsp._auditing.rules.calls import adds_up, within
from fgsp._auditing.rules.forms import about_call, planned_calls
from fgsp._auditing.wording import hours
from fgsp._model.display import Display
from fgsp._model.scenario import Cargo
from sim.events import HOURS


def _lifts(run: Replayed) -> Iterator[tuple[Itinerary, Leg, Cargo]]:
    nominated = run.inputs.register.nominated
    return ((ship, leg, nominated[leg.cargo]) for ship, leg in planned_calls(run) if leg.cargo)


def as_nominated(run: Replayed, display: Display) -> Iterator[Violation]:
    for ship, leg, cargo in _lifts(run):
        if leg.place.name != cargo.fpso:
            yield about_call(
                "cargo", ship, leg, f"lifts {cargo.name} at {leg.place.name}, not at {cargo.fpso}"
            )
        if not within(leg.call.volume_m3, cargo.volume_m3, cargo.tolerance):
            give = f" ± {cargo.tolerance * 100:g}%" if cargo.tolerance else ""
            text = f"lifts {display.amount(leg.call.volume_m3)} as {cargo.name}"
            yield about_call("cargo", ship, leg, f"{text}, which is {display.volume(cargo.volume_m3)}{give}")


def carrier(run: Replayed, display: Display) -> Iterator[Violation]:
    for ship, leg, cargo in _lifts(run):
        if ship.outside:
            if cargo.outside_cost is None and not cargo.outside_only:
                yield about_call("cargo", ship, leg, "may not lift it: it has no outside_cost")
        elif cargo.outside_only:
            yield about_call("cargo", ship, leg, f"may not lift {cargo.name}, which is for an outside ship")
        elif cargo.tankers and ship.tanker.name not in cargo.tankers:
            types = " or ".join(cargo.tankers)
            yield about_call("cargo", ship, leg, f"may not lift {cargo.name}, which needs the type {types}")
        elif cargo.ships and ship.name not in cargo.ships:
            names = " or ".join(cargo.ships)
            yield about_call("cargo", ship, leg, f"may not lift {cargo.name}, which is for {names}")


def delivered_whole(run: Replayed, display: Display) -> Iterator[Violation]:
    for ship, leg in planned_calls(run):
        for name in () if leg.lifts else (window.cargo for window in leg.windows):
            port, text = run.inputs.register.cargoes[name].port, f"{name} at {leg.place.name}"
            if port not in (None, leg.place.name):
                yield about_call("cargo", ship, leg, f"discharges {text}, not at {port}", cargo=name)
            if adds_up(leg) and any(lot.cargo == name for lot in leg.hold_after):
                text = f"discharges only part of {text}; a named cargo goes ashore in one call"
                yield about_call("cargo", ship, leg, text, cargo=name)


def lifted_once(run: Replayed, display: Display) -> Iterator[Violation]:
    times: Counter[str] = Counter()
    for ship, leg, cargo in sorted(_lifts(run), key=lambda lift: lift[1].call.start_h):
        times[cargo.name] += 1
        if times[cargo.name] > 1:
            yield about_call("cargo", ship, leg, f"lifts {cargo.name}, which is lifted already")


def in_window(run: Replayed, display: Display) -> Iterator[Violation]:
    """Lateness that has a price is a cost, and no violation."""
    for visit in appointments(run):
        if visit.entry is None or (start_h := visit.start_h) is None:
            continue
        window = visit.window
        verb, name = ("lift", "laycan") if window.kind == "laycan" else ("discharge", "delivery window")
        if start_h < window.from_h - HOURS:
            when = (
                f"{hours(window.from_h - start_h)} before its {name} opens at {display.moment(window.from_h)}"
            )
        elif visit.late_h and window.late_cost_per_h is None:
            when = f"{hours(visit.late_h)} after its {name} ends at {display.moment(window.to_h)}"
            if start_h > visit.entry.leg.call.start_h + HOURS:
                when += f": {cause_of_delay(run, visit.ship, visit.call)}"
        else:
            continue
        ship, text = run.inputs.ships[visit.ship], f"starts to {verb} {window.cargo} at {visit.place} {when}"
        yield about_call(
            window.kind, ship, visit.entry.leg, text, hour=start_h, cargo=window.cargo, late_h=visit.late_h
        )


def never_lifted(run: Replayed, display: Display) -> Iterator[Violation]:
    lifted = {entry.leg.cargo for entry in run.entries() if entry.start_h is not None}
    for cargo in run.inputs.scenario.cargoes:
        if cargo.name not in lifted:
            terms = f"{display.amount(cargo.volume_m3)} from {cargo.fpso} by {display.moment(cargo.to_h)}"
            text = f"{cargo.name}, {terms}, is never lifted."
            yield Violation("not_lifted", cargo.fpso, cargo.to_h, text, cargo=cargo.name)


def never_delivered(run: Replayed, display: Display) -> Iterator[Violation]:
    for ship in run.inputs.fleet:
        calls = run.calls_of(ship)
        hold, hour = (calls[-1].hold_after, calls[-1].end_h) if calls else (ship.hold, ship.available_h)
        for name in (lot.cargo for lot in hold if lot.cargo):
            text = f"{name} is left on board {ship.name}."
            yield Violation("delivery", run.inputs.register.cargoes[name].port, hour, text, ship.name, name)
