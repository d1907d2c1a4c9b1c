"""A plan as parcels, from which every notice takes its lines, and how two plans' parcels match."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from math import inf
from typing import NamedTuple

from fgsp._auditing.outcome import AT_SEA, Audit, CallOutcome, Oil, OutsideLiftOutcome
from fgsp._auditing.owners import position_before
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.named_cargoes import named_cargoes, window_of
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario

_OTHER_SHIP_H = 24  # in matching, a change of ship counts as a move of this long
_FURTHEST_MOVE_H = 7 * 24  # unnamed parcels that lie further apart are two parcels
_FURTHEST_DELAY_H = 3 * 24  # likewise, from one that should have begun by now


class Moment(NamedTuple):
    hour: float  # from the start of the newer scenario
    zone: tzinfo


@dataclass(frozen=True)
class Parcel:
    """One cargo, or the unnamed oil of one grade, in one call. It holds no money.

    A cargo that the plan does not lift has a parcel with no ship and no times.
    """

    lifts: bool
    place: str
    cargo: str | None
    grade: str | None
    volume_m3: float
    ship: str | None = None  # none: not of the fleet
    owner: str | None = None
    buyer: str | None = None
    window_from: Moment | None = None  # the laycan, or the delivery window
    window_to: Moment | None = None
    origin: str | None = None
    departs: Moment | None = None
    knots: float | None = None
    diverted_from: str | None = None
    arrives: Moment | None = None
    moors: Moment | None = None
    starts: Moment | None = None
    ends: Moment | None = None
    on_board_m3: float | None = None  # after the call
    stock_after_m3: float | None = None
    position_after_m3: float | None = None  # its owner's, after a lift

    @property
    def hour(self) -> float:
        moment = self.starts or self.window_from
        return moment.hour if moment else inf

    def has_begun(self) -> bool:
        """By the start of the newer scenario."""
        return self.moors is not None and self.moors.hour < 0


class Pair(NamedTuple):
    """A parcel as it is and as it was. One that is new or withdrawn lacks a side."""

    now: Parcel | None
    was: Parcel | None


def parcels_of(scenario: Scenario, plan: Plan, outcome: Audit, elapsed_h: float = 0) -> list[Parcel]:
    """`elapsed_h` is from this scenario's start to that of the newer one."""
    return sorted(_Reader(scenario, plan, outcome, elapsed_h).parcels(), key=lambda parcel: parcel.hour)


class _Reader:
    def __init__(self, scenario: Scenario, plan: Plan, outcome: Audit, elapsed_h: float) -> None:
        self.scenario, self.plan, self.outcome, self.elapsed_h = scenario, plan, outcome, elapsed_h
        self.zones = {place.name: scenario.timezone_at(place) for place in scenario.places}
        self.terms = named_cargoes(scenario)
        self.owners = {(owner.fpso, owner.name): owner for owner in outcome.owners}

    def parcels(self) -> Iterator[Parcel]:
        yield from self._of_the_fleet()
        for lift in self.outcome.outside_lifts:
            yield replace(
                self._parcel(True, lift.place, Oil(lift.grade, lift.cargo, lift.volume_m3), lift),
                arrives=self._at(lift.place, lift.moor_h),
            )
        for cargo in self.outcome.cargoes:
            if cargo.fpso and cargo.lifted_h is None:
                oil = Oil(cargo.grade, cargo.cargo, self.terms[cargo.cargo].volume_m3)
                yield self._parcel(True, cargo.fpso, oil, None)

    def _of_the_fleet(self) -> Iterator[Parcel]:
        fpsos = {fpso.name for fpso in self.scenario.fpsos}
        planned = {ship.name: ship.calls for ship in self.plan.ships}
        for call in self.outcome.calls:
            diversions = planned[call.ship][call.call].diversions
            is_under_way = call.origin == AT_SEA and call.depart_h < HOURS_TOLERANCE
            for oil in call.contents or [Oil(None, None, 0.0)]:
                yield replace(
                    self._parcel(call.place in fpsos, call.place, oil, call),
                    ship=call.ship,
                    origin=call.origin,
                    departs=self._at(call.origin, call.depart_h) if call.nm and not is_under_way else None,
                    knots=call.knots if call.nm else None,
                    diverted_from=diversions[-1].towards if diversions else None,
                    # Mooring may begin a few seconds early, within the audit's tolerance.
                    arrives=self._at(call.place, min(call.arrive_h, call.moor_h)),
                    on_board_m3=call.cargo_m3,
                )

    def _parcel(
        self, lifts: bool, place: str, oil: Oil, stay: CallOutcome | OutsideLiftOutcome | None
    ) -> Parcel:
        parcel = Parcel(lifts, place, oil.cargo, oil.grade, oil.volume_m3)
        if oil.cargo:
            terms = self.terms[oil.cargo]
            from_h, to_h = window_of(terms, lifts)
            parcel = replace(
                parcel,
                owner=terms.owner,
                buyer=terms.buyer,
                window_from=self._at(place, from_h) if lifts or from_h > 0 else None,
                window_to=self._at(place, to_h) if to_h < inf else None,
            )
        if stay is None:
            return parcel
        owner = self.owners.get((place, parcel.owner or ""))
        return replace(
            parcel,
            moors=self._at(place, stay.moor_h),
            starts=self._at(place, stay.start_h),
            ends=self._at(place, stay.end_h),
            stock_after_m3=stay.stock_after_m3,
            position_after_m3=position_before(owner, stay.start_h) - oil.volume_m3 if owner else None,
        )

    def _at(self, place: str, hour: float) -> Moment:
        """At sea, the clock is the scenario's."""
        return Moment(hour - self.elapsed_h, self.zones.get(place) or self.scenario.timezone_at())


def matched(now: Sequence[Parcel], was: Sequence[Parcel]) -> list[Pair]:
    """In order of time. Cargoes match by name, and other oil with the nearest like it at the same place.

    What has been done since is left out.
    """
    partners: dict[int, int] = {}
    taken: set[int] = set()
    for _, new, old in sorted(_candidates(now, was)):
        if new not in partners and old not in taken:
            partners[new] = old
            taken.add(old)
    pairs = [Pair(parcel, was[partners[new]] if new in partners else None) for new, parcel in enumerate(now)]
    pairs += [Pair(None, gone) for old, gone in enumerate(was) if old not in taken and not gone.has_begun()]
    return sorted(pairs, key=lambda pair: next(parcel.hour for parcel in pair if parcel))


def _candidates(now: Sequence[Parcel], was: Sequence[Parcel]) -> Iterator[tuple[float, int, int]]:
    """(how unlike they are, index now, index then) of the parcels that could be the same."""
    by_cargo, by_place = defaultdict(list), defaultdict(list)
    for old, parcel in enumerate(was):
        by_cargo[parcel.cargo, parcel.lifts].append(old)
        by_place[parcel.place, parcel.grade].append(old)
    for new, parcel in enumerate(now):
        if parcel.cargo:
            yield from ((-1.0, new, old) for old in by_cargo[parcel.cargo, parcel.lifts])
        for old in by_place[parcel.place, parcel.grade]:
            other = was[old]
            apart_h = abs(parcel.hour - other.hour) + _OTHER_SHIP_H * (parcel.ship != other.ship)
            furthest_h = _FURTHEST_DELAY_H if other.has_begun() else _FURTHEST_MOVE_H
            if apart_h <= furthest_h and not (parcel.cargo and other.cargo):
                yield apart_h, new, old
