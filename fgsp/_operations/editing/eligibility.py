"""Which ships can make a lift, and which ports can take a discharge. The audit's own rules are asked."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.outcome import Violation
from fgsp._auditing.rules.table import CALL_RULES
from fgsp._auditing.simulation_input import simulation_input
from fgsp._model.display import Display
from fgsp._model.plan import Call, OutsideLift, Plan, Ship
from fgsp._model.scenario import Scenario, Tanker, Vessel


class Voyage(NamedTuple):
    """A way for a ship to carry a lift."""

    volume_m3: float
    port: str


class Absence(NamedTuple):
    """A period in which a ship can make no call."""

    from_h: float
    to_h: float
    reason: str


def absences(scenario: Scenario, tanker: Tanker, ship: str) -> Iterator[Absence]:
    vessel, moment = scenario.particulars(tanker, ship), Display.of(scenario).moment
    for period in vessel.off_hire or ():
        reason = f"{ship} is off hire from {moment(period.from_h)} to {moment(period.to_h)}."
        yield Absence(period.from_h, period.to_h, reason)
    if vessel.available_h:
        yield Absence(0, vessel.available_h, f"{ship} is not free until {moment(vessel.available_h)}.")


def first_voyages(
    scenario: Scenario, lift: Call, ships: Mapping[str, str], volumes: Sequence[float], ports: Sequence[str]
) -> dict[str, Voyage | str]:
    """For each ship, the first volume and port that break no rule; else why there is none.

    `ships` gives each one's type. Hours are not judged: the ship is taken to lie empty at the FPSO.
    """
    trial = _with_ships_at(scenario, lift.place)
    knots = {tanker.name: tanker.speeds[0].knots for tanker in scenario.tankers}
    found: dict[str, Voyage] = {}
    attempts: dict[str, list[list[Violation]]] = {name: [] for name in ships}
    for volume_m3 in volumes:
        left = [name for name in ships if name not in found]
        for voyage in (Voyage(volume_m3, port) for port in ports if left):
            tried = (Ship(name=n, tanker=ships[n], calls=_calls(lift, voyage, knots[ships[n]])) for n in left)
            broken = _broken_rules(trial, Plan(ships=tuple(tried)))
            for name in left:
                attempts[name].append([violation for violation in broken if violation.ship == name])
            found |= {name: voyage for name in left if not attempts[name][-1]}
            # Another port is no help to a ship that is refused at the FPSO.
            at_fpso = {violation.ship for violation in broken if violation.place == lift.place}
            left = [name for name in left if name not in found and name not in at_fpso]
    return {name: found.get(name) or _obstacle(attempts[name]) for name in ships}


def _obstacle(attempts: list[list[Violation]]) -> str:
    """The rule that most attempts broke, as the first of them broke it."""
    times = Counter(kind for broken in attempts for kind in {violation.kind for violation in broken})
    return max(chain(*attempts), key=lambda violation: times[violation.kind]).message


def outside_refusal(scenario: Scenario, lift: Call) -> str | None:
    if lift.cargo is None:
        return "Only a named cargo can be left to an outside ship."
    outside = OutsideLift(cargo=lift.cargo, start_h=lift.start_h, volume_m3=lift.volume_m3)
    return _first(_broken_rules(scenario, Plan(ships=(), outside_lifts=(outside,))))


def port_refusals(scenario: Scenario, ship: Ship, index: int) -> dict[str, str | None]:
    """For each port, the rule that the ship would break by making this discharge there."""

    def broken_at(port: str) -> list[Violation]:
        calls = (*ship.calls[:index], ship.calls[index].replace(place=port), *ship.calls[index + 1 :])
        return _broken_rules(scenario, Plan(ships=(ship.replace(calls=calls),)))

    by_port = {port.name: broken_at(port.name) for port in scenario.ports}
    anyway = set.intersection(*({(v.kind, v.hour) for v in broken} for broken in by_port.values()))
    return {
        port: _first(v for v in broken if (v.kind, v.hour) not in anyway) for port, broken in by_port.items()
    }


def _first(violations: Iterable[Violation]) -> str | None:
    return next((violation.message for violation in violations), None)


def _broken_rules(scenario: Scenario, plan: Plan) -> list[Violation]:
    unplayed = Replayed(simulation_input(scenario, plan, ()), call_log={}, tanks={})
    display = Display.of(scenario)
    return [violation for rule in CALL_RULES for violation in rule(unplayed, display)]


def _with_ships_at(scenario: Scenario, fpso: str) -> Scenario:
    tankers = (tanker.model_copy(update={"start_at": fpso, "cargo_m3": 0}) for tanker in scenario.tankers)
    ships = (Vessel(name=ship.name, tanker=ship.tanker) for ship in scenario.ships)
    return scenario.model_copy(update={"tankers": tuple(tankers), "ships": tuple(ships)})


def _calls(lift: Call, voyage: Voyage, knots: float) -> tuple[Call, Call]:
    figures = {"depart_h": 0, "knots": knots, "start_h": 0, "volume_m3": voyage.volume_m3}
    return Call(place=lift.place, cargo=lift.cargo, **figures), Call(place=voyage.port, **figures)
