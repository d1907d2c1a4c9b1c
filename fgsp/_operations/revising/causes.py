"""Why a revised plan loses oil, is late, or changes a call in the firm period.

A revised plan stands at its true hours, so its own replay shows no setback. The old plan's replay does.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.cargoes import AS_PLANNED, appointments, cause_of_delay
from fgsp._auditing.outcome import Audit, CargoOutcome, TankOutcome
from fgsp._auditing.replay import replayed
from fgsp._auditing.wording import in_words
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.plan import Cause, Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import FIRM_SLIP_H, NOTICEABLE_H, OUTSIDE, Change
from fgsp._operations.tracking.stowage import Stowage

_MOST_CAUSES = 3
_NO_NOMINATION = "no port takes its oil except as a named cargo: nominate one"
_WAITS_FOR_A_PLACE = ("closed", "berth", "mooring_hours", "stock")


@dataclass(frozen=True)
class FirmChange:
    """A call in the firm period that changed beyond its rule."""

    change: Change
    reason: str


@dataclass(frozen=True)
class _Delay:
    """A call of the old plan that can no longer start on time."""

    ship: str
    place: str
    planned_h: float
    late_h: float | None  # none: it is never made
    cause: str


@dataclass(frozen=True)
class Setbacks:
    """What has gone wrong with the old plan."""

    scenario: Scenario
    old: Plan  # at its planned hours
    doing_nothing: Audit
    news: Mapping[str, str]  # in words, by the ship, place or cargo concerned: what a replay cannot show
    earlier: Sequence[Cause]  # saved with the old plan

    def causes(self, outcome: Audit) -> tuple[Cause, ...]:
        """Of each late cargo and each loss in the new plan's audit."""
        late = [cargo for cargo in outcome.cargoes if _late_h(cargo)]
        losing = {tank.place: tank for tank in outcome.tanks if tank.lost_m3 > VOLUME_TOLERANCE_M3}
        return (
            *(Cause(cargo=cargo.cargo, text=self._of_lateness(cargo)) for cargo in late),
            *(Cause(place=place, text=self._of_loss(tank, outcome)) for place, tank in losing.items()),
        )

    def firm_change(self, change: Change, outcome: Audit) -> FirmChange:
        return FirmChange(change, next(self._reasons(change, outcome)))

    @cached_property
    def _replay(self) -> Replayed:
        return replayed(self.scenario, self.old)

    @cached_property
    def _delays(self) -> dict[tuple[str, int], _Delay]:
        """By the replay's name for the ship, and the call's index."""
        delays = {}
        for name, itinerary in self._replay.inputs.ships.items():
            for index, leg in enumerate(itinerary.legs):
                entry = self._replay.made(name, index)
                planned_h = leg.call.start_h
                late_h = entry.start_h - planned_h if entry and entry.start_h is not None else None
                if late_h is None or late_h > NOTICEABLE_H:
                    ship = OUTSIDE if itinerary.outside else name
                    cause = self._of_delay(name, index)
                    delays[name, index] = _Delay(ship, leg.place.name, planned_h, late_h, cause)
        return delays

    def _of_delay(self, ship: str, call: int) -> str:
        """News of the ship comes first, but must not take the blame for a wait at the place."""
        if ship not in self.news:
            return f"{ship}: {cause_of_delay(self._replay, ship, call)}"
        causes = [self.news[ship]]
        if entry := self._replay.made(ship, call):
            waits = (event.cause for event in entry.events if event.kind == "wait" and event.cause)
            causes += (in_words(wait, entry.leg) for wait in waits if wait.kind in _WAITS_FOR_A_PLACE)
        return ", then ".join(dict.fromkeys(causes))

    def _of_lateness(self, cargo: CargoOutcome) -> str:
        calls = [(a.ship, a.call) for a in appointments(self._replay) if a.window.cargo == cargo.cargo]
        causes = [cause.text for cause in self.earlier if cause.cargo == cargo.cargo]
        causes += [self._delays[call].cause for call in calls if call in self._delays]
        causes += [self.news[cargo.cargo]] if cargo.cargo in self.news else []
        if causes:
            return _in_order(causes)
        before = next((other for other in self.doing_nothing.cargoes if other.cargo == cargo.cargo), None)
        if before and _late_h(before):
            return "it was late in the plan before, too"
        if not calls:
            return "no ship was found that could take it in time"
        return f"put back for the sake of other calls{self._since()}"

    def _of_loss(self, tank: TankOutcome, outcome: Audit) -> str:
        from_h = tank.spells[0].from_h
        to_h = tank.spells[-1].to_h
        place = next(place for place in self.scenario.places if place.name == tank.place)
        unnominated = [_NO_NOMINATION] if self._runs_out_of_cargoes(tank, outcome) else []
        if unnominated and len(tank.spells) == 1:
            return _NO_NOMINATION
        saved = (cause.text.split("; ") for cause in self.earlier if cause.place == tank.place)
        causes = [text for texts in saved for text in texts if text != _NO_NOMINATION]
        causes += [self.news[tank.place]] if tank.place in self.news else []
        causes += [d.cause for d in self._delays.values() if d.place == tank.place and d.planned_h < to_h]
        # A closure from hour 0 may only stand for a berth that is taken.
        if not causes and any(p.from_h < to_h and p.to_h > from_h and p.from_h for p in place.closed):
            causes.append(f"{tank.place} closed")
        named = _in_order([*unnominated, *causes])
        return named or f"no call there comes soon enough, or moves enough{self._since()}"

    def _runs_out_of_cargoes(self, tank: TankOutcome, outcome: Audit) -> bool:
        """Whether an FPSO whose oil needs a name fills for good once all its cargoes are lifted."""
        last = tank.spells[-1]
        stowage = Stowage(self.scenario)
        if last.to_h < self.scenario.horizon_h or tank.place not in stowage.fpsos:
            return False
        lifts_h = (cargo.lifted_h for cargo in outcome.cargoes if cargo.fpso == tank.place)
        all_lifted = all(hour is not None and hour <= last.from_h for hour in lifts_h)
        return all_lifted and stowage.needs_nomination(tank.place)

    def _since(self) -> str:
        causes = [*(delay.cause for delay in self._delays.values()), *self.news.values()]
        return f" ({_in_order(causes).replace('; ', ', ')})" if causes else ""

    def _reasons(self, change: Change, outcome: Audit) -> Iterator[str]:
        """The most direct first."""
        call = change.old or change.call
        display = Display.of(self.scenario)
        for delay in self._delays.values() if change.old else ():
            is_same = (delay.ship, delay.place) == (change.old_ship, call.place)
            if is_same and abs(delay.planned_h - call.start_h) <= HOURS_TOLERANCE:
                if delay.late_h is None:
                    yield f"it could not be made ({delay.cause})"
                elif delay.late_h > FIRM_SLIP_H:
                    yield f"it would have been {delay.late_h:,.1f} h late ({delay.cause})"
        if call.cargo and call.cargo in self.news:
            yield self.news[call.cargo]
        harms = list(_harms_avoided(display, self.doing_nothing, outcome))
        names = {call.place, change.call.place, call.cargo, change.old_ship, change.new_ship} - {None}
        yield from (f"otherwise {text}" for concerned, text in harms if concerned & names)
        yield from (f"it makes way for other changes, without which {text}" for _, text in harms)
        if (saving := self.doing_nothing.cost - outcome.cost) > 0:
            yield f"the changes together save {display.money(saving)} {self.scenario.currency}".rstrip()
        yield "it is one of the changes that keep the margin and the other preferences"


