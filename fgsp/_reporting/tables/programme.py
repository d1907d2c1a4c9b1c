"""The lifting programme: what became of each cargo, and the sheets that are sent out."""

from collections.abc import Sequence

from fgsp._auditing.outcome import Audit, CargoOutcome, Oil
from fgsp._auditing.wording import hours
from fgsp._model import rounding
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.display import Display
from fgsp._model.named_cargoes import named_cargoes
from fgsp._model.plan import Plan
from fgsp._model.scenario import Cargo, OnBoard, Tanker
from fgsp._reporting import words
from fgsp._reporting.tables import units
from fgsp._reporting.tables.plan import CARGO, GRADE, OUTSIDE, call_rows
from fgsp._reporting.tables.table import Column, Row, Table

ON_TIME = "on time"


def cargo_rows(display: Display, audit: Audit) -> list[Row]:
    laycans = {cargo.name: (cargo.from_h, cargo.to_h) for cargo in display.scenario.cargoes}
    fees = {lift.cargo: lift.cost for lift in audit.outside_lifts}
    owners = {name: terms.owner for name, terms in named_cargoes(display.scenario).items()}
    broken = {violation.cargo: violation.message for violation in reversed(audit.violations)}
    return [
        vars(cargo)
        | {
            "lifted_by": OUTSIDE if cargo.outside else cargo.ship,
            "laycan": laycans.get(cargo.cargo),
            "owner": owners.get(cargo.cargo),
            "outside_cost": fees.get(cargo.cargo),
            "state": _state(cargo, cargo.cargo in broken),
            "cause": cargo.cause or broken.get(cargo.cargo),
        }
        for cargo in audit.cargoes
    ]


def _state(cargo: CargoOutcome, broken: bool) -> str:
    if cargo.fpso and cargo.lifted_h is None:
        return "NOT LIFTED"
    delays = (("lifted", cargo.lift_late_h), ("delivered", cargo.delivery_late_h))
    told = [f"{done} {hours(late_h)} late" for done, late_h in delays if late_h > HOURS_TOLERANCE]
    if not cargo.outside and cargo.delivered_h is None:
        told.append("NOT DELIVERED")
    return ", ".join(told) or ("TERMS BROKEN" if broken else ON_TIME)


def cargoes(display: Display, audit: Audit) -> Table:
    time = units.time(display)
    columns = [
        Column("cargo", "Cargo"),
        Column("fpso", "FPSO"),
        Column("owner", "Owner", optional=True, detail=True),
        Column("grade", "Grade", optional=True, detail=True),
        Column("laycan", "Laycan", units.window(display), optional=True, detail=True),
        Column("lifted_by", "Lifted by"),
        Column("lifted_h", "Pumping starts", time),
        Column("volume_m3", "Volume", units.volume(display)),
        Column("port", "Port", optional=True, detail=True),
        Column("delivered_h", "Delivered", time, optional=True, detail=True),
        Column("outside_cost", "Outside cost", units.money(display), optional=True, detail=True),
        Column("state", "State"),
    ]
    return Table("Cargoes", columns, cargo_rows(display, audit))


def nominated(display: Display, new: Sequence[Cargo], audit: Audit) -> Table:
    made = {cargo.cargo: cargo for cargo in audit.cargoes}
    columns = [
        Column("name", "Cargo"),
        Column("fpso", "FPSO"),
        Column("owner", "Owner", optional=True),
        Column(("from_h", "to_h"), "Laycan", units.window(display)),
        Column("volume_m3", "Volume", units.volume(display)),
        Column("ship", "Ship"),
        Column("port", "Port"),
    ]
    keys = {key for column in columns for key in column.keys}
    rows = [cargo.model_dump(include=keys) | {"ship": made[cargo.name].ship} for cargo in new]
    return Table("", columns, rows)


def late_cargoes(display: Display, audit: Audit) -> Table:
    columns = [
        Column("cargo", "Cargo"),
        Column("state", "State"),
        Column("late_cost", "Cost", units.money(display)._replace(none="unpriced")),
        Column("cause", "Cause", optional=True),
    ]
    late = (row for row in cargo_rows(display, audit) if row["state"] != ON_TIME)
    rows = [{**row, "late_cost": row["late_cost"] or None} for row in late]
    return Table("Late or missed cargoes", columns, rows)


