"""The limit on the size of a job that is to be solved. It is what a time limit and 4 GB can bear."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.scenario import Fpso, Port, Scenario, Tank

PLACES = 500
TANKER_TYPES = 200
SPEEDS = 2_000  # of all types together
LEG_OPTIONS = 25_000_000  # places × places × speeds
SHIPS = 1_000  # that a plan must account for: listed, or laden at the start
PERIODS = 200_000  # closures, changes of rate, off-hire and daily mooring windows
VOYAGES = 5_000  # each takes about a millisecond to plan, audit and save, however short the search


class Demand(NamedTuple):
    """The oil that one tank must give up or be brought."""

    place: Fpso | Port
    volume_m3: float
    ship_m3: float  # the largest ship that may call
    call_m3: float  # the most that one call can move
    calls: float


def check_job_size(scenario: Scenario) -> None:
    """Raise InputError if the scenario is past the limit."""
    if problems := list(_too_many_things(scenario)) or list(_too_many_voyages(scenario)):
        raise InputError(*(f"This job is too large to solve: {problem}" for problem in problems))


def least_voyages(scenario: Scenario) -> float:
    """About how many lifts or discharges, whichever are more, a plan needs."""
    if scenario.rules == "single-visit":
        return len(scenario.fpsos)
    needed = max(len(scenario.cargoes), *(sum(d.calls for d in side) for side in _demands(scenario)))
    # Beyond what the fleet can sail, oil is lost and no voyage is planned for it.
    return min(needed, _most_voyages(scenario)) if needed > VOYAGES / 10 else needed


def _too_many_things(scenario: Scenario) -> Iterator[str]:
    places, tankers = len(scenario.places), scenario.tankers
    speeds = sum(len(tanker.speeds) for tanker in tankers)
    listed = {ship.tanker for ship in scenario.ships}
    laden = sum(t.count or 0 for t in tankers if t.cargo_m3 and t.name not in listed)
    fewer_speeds = "Give each type fewer speeds."
    sizes = [
        (places, PLACES, "ports and FPSOs", "Plan one region at a time."),
        (len(scenario.cargoes), VOYAGES, "cargoes", "Plan a shorter horizon."),
        (len(tankers), TANKER_TYPES, "tanker types", "Make one type of ships that are alike."),
        (speeds, SPEEDS, "speeds over all its tanker types", fewer_speeds),
        (len(scenario.ships) + laden, SHIPS, "ships that are listed or start laden", "Check each 'count'."),
        (
            _periods(scenario),
            PERIODS,
            "closures, mooring windows and other periods",
            "Plan a shorter horizon.",
        ),
    ]
    if places <= PLACES and speeds <= SPEEDS:
        sizes.append((places**2 * speeds, LEG_OPTIONS, "ways to sail a leg (places² × speeds)", fewer_speeds))
    for size, limit, things, fix in sizes:
        if size > limit:
            yield f"it has {size:,} {things}, and the limit is {limit:,}. {fix}"


def _periods(scenario: Scenario) -> int:
    days = math.ceil(scenario.horizon_h / 24)
    return (
        sum(len(place.closed) + days * (place.mooring_from_hour is not None) for place in scenario.places)
        + sum(len(fpso.production_changes) for fpso in scenario.fpsos)
        + sum(len(tank.consumption_changes) for port in scenario.ports for tank in _tanks(port))
        + sum(len(tanker.off_hire) for tanker in scenario.tankers)
        + sum(len(ship.off_hire or ()) for ship in scenario.ships)
    )


def _too_many_voyages(scenario: Scenario) -> Iterator[str]:
    if (voyages := least_voyages(scenario)) <= VOYAGES:
        return
    worst = max((demand for side in _demands(scenario) for demand in side), key=lambda demand: demand.calls)
    amount = Display.of(scenario).amount
    verb, rate = ("give up", "production") if isinstance(worst.place, Fpso) else ("be brought", "consumption")
    limit = (
        f"the largest tanker that may call holds {amount(worst.ship_m3)}"
        if worst.call_m3 >= worst.ship_m3
        else f"its tank or parcel size allows {amount(worst.call_m3)} a call"
    )
    yield (
        f"it needs about {voyages:,.0f} voyages, and the limit is {VOYAGES:,}. {worst.place.name} must "
        f"{verb} {amount(worst.volume_m3)} in {scenario.horizon_h / 24:,.0f} days, and {limit}. Check the "
        f"units: is a capacity given in thousands, or a day's {rate} as an hour's? If they are right, plan "
        "a shorter horizon."
    )


def _demands(scenario: Scenario) -> tuple[list[Demand], list[Demand]]:
    """Of the FPSOs, and of the ports' tanks."""
    fleet = [(tanker.capacity_m3, set(tanker.barred)) for tanker in scenario.tankers if tanker.count != 0]

    def demand(place: Fpso | Port, tank: Fpso | Port | Tank, spare_m3: float, until_h: float) -> Demand:
        steps = [(min(hour, until_h), rate) for hour, rate in tank.rate_steps()] + [(until_h, 0.0)]
        volume_m3 = max(sum((end - hour) * rate for (hour, rate), (end, _) in pairwise(steps)) - spare_m3, 0)
        ship_m3 = max((capacity_m3 for capacity_m3, barred in fleet if place.name not in barred), default=0)
        call_m3 = min(ship_m3, _largest_transfer_m3(place, tank, max(rate for _, rate in steps)))
        calls = min(volume_m3 / call_m3, _most_calls(place, scenario.horizon_h)) if call_m3 > 0 else 0
        return Demand(place, volume_m3, ship_m3, call_m3, calls)

    covered_h = scenario.horizon_h + scenario.end_cover_h
    return (
        [demand(fpso, fpso, fpso.capacity_m3 - fpso.stock_m3, covered_h) for fpso in scenario.fpsos],
        [
            demand(port, tank, tank.stock_m3 - tank.min_stock_m3, scenario.horizon_h)
            for port in scenario.ports
            for tank in _tanks(port)
        ],
    )


