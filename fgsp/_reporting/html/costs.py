"""Where the money goes, and where the CO2 comes from."""

from collections.abc import Sequence

from fgsp._auditing.outcome import ActivityKind, Audit, Costs, ShipEmissions
from fgsp._model.display import Display
from fgsp._reporting import words
from fgsp._reporting.charts import plots, style
from fgsp._reporting.charts.schedule import in_order
from fgsp._reporting.html.blocks import Block, Key, Note, Row, Section, Table

ACTIVITIES: dict[ActivityKind, Key] = {
    "ballast": Key("In ballast", style.SKY),
    "laden": Key("Laden", style.NAVY),
    "waiting": Key("Waiting", style.YELLOW, "hatched"),
    "mooring": Key("Mooring", style.SILVER),
    "pumping": Key("Pumping", style.ORANGE),
}


def cost_parts(costs: Costs) -> dict[str, float]:
    return {
        "Hire": costs.hire,
        "Fuel": costs.fuel,
        "Carbon tax": costs.carbon,
        "Fees": costs.fees,
        "Priced losses": costs.losses,
    }


def cost_section(display: Display, audit: Audit) -> Section:
    parts = cost_parts(audit.costs)
    if not audit.costs.losses:
        del parts["Priced losses"]
    texts = [_with_share(display.money(amount), amount, audit.cost) for amount in parts.values()]
    title = words.titled("Cost", display.scenario.currency)
    charts = [plots.bars(title, list(parts), list(parts.values()), texts)]
    if audit.co2_t:
        co2_t = [sum(ship.co2_t.get(kind, 0) for ship in audit.emissions) for kind in ACTIVITIES]
        texts = [_with_share(words.tonnes(t), t, audit.co2_t) for t in co2_t]
        names, colours = (
            [key.label for key in ACTIVITIES.values()],
            [key.colour for key in ACTIVITIES.values()],
        )
        charts.append(plots.bars("CO₂ (t)", names, co2_t, texts, colours))
    lead = "" if audit.co2_t else "No CO₂ is counted: the plan burns no fuel that has an emission factor."
    return Section("Cost and CO₂", [Row(charts)], lead)


def emissions_section(audit: Audit) -> Section:
    ships = sorted(audit.emissions, key=lambda ship: in_order(ship.ship)) if audit.fuel_t else []
    blocks: list[Block] = []
    for first in range(0, len(ships), 32):
        piece = ships[first : first + 32]
        names = [ship.ship for ship in piece]
        fuel = [(key, [ship.fuel_t.get(kind, 0) for ship in piece]) for kind, key in ACTIVITIES.items()]
        co2 = [(key, [ship.co2_t.get(kind, 0) for ship in piece]) for kind, key in ACTIVITIES.items()]
        both = (("Fuel (t)", fuel), ("CO₂ (t)", co2))
        blocks.append(Row([plots.stacked(title, names, parts, words.tonnes) for title, parts in both]))
    if ships:
        rated = any(ship.cii is not None for ship in ships)
        blocks += [_emissions_table(audit, ships, rated), Note(_RATED if rated else _UNRATED)]
    return Section("Emissions by ship", blocks, keys=list(ACTIVITIES.values()))


_EEOI = "EEOI is grams of CO₂ per tonne of cargo and mile, ballast legs included."
_UNRATED = f"{_EEOI} Give a tanker type's deadweight to see an indicative CII."
_RATED = (
    f"{_EEOI} CII is grams of CO₂ per deadweight tonne and mile, with the shuttle-tanker correction. It is "
    "indicative: it covers this plan only, whereas a ship is rated on a calendar year."
)


def _emissions_table(audit: Audit, ships: Sequence[ShipEmissions], rated: bool) -> Table:
    def sums(group: Sequence[ShipEmissions]) -> list[str]:
        by_activity = [sum(ship.co2_t.get(kind, 0) for ship in group) for kind in ACTIVITIES]
        fuel_t = sum(sum(ship.fuel_t.values()) for ship in group)
        amounts = (words.figure(t, 1) for t in (fuel_t, sum(by_activity), *by_activity))
        return [words.figure(sum(ship.nm for ship in group)), *amounts]

    columns = ["Ship", "Sailed (nm)", "Fuel (t)", "CO₂ (t)"]
    columns += [f"CO₂ {key.label.lower()}" for key in ACTIVITIES.values()]
    columns += ["EEOI", *(["Indicative CII", "Required", "Rating"] * rated)]
    rows = [
        [
            ship.ship,
            *sums([ship]),
            words.figure(ship.eeoi_g_per_t_nm, 2),
            words.figure(ship.cii, 2),
            words.figure(ship.cii_required, 2),
            ship.cii_rating or words.NONE,
        ][: len(columns)]
        for ship in ships
    ]
    total = ["Fleet", *sums(ships), words.figure(audit.eeoi_g_per_t_nm, 2), "", "", ""][: len(columns)]
    return Table(columns, rows, total=total if len(ships) > 1 else ())


def _with_share(text: str, part: float, whole: float) -> str:
    return f"{text}  ({part / whole:.0%})" if part and whole else text
