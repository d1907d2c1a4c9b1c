"""The tables of a what-if."""

from collections.abc import Sequence
from math import floor

from fgsp._auditing.outcome import Audit
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._reporting import words
from fgsp._reporting.tables import units
from fgsp._reporting.tables.costs import cost_parts
from fgsp._reporting.tables.table import Change, Column, Row, Table
from fgsp._studies.whatif.outcome import CriticalTask, WhatIf

_TOTALS = ("cost", "co2_t", "fuel_t", "lifted_m3", "lost_production_m3", "unmet_demand_m3")


def _side_by_side(planned: dict[str, float], outcome: dict[str, float]) -> list[Row]:
    change = {key: Change(outcome[key] - planned[key]) for key in planned}
    return [{"case": "Plan", **planned}, {"case": "Outcome", **outcome}, {"case": "Change", **change}]


def totals(display: Display, result: WhatIf) -> Table:
    def figures(audit: Audit) -> dict[str, float]:
        return {name: getattr(audit, name) for name in _TOTALS}

    volume = units.volume(display)
    columns = [
        Column("case", ""),
        Column("cost", "Cost", units.money(display)),
        Column("fuel_t", "Fuel", units.TONNES, detail=True),
        Column("co2_t", "CO₂", units.TONNES),
        Column("lifted_m3", "Lifted", volume),
        Column("lost_production_m3", "Shut in", volume),
        Column("unmet_demand_m3", "Unmet demand", volume, optional=True),
    ]
    return Table("", columns, _side_by_side(figures(result.planned), figures(result.outcome)), across=True)


def cost_changes(display: Display, result: WhatIf) -> Table:
    planned, outcome = (cost_parts(a.costs) | {"Total": a.cost} for a in (result.planned, result.outcome))
    money = units.money(display)
    columns = [Column("case", words.titled("Cost", money.label))]
    columns += [Column(part, part, money._replace(label=""), optional=part != "Total") for part in planned]
    return Table("", columns, _side_by_side(planned, outcome), across=True)


def slips(display: Display, result: WhatIf) -> Table:
    time, volume = units.time(display), units.volume(display)
    columns = [
        Column("ship", "Ship"),
        Column("place", "Place"),
        Column("voyage", "Voyage", units.COUNT, detail=True),
        Column("planned_h", "Planned", time),
        Column("start_h", "Starts", time._replace(none="never")),
        Column("late_h", "Late", units.HOURS),
        Column("volume_m3", "Pumped", volume, detail=True),
        Column("short_m3", "Short", volume, optional=True),
    ]
    rows = [
        vars(slip)
        | {
            "late_h": None if slip.start_h is None else slip.start_h - slip.planned_h,
            "short_m3": short if (short := slip.planned_m3 - slip.volume_m3) > VOLUME_TOLERANCE_M3 else None,
        }
        for slip in result.slips
    ]
    return Table("Calls that slip", columns, rows)


def queues(display: Display, result: WhatIf) -> Table:
    columns = [
        Column("ship", "Ship"),
        Column("place", "Place"),
        Column("behind", "Behind"),
        Column("from_h", "From", units.time(display)),
        Column("wait_h", "Waits", units.HOURS),
    ]
    rows = [vars(queue) | {"wait_h": queue.to_h - queue.from_h} for queue in result.queues]
    return Table("Queues for a berth", columns, rows)


def losses(display: Display, result: WhatIf) -> Table:
    planned = {(tank.place, tank.grade): tank.lost_m3 for tank in result.planned.tanks}
    columns = [
        Column("place", "Tank"),
        Column("grade", "Grade", optional=True),
        Column("from_h", "From", units.time(display)),
        Column("duration_h", "For", units.HOURS),
        Column("planned_m3", "Plan", units.volume(display)),
        Column("lost_m3", "Outcome", units.volume(display)),
    ]
    rows = [
        {
            "place": tank.place,
            "grade": tank.grade,
            "from_h": tank.spells[0].from_h,
            "duration_h": sum(interval.to_h - interval.from_h for interval in tank.spells),
            "planned_m3": planned[tank.place, tank.grade],
            "lost_m3": tank.lost_m3,
        }
        for tank in sorted(result.outcome.tanks, key=lambda tank: -tank.lost_m3)
        if tank.spells
    ]
    return Table("Shut in or run dry" if result.outcome.unmet_demand_m3 else "Shut in", columns, rows)


def slack(hours: float) -> str:
    """Rounded down, so that a hold of that long is safe."""
    return words.figure(floor(hours * 10 + 1e-6) / 10, 1)


def critical_tasks(display: Display, tasks: Sequence[CriticalTask]) -> Table:
    columns = [
        Column("ship", "Ship"),
        Column("voyage", "Voyage", units.COUNT),
        Column("places", "Calls", units.ROUTE),
        Column("depart_h", "Departs", units.time(display)),
        Column("slack_h", "Slack", units.Unit("h", slack, none="no limit")),
        Column("first_loss_at", "Fails first at"),
        Column("late_cargo", "Late cargo", optional=True),
    ]
    note = "Slack is how long a voyage can be held at its departure before oil is lost or a cargo is late."
    return Table("Critical tasks", columns, [vars(task) for task in tasks], note=note)
