"""What each kind of reader is told. A notice holds only the fields listed here, of that reader's parcels."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fgsp._auditing.outcome import Audit
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._reporting.notices.listing import Field, Listing, Values, lines_of, time_cell
from fgsp._reporting.notices.parcels import Moment, Pair, Parcel
from fgsp._reporting.tables.owners import SIGNS
from fgsp._reporting.tables.programme import oil_in_words

ReaderKind = Literal["ship", "fpso", "terminal", "owner"]

_OIL = Field("cargo", "Cargo"), Field("grade", "Grade", optional=True), Field("volume_m3", "Volume", "volume")
_OWNER = Field("owner", "Owner", optional=True)
_SHIP = Field("carrier", "Ship")
_LAYCAN = Field("window_from", "Laycan from", "time"), Field("window_to", "Laycan to", "time")
_DELIVERY = (
    Field("window_from", "Deliver from", "time", optional=True),
    Field("window_to", "Deliver by", "time", optional=True),
)
_BERTHING = Field("arrives", "Arrives", "time"), Field("moors", "Moors", "time")
_PUMPING = Field("starts", "Pumping starts", "time"), Field("ends", "Pumping ends", "time")
_STOCK = Field("stock_after_m3", "Stock after", "volume", optional=True, compared=False)


class _Form(NamedTuple):
    title: str
    shows: Callable[[Parcel, str], bool]  # whether the reader of this name may see the parcel
    fields: tuple[Field, ...]
    if_empty: str
    note: str


_FORMS: dict[ReaderKind, tuple[_Form, ...]] = {
    "ship": (
        _Form(
            "Calls",
            lambda parcel, name: parcel.ship == name,
            (
                Field("place", "Place"),
                Field("operation", "Call"),
                *_OIL,
                Field("window_from", "Laycan or window from", "time", optional=True),
                Field("window_to", "Laycan or window to", "time", optional=True),
                Field("departs", "Departs last place", "time"),
                Field("knots", "Speed", "knots"),
                *_BERTHING,
                *_PUMPING,
                Field("on_board_m3", "On board after", "volume", compared=False),
                Field("diverted_from", "Diverted from", optional=True, compared=False),
            ),
            "No call is planned.",
            "Pumping starts within the laycan or delivery window. A call has a line for each cargo or grade.",
        ),
    ),
    "fpso": (
        _Form(
            "Liftings",
            lambda parcel, name: parcel.place == name,
            (*_OIL, _OWNER, _SHIP, *_LAYCAN, *_BERTHING, *_PUMPING, _STOCK),
            "No lifting is planned.",
            "Pumping starts within the laycan. Stocks are forecasts.",
        ),
    ),
    "terminal": (
        _Form(
            "Discharges",
            lambda parcel, name: parcel.place == name,
            (_SHIP, *_OIL, *_DELIVERY, *_BERTHING, *_PUMPING),
            "No discharge is planned.",
            "A call has a line for each cargo or grade.",
        ),
    ),
    "owner": (
        _Form(
            "Liftings",
            lambda parcel, name: parcel.owner == name and parcel.lifts,
            (
                Field("place", "FPSO"),
                *_OIL,
                *_LAYCAN,
                _SHIP,
                *_PUMPING,
                Field("buyer", "Buyer", optional=True),
                Field("position_after_m3", "Position after", "position", optional=True, compared=False),
            ),
            "No lifting is planned.",
            "",
        ),
        _Form(
            "Deliveries",
            lambda parcel, name: parcel.owner == name and not parcel.lifts,
            (Field("place", "Port"), *_OIL, *_DELIVERY, _SHIP, *_PUMPING),
            "No delivery by the fleet is planned.",
            "",
        ),
    ),
}


class Edition(NamedTuple):
    """A scenario and its plan, as they were sent out at one time."""

    scenario: Scenario
    plan: Plan
    outcome: Audit
    parcels: Sequence[Parcel]
    elapsed_h: float  # from its start to that of the newer scenario

    def readers(self) -> Iterator[tuple[ReaderKind, str]]:
        ships = [ship.name for ship in self.scenario.ships]
        ships += [ship.name for ship in self.plan.ships if ship.calls]
        owners = [owner.name for owner in self.scenario.owners]
        owners += [parcel.owner for parcel in self.parcels if parcel.owner]
        yield from (("ship", name) for name in ships)
        yield from (("fpso", fpso.name) for fpso in self.scenario.fpsos)
        yield from (("terminal", port.name) for port in self.scenario.ports)
        yield from (("owner", name) for name in owners)

    def accounts_of(self, name: str) -> dict[str, Values]:
        """An owner's, by FPSO."""
        own = (owner for owner in self.outcome.owners if owner.name == name)
        return {owner.fpso: vars(owner) | {"label": f"The position at {owner.fpso}"} for owner in own}