def _tanks(port: Port) -> tuple[Port | Tank, ...]:
    return port.tanks or ((port,) if port.capacity_m3 is not None else ())


def _largest_transfer_m3(place: Fpso | Port, tank: Fpso | Port | Tank, rate: float) -> float:
    """The whole tank, and what flows while the pumps run."""
    pumped = place.transfer_m3_per_h or math.inf
    working_m3 = (tank.capacity_m3 or 0) - tank.min_stock_m3 + rate * place.transfer_h
    most_m3 = working_m3 / (1 - rate / pumped) if rate < pumped else math.inf
    if isinstance(place, Fpso) and place.parcels_m3:
        return min(most_m3, max(place.parcels_m3) * (1 + place.parcel_tolerance))
    return most_m3


def _most_calls(place: Fpso | Port, horizon_h: float) -> float:
    stay_h = place.mooring_h + place.transfer_h
    return place.berths * (horizon_h / stay_h + 1) if stay_h and place.berths is not None else math.inf


def _most_voyages(scenario: Scenario) -> float:
    """If every ship did nothing but shuttle over the shortest leg between an FPSO and a port."""
    from fgsp._solvers.common.costs import distance_matrix

    fpsos, nm = len(scenario.fpsos), distance_matrix(scenario)
    if not fpsos:
        return len(scenario.ships)
    round_trip_nm = float(nm[:fpsos, fpsos:].min() + nm[fpsos:, :fpsos].min())
    stays_h = sum(min(p.mooring_h + p.transfer_h for p in side) for side in (scenario.fpsos, scenario.ports))
    most = 0.0
    for tanker in scenario.tankers:
        ships = sum(ship.tanker == tanker.name for ship in scenario.ships) or tanker.count
        trip_h = stays_h + round_trip_nm / max(speed.knots for speed in tanker.speeds)
        if ships != 0:
            most += ships * (scenario.horizon_h / trip_h + 1) if ships and trip_h else math.inf
    return most
