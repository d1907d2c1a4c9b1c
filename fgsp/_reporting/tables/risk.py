"""The tables of a risk study. What happens within the horizon comes first: that is the figure to act on."""

from dataclasses import replace

from fgsp._model.display import Display
from fgsp._reporting import words
from fgsp._reporting.tables import units
from fgsp._reporting.tables.table import Column, Row, Table
from fgsp._studies.risk.outcome import Risk

_SPREADS = ("lost_in_horizon_m3", "lost_production_m3", "unmet_demand_m3", "cost", "co2_t")


def interval(prefix: str = "", title: str = "95% interval") -> Column:
    unit = units.Unit("", lambda ends: " to ".join(map(words.chance, ends)))
    return Column((f"{prefix}low", f"{prefix}high"), title, unit)


def _has_cover(display: Display, risk: Risk) -> bool:
    return bool(display.scenario.end_cover_h) or risk.lost_production_m3 != risk.lost_in_horizon_m3


def chances(display: Display, risk: Risk) -> Table:
    supplied = any(port.capacity_m3 is not None or port.tanks for port in display.scenario.ports)
    events = (
        ("Shut-in within the horizon", risk.shut_in_in_horizon, True),
        ("A cargo is late", risk.late_cargo, bool(risk.cargoes)),
        ("A port runs dry", risk.unmet_demand, supplied or risk.unmet_demand.probability),
        ("Any shut-in, end cover included", risk.shut_in, _has_cover(display, risk)),
    )
    rows = [{"event": event, **vars(chance)} for event, chance, shown in events if shown]
    note = ""
    if cover_h := display.scenario.end_cover_h:
        note = f"No lift may start in the {cover_h:g} h of end cover: the next plan will lift then."
    return Table(
        "", [Column("event", ""), Column("probability", "Chance", units.CHANCE), interval()], rows, note=note
    )


def spreads(display: Display, risk: Risk) -> Table:
    volume = units.volume(display)
    columns = [
        Column("case", ""),
        Column("lost_in_horizon_m3", "Shut in within the horizon", volume),
        *[Column("lost_production_m3", "Shut in, end cover included", volume)] * _has_cover(display, risk),
        Column("unmet_demand_m3", "Unmet demand", volume, optional=True),
        Column("cost", "Cost", units.money(display)),
        Column("co2_t", "CO₂", units.TONNES),
    ]
    planned = {name: getattr(risk.planned, name) for name in _SPREADS[1:]}
    if not (risk.planned.lost_production_m3 and _has_cover(display, risk)):
        planned["lost_in_horizon_m3"] = risk.planned.lost_production_m3
    rows: list[Row] = [{"case": "Plan", **planned}]
    for case in ("mean", "p50", "p90"):
        rows.append({"case": case.capitalize()} | {n: getattr(getattr(risk, n), case) for n in _SPREADS})
    return Table("", columns, rows, across=True)


def fpsos(display: Display, risk: Risk) -> Table:
    with_cover = {place.place: place.probability for place in risk.places}
    volume = units.volume(display)
    columns = [
        Column("place", "FPSO"),
        Column("probability", "Chance", units.CHANCE),
        interval(),
        Column("mean_lost_m3", "Mean loss", volume),
        Column("p90_lost_m3", "P90 loss", volume),
        *[Column("probability_with_cover", "With end cover", units.CHANCE)] * _has_cover(display, risk),
    ]
    rows = [
        {
            "place": fpso.place,
            **vars(fpso.shut_in_in_horizon),
            "mean_lost_m3": fpso.lost_in_horizon_m3.mean,
            "p90_lost_m3": fpso.lost_in_horizon_m3.p90,
            "probability_with_cover": with_cover.get(fpso.place, 0.0),
        }
        for fpso in risk.fpsos
    ]
    return Table("Shut-in within the horizon, by FPSO", columns, rows)


def fpsos_at_risk(display: Display, risk: Risk) -> Table:
    every = fpsos(display, risk)
    rows = [row for row in every.rows if row["probability_with_cover"]]
    return replace(
        every, rows=rows, note="No other FPSO loses oil in any run." * (len(rows) < len(every.rows))
    )


def ports(display: Display, risk: Risk) -> Table:
    offshore = {fpso.place for fpso in risk.fpsos}
    columns = [
        Column("place", "Port"),
        Column("probability", "Chance", units.CHANCE),
        Column("mean_lost_m3", "Mean unmet", units.volume(display)),
        Column("p90_lost_m3", "P90 unmet", units.volume(display)),
    ]
    return Table("Ports that may run dry", columns, [vars(p) for p in risk.places if p.place not in offshore])


def cargoes(display: Display, risk: Risk) -> Table:
    columns = [
        Column("cargo", "Cargo"),
        Column("fpso", "FPSO"),
        Column("probability", "Late", units.CHANCE),
        interval(),
        Column("lift_probability", "Misses laycan", units.CHANCE, detail=True),
        Column("delivery_probability", "Misses delivery", units.CHANCE, detail=True),
        Column("p90_late_h", "P90 lateness", units.HOURS),
        Column("mean_late_cost", "Mean cost", units.money(display), optional=True),
    ]
    rows = [vars(cargo) | vars(cargo.late) | {"p90_late_h": cargo.late_h.p90} for cargo in risk.cargoes]
    return Table("Each cargo's chance of being late", columns, rows)


def voyages(display: Display, risk: Risk) -> Table:
    columns = [
        Column("ship", "Ship"),
        Column("voyage", "Voyage", units.COUNT),
        Column("places", "Calls", units.ROUTE),
        Column("depart_h", "Departs", units.time(display)),
        Column("probability", "Chance", units.CHANCE),
        Column("mean_lost_m3", "Mean loss", units.volume(display)),
    ]
    note = "Oil lost while a place waits for the voyage's ship."
    return Table("Voyages most at risk", columns, [vars(voyage) for voyage in risk.voyages], note=note)