@dataclass(frozen=True)
class Contents:
    display: Display
    now: Edition
    was: Edition | None
    pairs: Sequence[Pair]

    def listings(self, kind: ReaderKind, name: str) -> tuple[Listing, ...]:
        found = tuple(self._parcels(form, name) for form in _FORMS[kind])
        positions = self._positions(name) if kind == "owner" else None
        return (*found, positions) if positions and positions.lines else found

    def zones(self, kind: ReaderKind, name: str) -> str:
        """Which clock each place on the notice keeps."""
        scenario = self.now.scenario
        if scenario.start is None:
            return "Hours and minutes from the start of the plan"
        own = [p for pair in self.pairs for p in pair if p and any(f.shows(p, name) for f in _FORMS[kind])]
        named = {parcel.place for parcel in own} | {parcel.origin for parcel in own if kind == "ship"}
        named |= {name} if kind in ("fpso", "terminal") else set()
        places: dict[str, list[str]] = {}
        for place in scenario.places:
            if place.name in named:
                places.setdefault(str(scenario.timezone_at(place)), []).append(place.name)
        if len(places) <= 1:
            return f"Local time, {next(iter(places), scenario.timezone_at())}"
        return "Local at each place: " + "; ".join(f"{z} at {', '.join(at)}" for z, at in places.items())

    def start_of(self, ship: str) -> str | None:
        """Where a ship is first free, and with what."""
        scenario = self.now.scenario
        types = {one.name: one.tanker for one in scenario.ships}
        types |= {one.name: one.tanker for one in self.now.plan.ships}
        tanker = next((tanker for tanker in scenario.tankers if tanker.name == types.get(ship)), None)
        if tanker is None:
            return None
        own = scenario.particulars(tanker, ship)
        place = next((place for place in scenario.places if place.name == own.start_at), None)
        free = time_cell(self.display, Moment(own.available_h or 0.0, scenario.timezone_at(place))).text
        oil = f"with {oil_in_words(self.display, own.on_board)}" if own.on_board else "empty"
        return f"At {own.start_at or 'sea'}, {free}, {oil}"

    def _parcels(self, form: _Form, name: str) -> Listing:
        def seen(parcel: Parcel | None) -> Values | None:
            return _values(self.display, parcel) if parcel and form.shows(parcel, name) else None

        rows = [(seen(now), seen(was)) for now, was in self.pairs]
        fields, lines = lines_of(self.display, form.fields, filter(any, rows), marked=self.was is not None)
        return Listing(form.title, fields, lines, form.note, form.if_empty)

    def _positions(self, name: str) -> Listing:
        """Positions are compared only where they are for the same date."""
        was, horizon_h = self.was or self.now, self.now.scenario.horizon_h
        same_start = abs(was.elapsed_h) < HOURS_TOLERANCE
        same_end = abs(was.scenario.horizon_h - was.elapsed_h - horizon_h) < 1 / 60
        fields = (
            Field("fpso", "FPSO"),
            Field("share", "Share", "share"),
            Field("opening_m3", "Opening", "position", compared=same_start),
            Field("entitled_m3", "Share of production", "volume", compared=same_start and same_end),
            Field("lifted_m3", "Lifted", "volume", compared=same_start and same_end),
            Field("position_m3", "Closing", "position", compared=same_end),
        )
        new, old = self.now.accounts_of(name), was.accounts_of(name)
        rows = [(new.get(fpso), old.get(fpso)) for fpso in new | old]
        return Listing("Positions", *lines_of(self.display, fields, rows, marked=True), SIGNS)


def _values(display: Display, parcel: Parcel) -> Values:
    noun = "lift" if parcel.lifts else "discharge"
    label = f"The {noun} of {parcel.cargo} at {parcel.place}"
    if parcel.cargo is None and parcel.starts:
        label = f"The {noun} at {parcel.place}, {time_cell(display, parcel.starts).text}"
    carrier = parcel.ship or ("Lifter’s own ship" if parcel.starts else "NOT PLANNED")
    return vars(parcel) | {"label": label, "operation": noun.capitalize(), "carrier": carrier}
