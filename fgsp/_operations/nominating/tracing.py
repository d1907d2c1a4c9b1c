"""Which of a ship's unnamed lifts can go ashore whole, and in which call.

Unnamed oil of one grade is pooled on board, so the plan does not say which lift a discharge moves.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from fgsp._auditing.itineraries import Leg
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call, Content
from sim.events import Lot

Pairs = dict[int, int]  # of calls, by index: for a lift, the discharge that takes all of it
_MOST_TRIES = 2_000  # ways to pair the calls of one voyage


class Pool(NamedTuple):
    """A ship's unnamed oil of one grade, from the first lift until none is left. All by index of call."""

    lifted_m3: dict[int, float]
    discharged_m3: dict[int, float]
    on_board_m3: dict[int, float]  # after the call

    def takers(self, lift: int) -> list[int]:
        """The discharges that could take all of a lift, those of just its size first."""
        least_m3 = self.lifted_m3[lift] - VOLUME_TOLERANCE_M3
        found = []
        for call in range(lift + 1, max(self.on_board_m3) + 1):
            if call in self.discharged_m3 and self.discharged_m3[call] >= least_m3:
                found.append(call)
            if self.on_board_m3[call] < least_m3:
                break
        most_m3 = self.lifted_m3[lift] + VOLUME_TOLERANCE_M3
        return sorted(found, key=lambda call: self.discharged_m3[call] > most_m3)

    def without(self, lift: int, discharge: int) -> "Pool":
        m3 = self.lifted_m3[lift]
        carried = {call: self.on_board_m3[call] - m3 for call in range(lift, discharge)}
        left = {discharge: self.discharged_m3[discharge] - m3}
        return Pool(self.lifted_m3, self.discharged_m3 | left, self.on_board_m3 | carried)


def pools(legs: Sequence[Leg]) -> Iterator[Pool]:
    for lot in dict.fromkeys(lot for leg in legs for lot in leg.lots if lot.cargo is None):
        pool = Pool({}, {}, {})
        for index, leg in enumerate(legs):
            if leg.lots.get(lot, 0.0) > VOLUME_TOLERANCE_M3:
                (pool.lifted_m3 if leg.lifts else pool.discharged_m3)[index] = leg.lots[lot]
            pool.on_board_m3[index] = leg.hold_after.get(lot, 0.0)
            if lot not in leg.hold_after or index == len(legs) - 1:
                if pool.lifted_m3:
                    yield pool
                pool = Pool({}, {}, {})


def paired(pool: Pool, wanted: Collection[int]) -> Pairs:
    """As many of the wanted lifts as can be, in a way that leaves the most others whole."""
    best: Pairs = {}
    for pairs in islice(_pairings(pool, list(pool.lifted_m3)), _MOST_TRIES):
        best = max(best, pairs, key=lambda found: (sum(lift in wanted for lift in found), len(found)))
        if len(best) == len(pool.lifted_m3):
            break
    return {lift: discharge for lift, discharge in best.items() if lift in wanted}


def _pairings(pool: Pool, lifts: list[int]) -> Iterator[Pairs]:
    if not lifts:
        yield {}
        return
    first, *later = lifts
    for discharge in pool.takers(first):
        for pairs in _pairings(pool.without(first, discharge), later):
            yield {first: discharge} | pairs
    yield from _pairings(pool, later)


def named_calls(legs: Sequence[Leg], pairs: Pairs, names: Mapping[int, str]) -> Iterator[Call]:
    """The ship's calls once these lifts are cargoes. A part discharge must then say what it moves."""
    for index, leg in enumerate(legs):
        has_new_cargo = any(lift < index <= discharge for lift, discharge in pairs.items())
        if index in pairs:
            yield leg.call.replace(cargo=names[index])
        elif has_new_cargo and not leg.lifts and (leg.call.contents or leg.hold_after):
            delivered = {names[lift]: legs[lift] for lift, discharge in pairs.items() if discharge == index}
            yield leg.call.replace(contents=_contents(leg, delivered))
        else:
            yield leg.call


def _contents(discharge: Leg, lifts: Mapping[str, Leg]) -> tuple[Content, ...]:
    lots = dict(discharge.lots)
    for name, lift in lifts.items():
        ((pooled, volume_m3),) = lift.lots.items()
        lots[pooled] -= volume_m3
        lots[Lot(pooled.grade, name)] = volume_m3
    return tuple(
        Content(cargo=lot.cargo, volume_m3=m3) if lot.cargo else Content(grade=lot.grade, volume_m3=m3)
        for lot, m3 in lots.items()
        if m3 > VOLUME_TOLERANCE_M3 or not lifts
    )