def lifting_programmes(display: Display, audit: Audit) -> list[Table]:
    """One for each FPSO. They go to other firms, so they hold no money."""
    scenario, time, volume = display.scenario, units.time(display), units.volume(display)
    laycans = {cargo.name: (cargo.from_h, cargo.to_h) for cargo in scenario.cargoes}
    columns = [
        Column("ship", "Ship"),
        CARGO,
        Column("laycan", "Laycan", units.window(display), optional=True),
        Column("moor_h", "Moors", time),
        Column("start_h", "Pumping starts", time),
        Column("end_h", "Pumping ends", time),
        Column("volume_m3", "Volume", volume),
        Column("stock_before_m3", "Stock before", volume, optional=True),
        Column("stock_after_m3", "Stock after", volume, optional=True),
        Column("margin_h", "To tank-top", units.HOURS),
    ]
    lifts, tables = call_rows(scenario, audit), []
    for fpso in scenario.fpsos:
        rows: list[Row] = [
            {**row, "laycan": next(map(laycans.get, row["cargoes"]), None)}
            for row in lifts
            if row["place"] == fpso.name
        ]
        total = {"ship": "Total", "volume_m3": sum(row["volume_m3"] for row in rows)}
        rows += (
            {"ship": "NOT LIFTED", "cargoes": (cargo.cargo,), "laycan": laycans.get(cargo.cargo)}
            for cargo in audit.cargoes
            if cargo.fpso == fpso.name and cargo.lifted_h is None
        )
        note = f"Grade {fpso.grade}. " * bool(fpso.grade) + f"Tank-top {display.amount(fpso.capacity_m3)}."
        tables.append(Table(fpso.name, columns, rows, total if len(rows) > 1 else None, note))
    return tables


def ship_orders(display: Display, plan: Plan, audit: Audit) -> list[Table]:
    """One for each ship that is used or listed."""
    time, volume = units.time(display), units.volume(display)
    columns = [
        Column("place", "To"),
        Column("kind", "Call"),
        Column("voyage", "Voyage", units.COUNT),
        CARGO,
        GRADE,
        Column("depart_h", "Depart", time),
        Column("nm", "Distance", units.number("nm")),
        Column("knots", "Speed", units.KNOTS),
        Column("arrive_h", "Arrive", time),
        Column("moor_h", "Moor", time),
        Column("start_h", "Pumping starts", time),
        Column("end_h", "Pumping ends", time),
        Column("volume_m3", "Volume", volume),
        Column("cargo_m3", "On board after", volume),
    ]
    made = [
        # Mooring may start a few seconds early, within the audit's tolerance, and round to the minute before.
        {**row, "arrive_h": min(row["arrive_h"], row["moor_h"])}
        for row in call_rows(display.scenario, audit)
        if "call" in row
    ]
    made.sort(key=lambda row: row["call"])
    remarks = _remarks(display, plan, audit)
    tankers = {tanker.name: tanker for tanker in display.scenario.tankers}
    fleet = {ship.name: ship.tanker for ship in display.scenario.ships}
    fleet |= {ship.name: ship.tanker for ship in plan.ships if ship.calls}
    return [
        Table(
            name,
            columns,
            [r for r in made if r["ship"] == name],
            note=" ".join([_start(display, tankers[fleet[name]], name), *remarks.get(name, ())]),
        )
        for name in sorted(fleet, key=words.in_order)
    ]


def _remarks(display: Display, plan: Plan, audit: Audit) -> dict[str, list[str]]:
    """What each ship must know that its rows do not tell: where it turns, and how a discharge divides."""
    said: dict[str, list[str]] = {}
    for ship in plan.ships:
        for call in (one for one in ship.calls if one.diversions):
            legs = [(leg.towards, leg.knots, leg.depart_h) for leg in call.diversions]
            legs.append((call.place, call.knots, call.depart_h))
            steps = (
                f"for {to} at {rounding.knots(knots)} kn from {display.moment(hour)}"
                for to, knots, hour in legs
            )
            said.setdefault(ship.name, []).append(f"Sails {', then '.join(steps)}.")
    for made in audit.calls:
        if len(made.contents) > 1:
            told = f"Voyage {made.voyage}, {made.place}: {oil_in_words(display, made.contents)}."
            said.setdefault(made.ship, []).append(told)
    return said


def oil_in_words(display: Display, parts: Sequence[Oil | OnBoard]) -> str:
    return " and ".join(words.titled(display.amount(o.volume_m3), o.cargo or o.grade or "") for o in parts)


def _start(display: Display, tanker: Tanker, name: str) -> str:
    ship = display.scenario.particulars(tanker, name)
    where = f"at {ship.start_at}" if ship.start_at else "at sea"
    told = f"{tanker.name}. Starts {where}, {display.moment(ship.available_h or 0)}, "
    told += f"with {oil_in_words(display, ship.on_board)}." if ship.on_board else "empty."
    for period in ship.off_hire or ():
        told += f" Off hire from {display.moment(period.from_h)} to {display.moment(period.to_h)}."
    return told
