"""An owner's position: its opening figure, plus its share of the oil really produced, less its cargoes.

A cargo counts in full from when its pumping starts.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.outcome import OwnerOutcome
from fgsp._model.scenario import Owner, Scenario
from sim.events import HOURS
from sim.tank import Tank, TankName


class Lifted(NamedTuple):
    fpso: str
    owner: str | None  # none: an unnamed lift, or a cargo that has no owner
    volume_m3: float


def owner_outcomes(run: Replayed) -> Iterator[OwnerOutcome]:
    scenario, nominated = run.inputs.scenario, run.inputs.register.nominated
    if not scenario.owners:
        return
    lifts: defaultdict[tuple[str, str | None], list[tuple[float, float]]] = defaultdict(list)
    for entry in run.entries():
        if entry.leg.cargo and entry.start_h is not None and entry.start_h <= scenario.horizon_h + HOURS:
            key = entry.leg.place.name, nominated[entry.leg.cargo].owner
            lifts[key].append((min(entry.start_h, scenario.horizon_h), entry.volume_m3))
    for owner in scenario.owners:
        tank, own = run.tanks[TankName(owner.fpso)], lifts[owner.fpso, owner.name]
        positions, lifted_m3 = [], 0.0
        for hour, produced_m3 in _production(tank, [hour for hour, _ in own], scenario.horizon_h):
            entitled_m3 = owner.share * produced_m3
            positions.append((hour, owner.opening_m3 + entitled_m3 - lifted_m3))
            if now_m3 := sum(m3 for start_h, m3 in own if start_h == hour):
                lifted_m3 += now_m3
                positions.append((hour, owner.opening_m3 + entitled_m3 - lifted_m3))
        yield OwnerOutcome(
            fpso=owner.fpso,
            name=owner.name,
            share=owner.share,
            opening_m3=owner.opening_m3,
            entitled_m3=entitled_m3,
            lifted_m3=lifted_m3,
            position_m3=positions[-1][1],
            positions=tuple(positions),
        )


def _production(tank: Tank, hours: list[float], until_h: float) -> Iterator[tuple[float, float]]:
    """(hour, m³ really produced by then) at these hours, and wherever the pace of production changes."""
    losses = [loss for loss in tank.lost() if loss.to_h > loss.from_h]
    corners = {until_h, *hours, *(hour for loss in losses for hour in (loss.from_h, loss.to_h))}
    hour = produced_m3 = 0.0
    yield hour, produced_m3
    for corner_h in sorted(corner for corner in corners if corner <= until_h):
        while hour < corner_h:
            rate, end_h, _ = tank.rate.at(hour)
            rate -= sum(m3 / (to_h - from_h) for from_h, to_h, m3 in losses if from_h <= hour < to_h)
            end_h = min(end_h, corner_h)
            hour, produced_m3 = end_h, produced_m3 + rate * (end_h - hour)
            yield hour, produced_m3


def position_before(owner: OwnerOutcome, hour: float) -> float:
    """Its position at that hour, without a cargo that starts just then."""
    last_h, last_m3 = owner.positions[0]
    for next_h, next_m3 in owner.positions[1:]:
        if hour <= last_h:
            break
        if hour <= next_h:
            return last_m3 + (next_m3 - last_m3) * (hour - last_h) / (next_h - last_h)
        last_h, last_m3 = next_h, next_m3
    return last_m3


def carried_owners(
    old: Scenario, stocks_m3: Mapping[str, float], lifts: Iterable[Lifted]
) -> tuple[Owner, ...]:
    """The owners with their openings at a new start, when the FPSOs hold these stocks after these lifts.

    What was produced follows from the stocks, so a shut-in or a measured stock counts as it really was.
    """
    produced_m3 = {fpso.name: stocks_m3[fpso.name] - fpso.stock_m3 for fpso in old.fpsos}
    lifted_m3: defaultdict[tuple[str, str | None], float] = defaultdict(float)
    for fpso, name, volume_m3 in lifts:
        produced_m3[fpso] += volume_m3
        lifted_m3[fpso, name] += volume_m3

    def position_m3(owner: Owner) -> float:
        return owner.opening_m3 + owner.share * produced_m3[owner.fpso] - lifted_m3[owner.fpso, owner.name]

    return tuple(owner.replace(opening_m3=round(position_m3(owner), 3)) for owner in old.owners)