def _late_h(cargo: CargoOutcome) -> float:
    return cargo.lift_late_h + cargo.delivery_late_h


def _in_order(causes: Sequence[str]) -> str:
    """A saved cause may itself be a list, which the next revision must not repeat or let grow."""
    parts = dict.fromkeys(part for cause in causes for part in cause.split("; ") if part != AS_PLANNED)
    return "; ".join(list(parts)[:_MOST_CAUSES])


def _harms_avoided(display: Display, old: Audit, new: Audit) -> Iterator[tuple[set[str | None], str]]:
    """Each with the names of what it concerns."""
    lost_m3 = {(tank.place, tank.grade): tank.lost_m3 for tank in new.tanks}
    fpsos = {fpso.name for fpso in display.scenario.fpsos}
    for tank in old.tanks:
        if (saved_m3 := tank.lost_m3 - lost_m3.get((tank.place, tank.grade), 0)) > VOLUME_TOLERANCE_M3:
            verb = "shut in" if tank.place in fpsos else "run short of"
            yield {tank.place}, f"{tank.place} would {verb} {display.amount(saved_m3)}"
    late_h = {cargo.cargo: _late_h(cargo) for cargo in new.cargoes}
    for cargo in old.cargoes:
        if _late_h(cargo) > late_h.get(cargo.cargo, 0) + NOTICEABLE_H:
            yield {cargo.cargo, cargo.ship}, f"{cargo.cargo} would be {_late_h(cargo):,.1f} h late"
    remaining = {(violation.kind, violation.place) for violation in new.violations}
    for violation in old.violations:
        if (violation.kind, violation.place) not in remaining:
            concerned = {violation.place, violation.ship, violation.cargo}
            yield concerned, f"a rule is broken: {violation.message.rstrip('.')}"
