"""Each ship's calls in order, while an edit rearranges them. Hours and volumes are made to fit afterwards."""

from collections import Counter
from functools import cached_property
from statistics import median_low, mode

from fgsp._model.display import Display
from fgsp._model.errors import InputError, suggest
from fgsp._model.plan import Call, OutsideLift, Ship
from fgsp._model.scenario import Scenario
from fgsp._operations.editing.ledger import Ledger
from fgsp._operations.repairing.edits import voyages_in
from fgsp._operations.repairing.past import fixed_by
from fgsp._operations.revising.changes import OUTSIDE
from fgsp._operations.revising.kept import Fields
from fgsp._operations.revising.refitting import instance_of
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.stowage import has_room
from fgsp._solvers.continuous.timetable import Hold, Leg, hold_after, legs, written_route


class Lineup:
    """A ledger's contents, open to change."""

    def __init__(self, scenario: Scenario, ledger: Ledger) -> None:
        self.scenario, self.ledger = scenario, ledger
        self.display = Display.of(scenario)
        self.fpsos = {fpso.name: fpso for fpso in scenario.fpsos}
        self.ports = [port.name for port in scenario.ports]
        self.cargoes = {cargo.name: cargo for cargo in scenario.cargoes}
        tankers = {tanker.name: tanker for tanker in scenario.tankers}
        self.tankers = {ship: tankers[name] for ship, name in ledger.ships.items()}
        self.rows: dict[str, list[str]] = {ship: [] for ship in (*ledger.ships, OUTSIDE)}
        self.calls = dict(ledger.unplanned)
        self.history: dict[str, Fields] = {}
        past = fixed_by(scenario, ledger.plan, ledger.now_h)
        for id_, ((ship, call), fields) in zip(ledger.ids, past, strict=True):
            self.rows[ship].append(id_)
            self.calls[id_], self.history[id_] = call, fields
        self.edited = {id_: frozenset(fields) for id_, fields in ledger.edited.items()}
        self.displaced = {id_: dict(was) for id_, was in ledger.displaced.items()}
        self.ids_given = ledger.ids_given
        self.touched: set[str] = set()  # the ships to retime
        self.held: set[str] = set()  # the calls that stay at their hour, even if the ship cannot make it

    @cached_property
    def instance(self) -> Instance:
        """The solver's figures for the ships and places."""
        return instance_of(self.scenario, map(self.ship, self.tankers))

    def closed(self) -> Ledger:
        """The ledger of what it holds now. A ship that was touched is in its plan even with no calls."""
        names = dict.fromkeys((*(ship.name for ship in self.ledger.plan.ships), *self.tankers))
        ships = tuple(self.ship(name) for name in names if self.rows[name] or name in self.touched)
        ids = (*(id_ for ship in ships for id_ in self.rows[ship.name]), *self.rows[OUTSIDE])
        outside = (
            OutsideLift(**self.calls[id_].model_dump(include=set(OutsideLift.model_fields)))
            for id_ in self.rows[OUTSIDE]
        )
        planned = set(ids)
        ledger = self.ledger.replace(
            plan=self.ledger.plan.replace(ships=ships, outside_lifts=tuple(outside)),
            ids=ids,
            unplanned={id_: call for id_, call in self.calls.items() if id_ not in planned},
            edited={id_: tuple(sorted(own)) for id_, own in self.edited.items() if own and id_ in planned},
            displaced={id_: was for id_, was in self.displaced.items() if was and id_ in planned},
            ids_given=self.ids_given,
        )
        return ledger.within(self.scenario)  # which gives an unplanned cargo its nominated terms

    def ship(self, name: str) -> Ship:
        calls = tuple(self.calls[id_] for id_ in self.rows[name])
        return Ship(name=name, tanker=self.tankers[name].name, calls=calls)

    def call(self, id_: str) -> Call:
        if id_ not in self.calls:
            raise InputError(f"The plan has no call with the id '{id_}'. It may have been deleted.")
        return self.calls[id_]

    def ship_of(self, id_: str) -> str | None:
        """None for a lift that is unplanned."""
        return next((ship for ship, row in self.rows.items() if id_ in row), None)

    def check_ship(self, name: str) -> None:
        if name not in self.rows:
            raise InputError(f"There is no ship '{name}'. {suggest(name, self.tankers)}")

    def lifts(self, id_: str) -> bool:
        return self.call(id_).place in self.fpsos

    def named(self, id_: str) -> str:
        """To begin a sentence."""
        call = self.calls[id_]
        what = f"lift of {call.cargo}" if call.cargo else "lift" if self.lifts(id_) else "discharge"
        return f"The {what} at {call.place}, {self.display.moment(call.start_h)},"

    def locked(self, id_: str) -> str | None:
        if "start_h" in self.history.get(id_, ()):
            now = self.display.moment(self.ledger.now_h)
            return f"{self.named(id_)} began before the present, {now}, and cannot be changed."
        return None

    def is_committed(self, id_: str) -> bool:
        """Whether its ship is there already, or on its way."""
        ship = self.ship_of(id_)
        if ship is None or ship == OUTSIDE or self.history.get(id_):
            return bool(self.history.get(id_))
        bound_for = self.scenario.particulars(self.tankers[ship], ship).bound_for
        return self.rows[ship][0] == id_ and bound_for == self.calls[id_].place

    def voyages(self, ship: str) -> list[list[str]]:
        return voyages_in(self.rows[ship], self.lifts)

    def voyage_of(self, id_: str) -> list[str]:
        ship = self.ship_of(id_)
        if ship is None or ship == OUTSIDE:
            return [id_]
        return next(voyage for voyage in self.voyages(ship) if id_ in voyage)

    def discharges_of(self, lift: str) -> list[str]:
        """The calls that put its oil ashore, up to the one after which none of it is left."""
        if self.ship_of(lift) in (None, OUTSIDE):
            return []
        onward = self._legs_from(lift)
        [lot] = onward[lift].visit.moved
        found = []
        for id_, leg in onward.items():
            if not self.lifts(id_) and leg.visit.moved.get(lot) and lot in leg.before:
                found.append(id_)
            if lot not in leg.after:
                break
        return found

    def own_discharges(self, lift: str) -> list[str]:
        """The discharges that have nothing to do without this lift."""
        others = [id_ for id_ in self.voyage_of(lift) if id_ != lift]
        is_alone = others and not any(map(self.lifts, others)) and not self.hold_before(lift)
        return others if is_alone else []

    def discharge_for(self, id_: str) -> str:
        """The call itself if it is a discharge; else the lift's first."""
        if not self.lifts(id_):
            return id_
        if not (discharges := self.discharges_of(id_)):
            raise InputError(f"{self.named(id_)} has no discharge. Give it to a ship of the fleet first.")
        return discharges[0]

    def hold_before(self, id_: str) -> Hold:
        return self._legs_from(id_)[id_].before

    def _legs_from(self, id_: str) -> dict[str, Leg]:
        """To this call and to its ship's later ones."""
        name = self.ship_of(id_) or ""
        row = self.rows[name]
        ship = self.instance.ship_named[name]
        route = written_route(self.instance, ship, [self.calls[each] for each in row])
        return dict(list(zip(row, legs(self.instance, ship, route.visits), strict=True))[row.index(id_) :])

    def has_room(self, ship: str, voyage: list[str], lift: Call) -> bool:
        """Whether the lift fits on top of all that the voyage has on board when it first discharges."""
        first = next((id_ for id_ in voyage if not self.lifts(id_)), None)
        if first is None:
            return False
        carrier = self.instance.ship_named[ship]
        [visit] = written_route(self.instance, carrier, [lift]).visits
        fullest = hold_after(self.instance.sites[visit.site], self.hold_before(first), visit.moved)
        return has_room(carrier, fullest, self.instance.index[self.calls[first].place])

    def usual_ports(self, fpso: str) -> list[str]:
        """Those that its oil goes to in this plan, the most used first."""
        used: Counter[str] = Counter()
        for voyage in (voyage for ship in self.tankers for voyage in self.voyages(ship)):
            places = [self.calls[id_].place for id_ in voyage]
            used.update(place for place in places if fpso in places and place in self.ports)
        return [port for port, _ in used.most_common()]

    def usual_knots(self, ship: str) -> float:
        """The speed that the plan uses most for its type, or else the middle one."""
        tanker = self.tankers[ship]
        speeds = sorted(speed.knots for speed in tanker.speeds)
        sisters = (other for other in self.ledger.plan.ships if other.tanker == tanker.name)
        used = [call.knots for other in sisters for call in other.calls if call.knots in speeds]
        return mode(used) if used else median_low(speeds)

    def new(self, call: Call) -> str:
        self.ids_given += 1
        self.calls[id_ := f"c{self.ids_given}"] = call
        return id_

    def change(self, id_: str, **fields: object) -> None:
        self.calls[id_] = self.calls[id_].replace(**fields)
        self.accept(id_, *fields)
        self._touch(self.ship_of(id_))

    def accept(self, id_: str, *fields: str) -> None:
        """These fields are not to return to what they were before the call was displaced."""
        for name in fields:
            self.displaced.get(id_, {}).pop(name, None)

    def hold(self, id_: str) -> None:
        self.held.add(id_)
        self.accept(id_, "start_h")

    def keep(self, id_: str, *fields: str) -> None:
        """Note fields as set by hand. With any of them, the call is meant to stay with its ship and place."""
        self.edited[id_] = self.edited.get(id_, frozenset()) | {"ship", "place", *fields}

    def release(self, id_: str, *fields: str) -> None:
        self.edited[id_] = self.edited.get(id_, frozenset()) - set(fields)

    def take(self, id_: str) -> None:
        """Off its ship. It is then unplanned, until it is put somewhere or discarded."""
        if ship := self.ship_of(id_):
            index = self.rows[ship].index(id_)
            del self.rows[ship][index]
            self.leave_just_in_time(ship, index)
            self._touch(ship)

    def discard(self, id_: str) -> None:
        self.take(id_)
        del self.calls[id_]

    def put(self, ship: str, index: int, *ids: str) -> None:
        self.rows[ship][index:index] = ids
        self.leave_just_in_time(ship, index + len(ids))
        self._touch(ship)

    def leave_just_in_time(self, ship: str, index: int) -> None:
        """For a lift whose passage has changed. Retiming brings a departure forward as far as it must."""
        for id_ in self.rows[ship][index : index + 1] if ship != OUTSIDE else ():
            if self.lifts(id_) and not self.is_committed(id_):
                self.calls[id_] = self.calls[id_].replace(depart_h=self.calls[id_].start_h)

    def _touch(self, ship: str | None) -> None:
        if ship and ship != OUTSIDE:
            self.touched.add(ship)
