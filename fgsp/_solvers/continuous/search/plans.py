"""Between the search's voyages and a plan's calls."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call, Plan, Ship
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.search.decode import INFINITY, estimate
from fgsp._solvers.continuous.search.schedule import Schedule, decoded, joined, new_voyage, opening_voyages


def calls_by_hull(setup: Setup, schedule: Schedule) -> dict[int, list[Call]]:
    places, problem = setup.scenario.places, setup.problem
    calls: dict[int, list[Call]] = {}
    for voyage, legs in zip(schedule.voyages, schedule.legs, strict=True):
        count = voyage["count"]
        stops = voyage["stops"][["site", "wish"]][:count].tolist()
        times = legs[["pace", "depart_h", "start_h", "volume_m3"]][:count].tolist()
        calls.setdefault(int(legs["hull"][0]), []).extend(
            Call(
                place=places[site].name,
                depart_h=round(depart_h, 6),
                knots=float(problem.paces[pace].knots),
                start_h=round(start_h, 6),
                volume_m3=round(volume_m3, 4),
                pinned=bool(wish != r.NONE and problem.wishes[wish].pinned),
            )
            for (site, wish), (pace, depart_h, start_h, volume_m3) in zip(stops, times, strict=True)
        )
    return dict(sorted(calls.items()))


def ships_of(setup: Setup, schedule: Schedule) -> tuple[Ship, ...]:
    """The ships in use, numbered within their type."""
    numbers: Counter[str] = Counter()
    ships = []
    for hull, calls in calls_by_hull(setup, schedule).items():
        tanker = setup.ships[hull].tanker
        numbers[tanker] += 1
        ships.append(Ship(name=f"{tanker}-{numbers[tanker]}", tanker=tanker, calls=tuple(calls)))
    return tuple(ships)


def from_plan(setup: Setup, plan: Plan) -> Schedule | None:
    """As much of a plan as fits this scenario, which may have other prices or ships."""
    free = list(range(len(setup.ships)))
    calls = {}
    for ship in plan.ships:
        hull = next((hull for hull in free if setup.ships[hull].tanker == ship.tanker), None)
        if hull is not None and ship.calls:
            free.remove(hull)
            calls[hull] = ship.calls
    return loosened(setup, voyages_of(setup, calls))


def loosened(setup: Setup, voyages: Any, enabled: Any = None) -> Schedule | None:
    """Decoded with ships left to the decoder, which makes a search easier, unless that is worse."""
    loose = voyages.copy()
    loose["hull"][~loose["opening"] & (loose["pins"] == 0)] = r.NONE
    tight, free = decoded(setup, voyages, enabled), decoded(setup, loose, enabled)
    return tight if tight and tight.beats(free) else free


def voyages_of(
    setup: Setup, calls: Mapping[int, Sequence[Call]], wishes: list[dict[str, Any]] | None = None
) -> Any:
    """The well-formed voyages in these ships' calls, in order of time. Notes each call in `wishes`."""
    dated = []
    unopened = {int(voyage["hull"]): voyage for voyage in opening_voyages(setup)}
    for hull, own in calls.items():
        for index, part in enumerate(_split(setup, setup.ships[hull].cargo_m3, own)):
            voyage = _voyage(setup, hull, part, index == 0 and hull in unopened, wishes)
            if voyage is not None:
                dated.append((-np.inf if voyage["opening"][0] else part[0].start_h, voyage))
                if index == 0:
                    unopened.pop(hull, None)
    rest = r.table(r.Voyage, len(unopened))
    for index, voyage in enumerate(unopened.values()):
        rest[index] = voyage
    return joined([rest, *(voyage for _, voyage in sorted(dated, key=lambda item: item[0]))])


def _split(setup: Setup, cargo_m3: float, calls: Sequence[Call]) -> Iterator[list[Call]]:
    fpsos, ports = (
        {place.name for place in places} for places in (setup.scenario.fpsos, setup.scenario.ports)
    )
    part: list[Call] = []
    for index, call in enumerate(calls):
        if call.place not in fpsos | ports:
            continue
        part.append(call)
        cargo_m3 += call.volume_m3 if call.place in fpsos else -call.volume_m3
        if call.place in ports and (cargo_m3 <= 2 * VOLUME_TOLERANCE_M3 or index == len(calls) - 1):
            yield part
            part, cargo_m3 = [], 0.0


def _voyage(
    setup: Setup, hull: int, calls: list[Call], opening: bool, wishes: list[dict[str, Any]] | None
) -> Any:
    problem, names = setup.problem, [place.name for place in setup.scenario.places]
    sites = [names.index(call.place) for call in calls]
    if len(calls) > r.MAX_STOPS or (sites[0] >= problem.fpso_count and not opening):
        return None
    kind = problem.kinds[problem.hulls[hull].kind]
    paces = {float(problem.paces[pace].knots): pace for pace in range(kind.first_pace, kind.end_pace)}
    stops, cargo_m3 = [], setup.ships[hull].cargo_m3 if opening else 0.0
    for site, call in zip(sites, calls, strict=True):
        volume_m3 = call.volume_m3
        if site < problem.fpso_count:  # within the tolerance of a limit is at the limit
            volume_m3 = max(min(volume_m3, kind.capacity_m3 - cargo_m3), problem.sites[site].min_lift_m3)
        cargo_m3 += volume_m3 if site < problem.fpso_count else -volume_m3
        stops.append((site, volume_m3))
    voyage = new_voyage(problem.hulls[hull].kind, stops, hull, opening)
    for stop, call in zip(voyage["stops"][0], calls, strict=False):
        stop["pace"] = paces.get(call.knots, r.NONE)
    if estimate(problem, voyage[0]) == INFINITY:
        return None
    for stop, call in zip(voyage["stops"][0], calls if wishes is not None else (), strict=False):
        assert wishes is not None
        stop["wish"], stop["held"] = len(wishes), True
        wish = {name: stop[name] for name in ("site", "pace", "volume_m3")}
        wishes.append(wish | {"hull": hull, "start_h": call.start_h, "pinned": call.pinned})
        voyage["pins"] += call.pinned
    return voyage
