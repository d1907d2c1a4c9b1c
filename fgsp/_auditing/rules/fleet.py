"""Which ships a plan may use, and the courses that they may steer."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.distances import Chart, Origin
from fgsp._auditing.itineraries import Leg
from fgsp._auditing.outcome import Violation
from fgsp._auditing.rules.forms import about_call, planned_calls
from fgsp._auditing.wording import hours
from fgsp._model.display import Display
from fgsp._model.errors import suggest
from fgsp._model.scenario import Fpso
from sim.events import HOURS, VOLUME_M3

_NM_TOLERANCE = 0.1


def _used(run: Replayed) -> Counter[str]:
    return Counter(ship.tanker.name for ship in run.inputs.ships.values())


def count(run: Replayed, display: Display) -> Iterator[Violation]:
    used = _used(run)
    for tanker in run.inputs.scenario.tankers:
        if tanker.count is not None and used[tanker.name] > tanker.count:
            text = f"The plan uses {used[tanker.name]} of {tanker.name}; the fleet has {tanker.count}."
            yield Violation("fleet", None, None, text)


def fleet_list(run: Replayed, display: Display) -> Iterator[Violation]:
    register = run.inputs.register
    for name, ship in run.inputs.ships.items():
        own, tanker = register.listed.get(name), ship.tanker.name
        if own and own.tanker != tanker:
            yield Violation("fleet", None, None, f"{name} is of the type {own.tanker}, not {tanker}.", name)
        elif not own and tanker in register.listed_types:
            names = [other.name for other in register.listed.values() if other.tanker == tanker]
            text = f"The fleet list has no {tanker} named '{name}'. {suggest(name, names)}"
            yield Violation("fleet", None, None, text, name)


def left_idle(run: Replayed, display: Display) -> Iterator[Violation]:
    """A ship that starts laden, or on a voyage, has to finish empty at a port."""
    scenario, register, used = run.inputs.scenario, run.inputs.register, _used(run)
    for tanker in scenario.tankers:
        idle = (1 if tanker.count is None else tanker.count) - used[tanker.name]
        if tanker.cargo_m3 and idle > 0 and tanker.name not in register.listed_types:
            text = f"{tanker.name} starts laden, and the plan leaves {idle} of them with no discharge."
            yield Violation("stranded", scenario.home(tanker), tanker.available_h, text)
    ports = {port.name for port in scenario.ports}
    for ship in run.inputs.idle:
        if ship.hold and ship.tanker.name in register.listed_types:
            text = (
                f"starts with {display.amount(sum(ship.hold.values()))}, and the plan gives it no discharge"
            )
        elif ship.vessel.on_voyage and ship.vessel.start_at not in ports:
            text = "is on a voyage, and the plan does not bring it to a port"
        else:
            continue
        yield Violation("stranded", ship.vessel.start_at, ship.available_h, f"{ship.name} {text}.", ship.name)


def diversions(run: Replayed, display: Display) -> Iterator[Violation]:
    for ship, leg in planned_calls(run):
        if leg.call.diversions:
            origin = ship.vessel if leg is ship.legs[0] and ship.vessel.start_at is None else leg.origin
            for text in _impossible(run.inputs.register.chart, origin, leg, display):
                yield about_call("diversion", ship, leg, text, hour=leg.depart_h)


def _impossible(chart: Chart, origin: Origin, leg: Leg, display: Display) -> Iterator[str]:
    sailed = leg.call.diversions
    to_go = chart.nm(origin, sailed[0].towards)
    for number, (stretch, following) in enumerate(pairwise(leg.stretches)):
        text, onward_nm = f"{stretch.nm:,.1f} nm towards {stretch.towards}", sailed[number].onward_nm
        least_nm = chart.least_onward_nm(origin, sailed[: number + 1], following.towards)
        if stretch.nm > to_go + _NM_TOLERANCE:
            yield f"cannot sail {text}, which is {to_go:,.1f} nm off"
        elif onward_nm < least_nm - _NM_TOLERANCE:
            least = f"at least {least_nm:,.1f} nm from {following.towards}"
            yield f"is {least} after {text}, not {onward_nm:,.1f}"
        if (early_h := stretch.depart_h + stretch.sail_h - following.depart_h) > HOURS:
            turn = display.moment(following.depart_h)
            yield f"turns at {turn}, {hours(early_h)} before it has sailed {text}"
        to_go = onward_nm


def single_visit(run: Replayed, display: Display) -> Iterator[Violation]:
    if run.inputs.scenario.rules != "single-visit":
        return
    lifted: set[str] = set()
    # Where a plan was remade for another production rate, the scenario no longer says what is there.
    replanned = {d.target for d in run.inputs.plan.disturbances if d.kind == "production"}
    for ship, leg in planned_calls(run):
        place, home, text = leg.place, ship.vessel.start_at, None
        if not isinstance(place, Fpso):
            if leg is not ship.legs[-1] or place.name != home:
                text = f"must make one voyage, from {home} back to it"
        elif place.name in lifted:
            text = f"lifts {place.name}, which may be lifted only once"
        else:
            lifted.add(place.name)
            there_m3 = place.stock_m3 - place.min_stock_m3 + place.production_m3_per_h * leg.call.start_h
            if abs(leg.call.volume_m3 - there_m3) > VOLUME_M3 and place.name not in replanned:
                text = f"must take all {display.amount(there_m3)} at {place.name}"
                text += f", not {display.volume(leg.call.volume_m3)}"
        if text:
            yield about_call("single_visit", ship, leg, text)
