"""The tables of a replayed plan: voyages, calls, tanks and violations."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from fgsp._auditing.outcome import Audit, CallOutcome, OutsideLiftOutcome, Violation
from fgsp._model import rounding
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._model.scenario import Fpso, Port, Scenario, Tank
from fgsp._reporting import words
from fgsp._reporting.tables import units
from fgsp._reporting.tables.table import Column, Row, Table

OUTSIDE = "Outside the fleet"
CARGO = Column("cargoes", "Cargo", units.NAMES, optional=True)
GRADE = Column("grades", "Grade", units.NAMES, optional=True)


def voyages(display: Display, audit: Audit) -> Table:
    fpsos = {fpso.name for fpso in display.scenario.fpsos}
    rows = []
    for (ship, voyage), group in groupby(audit.calls, key=lambda call: (call.ship, call.voyage)):
        made = list(group)
        rows.append(
            {
                "ship": ship,
                "voyage": voyage,
                "places": tuple(_stop(call, lifts=call.place in fpsos) for call in made),
                "depart_h": made[0].depart_h,
                "duration_h": made[-1].end_h - made[0].depart_h,
                "knots": tuple(sorted({call.knots for call in made if call.nm})),
                "volume_m3": sum(call.volume_m3 for call in made if call.place not in fpsos),
                "cost": sum(call.cost for call in made),
            }
        )
    columns = [
        Column("ship", "Ship"),
        Column("places", "Ship and voyages", units.ROUTE),
        Column("depart_h", "Departs", units.time(display)),
        Column("duration_h", "Hours", units.number(decimals=1)),
        Column("knots", "Knots", units.Unit("", _span)),
        Column("volume_m3", "Volume", units.volume(display)),
        Column("cost", "Cost", units.money(display)._replace(label="")),
    ]
    return Table("", columns, rows, grouped=True)


def _stop(call: CallOutcome, lifts: bool) -> str:
    return words.titled(call.place, ", ".join((*call.cargoes, *call.grades)) if lifts else "")


def _span(knots: Sequence[float]) -> str:
    return "-".join(map(rounding.knots, (*knots[:1], *knots[1:][-1:]))) or words.NONE


def call_rows(scenario: Scenario, audit: Audit) -> list[Row]:
    """Every call and every lifting from outside the fleet, in order of time."""
    kinds = {place.name: "Lift" if isinstance(place, Fpso) else "Discharge" for place in scenario.places}
    rows: list[Row] = [
        {key: value for key, value in vars(call).items() if key not in ("contents", "on_board")}
        | {"knots": call.knots if call.nm else None, "cargo_m3": abs(call.cargo_m3)}
        | ({"kind": kinds[call.place]} if call.place in kinds else {})
        for call in audit.calls
    ]
    rows += map(_outside_row, audit.outside_lifts)
    return sorted(rows, key=lambda row: (row["start_h"], row["ship"]))


def _outside_row(lift: OutsideLiftOutcome) -> Row:
    own = {key: value for key, value in vars(lift).items() if key not in ("cargo", "grade")}
    named = {"cargoes": (lift.cargo,), "grades": (lift.grade,) if lift.grade else ()}
    return own | named | {"ship": OUTSIDE, "kind": "Lift"}


def calls(display: Display, audit: Audit) -> Table:
    time, volume = units.time(display), units.volume(display)
    columns = [
        Column("ship", "Ship"),
        Column("place", "Place"),
        Column("kind", "Call", optional=True),
        CARGO,
        GRADE,
        Column("voyage", "Voyage", units.COUNT),
        Column("depart_h", "Departs", time),
        Column("knots", "Speed", units.KNOTS),
        Column("arrive_h", "Arrives", time),
        Column("start_h", "Pumping starts", time),
        Column("end_h", "Pumping ends", time),
        Column("volume_m3", "Volume", volume),
        Column("cargo_m3", "On board after", volume),
        Column("margin_h", "Margin", units.HOURS),
    ]
    note = "A ship departs from its previous place. The margin is the time to tank-top when pumping starts."
    return Table("Liftings", columns, call_rows(display.scenario, audit), note=note)


def planned_calls(display: Display, plan: Plan) -> Table:
    """What the plan itself says, with no replay."""
    rows: list[Row] = [
        {"ship": ship.name, "tanker": ship.tanker, "call": index}
        | call.model_dump(exclude={"contents", "diversions"})
        | {"contents": tuple(part.cargo or part.grade for part in call.contents) or None}
        for ship in plan.ships
        for index, call in enumerate(ship.calls)
    ]
    columns = [
        Column("ship", "Ship"),
        Column("place", "Place"),
        Column("cargo", "Cargo", optional=True),
        Column("depart_h", "Departs", units.time(display)),
        Column("knots", "Speed", units.KNOTS),
        Column("start_h", "Pumping starts", units.time(display)),
        Column("volume_m3", "Volume", units.volume(display)),
    ]
    return Table("Calls", columns, rows)


def planned_outside_lifts(display: Display, plan: Plan) -> Table:
    columns = [
        Column("cargo", "Cargo"),
        Column("start_h", "Pumping starts", units.time(display)),
        Column("volume_m3", "Volume", units.volume(display)),
    ]
    return Table(OUTSIDE, columns, [lift.model_dump() for lift in plan.outside_lifts])


def tank_of(scenario: Scenario, place: str, grade: str | None) -> Fpso | Port | Tank:
    """The record that holds a tank's limits."""
    found = next(one for one in scenario.places if one.name == place)
    tanks = found.tanks if isinstance(found, Port) else ()
    return next((tank for tank in tanks if tank.grade == grade), found)


def tanks(display: Display, audit: Audit) -> Table:
    volume = units.volume(display)
    columns = [
        Column("place", "Tank"),
        Column("grade", "Grade", optional=True),
        Column("peak_stock_m3", "Peak", volume),
        Column("capacity_m3", "Capacity", volume),
        Column("min_margin_h", "Least margin", units.HOURS),
        Column("lost_m3", "Lost", volume, optional=True),
    ]
    rows = [
        vars(tank) | {"capacity_m3": tank_of(display.scenario, tank.place, tank.grade).capacity_m3}
        for tank in audit.tanks
    ]
    return Table("", columns, rows)


def traffic(display: Display, audit: Audit) -> Table:
    stays: list[CallOutcome | OutsideLiftOutcome] = [*audit.calls, *audit.outside_lifts]
    rows = []
    for place in display.scenario.places:
        moved = [stay.volume_m3 for stay in stays if stay.place == place.name]
        key = "lifted_m3" if isinstance(place, Fpso) else "discharged_m3"
        rows.append({"place": place.name, "calls": len(moved), key: sum(moved)})
    columns = [
        Column("place", "Place"),
        Column("calls", "Calls", units.COUNT),
        Column("lifted_m3", "Lifted", units.volume(display)),
        Column("discharged_m3", "Discharged", units.volume(display)),
    ]
    return Table("", columns, rows)


def violations(display: Display, found: Iterable[Violation], title: str = "Violations") -> Table:
    columns = [
        Column("hour", "When", units.time(display)),
        Column("place", "Place"),
        Column("ship", "Ship", optional=True),
        Column("cargo", "Cargo", optional=True),
        Column("message", "What is wrong"),
    ]
    return Table(title, columns, [vars(violation) for violation in found])
