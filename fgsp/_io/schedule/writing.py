"""A plan as rows."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from fgsp._io.formats.atomic import write_atomic
from fgsp._io.formats.csv_out import write_csv
from fgsp._io.parsing.times import date_cell
from fgsp._io.schedule.contents import contents_cell
from fgsp._io.schedule.edits import Written
from fgsp._io.schedule.exact import exact_cell
from fgsp._io.schedule.recorded import recorded_rows
from fgsp._model.display import M3_PER_BBL, zone_of
from fgsp._model.named_cargoes import named_cargoes
from fgsp._model.plan import Call, Plan
from fgsp._model.scenario import Fpso, Scenario

OUTSIDE = "outside"  # in place of a ship's name
_UNKNOWN = "?"  # the place of an outside lift, when there is no scenario to tell


class Replayed(NamedTuple):
    """What only a replay can tell of a call."""

    voyage: int | None = None
    arrive_h: float | None = None
    cargoes: tuple[str, ...] = ()
    grades: tuple[str, ...] = ()
    stock_before_m3: float | None = None
    stock_after_m3: float | None = None


Replay = Mapping[tuple[str | None, int], Replayed]  # by ship (none: outside lifts) and index


class Style(NamedTuple):
    barrels: bool = False
    dates: bool = False
    semicolons: bool | None = None


_SHOWN = "For information; changing it does nothing."
# Programs and formulas read these by position, so a new column goes at the end.
_COLUMNS = {
    "Ship": f"Write '{OUTSIDE}' to leave a cargo to a ship outside the fleet.",
    "Tanker": "",
    "Call": "The order of a ship's calls. If it is not 1, 2, 3 and so on, they go by their start.",
    "Place": "",
    "Operation (for information)": _SHOWN,
    "Depart ({time})": "When the ship leaves its previous place.",
    "Speed (kn)": "Empty where the ship is at the place already.",
    "Start ({time})": "When pumping starts.",
    "End (for information)": _SHOWN,
    "Volume ({volume})": "",
    "Pinned": "Write yes to have replan and repair keep this lift as it is.",
    "Exact (do not edit)": "The row as it was written, unrounded. It is how an edit is told.",
    "Cargo": "The nominated cargo that a lift takes. At a port it is for information.",
    "Grade": _SHOWN,
    "Voyage": _SHOWN,
    "Arrival (for information)": _SHOWN,
    "Stock before ({volume})": f"In the place's tanks as pumping starts. {_SHOWN}",
    "Stock after ({volume})": f"In the place's tanks as pumping ends. {_SHOWN}",
    "Contents": "What a discharge moves, where the ship keeps some of a mixed cargo on board.",
    "Diverted from": f"Where the ship was heading before it changed course or speed. {_SHOWN}",
    "Laycan from": f"The cargo's laycan or, at a port, its delivery window. {_SHOWN}",
    "Laycan to": f"Pumping starts by then. {_SHOWN}",
}
_RARE = ("Contents", "Diverted from", "Laycan from", "Laycan to")  # written only if a row has one
_FOLDED = ("Voyage", "Stock after ({volume})")  # make room on the printed page for the laycans
_SHORT_DATE = "dd mmm hh:mm"  # for times that are never read back
FOR_INFORMATION = tuple(name.split()[0].lower() for name, note in _COLUMNS.items() if _SHOWN in note)


def save_schedule(plan: Plan, path: Path, scenario: Scenario | None, style: Style, replay: Replay) -> None:
    rows = list(_Rows(scenario, style, replay).of(plan))
    kept = [i for i, name in enumerate(_COLUMNS) if name not in _RARE or _is_used(name, rows)]
    names, rows = [list(_COLUMNS)[i] for i in kept], [[row[i] for i in kept] for row in rows]
    time = zone_of(scenario) if scenario and style.dates else "h"
    header = [name.format(time=time, volume="bbl" if style.barrels else "m3") for name in names]
    start = scenario.start if scenario and style.dates else None
    recorded = recorded_rows(plan, start, scenario.margin_h if scenario else 0)
    if path.suffix.lower() == ".csv":
        padded = [row + [None] * (len(header) - len(row)) for row in recorded]
        write_csv(path, header, rows + padded, style.semicolons)
        return
    from fgsp._io.formats.xlsx_out import Sheet, workbook_bytes

    looks = [_look(name, style, folded=name in _FOLDED and "Laycan to" in names) for name in names]
    sheets = [Sheet("Schedule", [header, *rows], columns=looks, filters=True, compact=True)]
    if recorded:
        sheets.append(Sheet("Recorded", [["Part of the plan", "Do not edit"], *recorded]))
    write_atomic(path, workbook_bytes(sheets))


def _is_used(name: str, rows: list[list[Any]]) -> bool:
    column = list(_COLUMNS).index(name)
    return any(row[column] not in (None, "") for row in rows)


def _look(name: str, style: Style, folded: bool) -> Any:
    from fgsp._io.formats.xlsx_out import DATE, THOUSANDS, Look

    is_time = name.startswith(("Depart", "Arrival", "Start", "End", "Laycan"))
    time_format = DATE if style.dates else "0.00"
    return Look(
        comment=_COLUMNS[name],
        number_format=THOUSANDS if "{volume}" in name else time_format if is_time else "",
        date_format=_SHORT_DATE if _SHOWN in _COLUMNS[name] else DATE,
        choices=("yes", "no") if name == "Pinned" else (),
        greyed=_SHOWN in _COLUMNS[name],
        hidden=folded or name.startswith("Exact"),
        grouped=folded,
    )


class _Rows:
    def __init__(self, scenario: Scenario | None, style: Style, replay: Replay) -> None:
        self.scenario, self.style, self.replay = scenario, style, replay
        self.places = {place.name: place for place in scenario.places} if scenario else {}
        self.tankers = {tanker.name: tanker for tanker in scenario.tankers} if scenario else {}
        self.laycans = {c.name: (c.from_h, c.to_h) for c in scenario.cargoes} if scenario else {}
        self.deliveries = named_cargoes(scenario) if scenario else {}
        self.start = scenario.start if scenario and style.dates else None

    def of(self, plan: Plan) -> Iterator[list[Any]]:
        for ship in plan.ships:
            tanker = self.tankers.get(ship.tanker)
            is_at = (
                self.scenario.particulars(tanker, ship.name).start_at if self.scenario and tanker else None
            )
            in_order = all(a.start_h < b.start_h for a, b in pairwise(ship.calls))  # as the reader takes them
            for number, call in enumerate(ship.calls, 1):
                stays = call.place == is_at and in_order and not call.diversions
                yield self._row(Written(ship.name, number, call), ship.tanker, sails=not stays)
                is_at = call.place
        fpsos = {cargo.name: cargo.fpso for cargo in self.scenario.cargoes} if self.scenario else {}
        for number, lift in enumerate(plan.outside_lifts, 1):
            call = Call(place=fpsos.get(lift.cargo, _UNKNOWN), depart_h=0, knots=0, **lift.model_dump())
            yield self._row(Written(None, number, call), None, sails=False)

    def _row(self, written: Written, tanker: str | None, sails: bool) -> list[Any]:
        ship, number, call = written
        seen = self.replay.get((ship, number - 1), Replayed())
        operation = end_h = None
        if place := self.places.get(call.place):
            operation = ("lift" if ship else "outside lift") if isinstance(place, Fpso) else "discharge"
            if self.scenario and tanker in self.tankers:
                place = self.scenario.terms_at(place, self.tankers[tanker])
            pumping_h = call.volume_m3 / place.transfer_m3_per_h if place.transfer_m3_per_h else 0
            end_h = call.start_h + place.transfer_h + pumping_h
        return [
            *(ship or OUTSIDE, tanker, ship and number),
            *(call.place if ship or place else None, operation),
            self._time(call.depart_h) if ship else None,
            call.knots if sails else None,
            *map(self._time, (call.start_h, end_h)),
            self._volume(call.volume_m3, 2),
            "yes" if call.pinned else None,
            exact_cell(written, self.start),
            "; ".join(seen.cargoes) if operation == "discharge" else call.cargo,
            *("; ".join(seen.grades), seen.voyage, self._time(seen.arrive_h)),
            *(self._volume(m3, 0) for m3 in (seen.stock_before_m3, seen.stock_after_m3)),
            contents_cell(call.contents, self.style.barrels),
            "; ".join(leg.towards for leg in call.diversions),
            *map(self._time, self._window(call, seen.cargoes if operation == "discharge" else ())),
        ]

    def _window(self, call: Call, delivered: tuple[str, ...]) -> tuple[float | None, float | None]:
        """The laycan of a lift, or the time that suits all the cargoes of a discharge."""
        if not delivered:
            return self.laycans.get(call.cargo or "", (None, None))
        terms = [self.deliveries[name] for name in delivered]
        opens_h = [cargo.deliver_from_h for cargo in terms if cargo.deliver_from_h is not None]
        ends_h = [cargo.deliver_to_h for cargo in terms if cargo.deliver_to_h is not None]
        return max(opens_h, default=None), min(ends_h, default=None)

    def _volume(self, m3: float | None, digits: int) -> float | None:
        return None if m3 is None else round(m3 / (M3_PER_BBL if self.style.barrels else 1), digits or None)

    def _time(self, hour: float | None) -> datetime | str | float | None:
        if hour is None:
            return None
        return date_cell(self.scenario, hour) if self.scenario and self.start else round(hour, 6)
