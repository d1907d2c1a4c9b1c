"""The sections on cost and emissions."""

from fgsp._auditing.carbon.records import CarbonStatement
from fgsp._auditing.outcome import Audit
from fgsp._model.display import Display
from fgsp._reporting import words
from fgsp._reporting.charts import plots, style
from fgsp._reporting.html.blocks import Block, Chart, Key, Note, Row, Section
from fgsp._reporting.tables import carbon
from fgsp._reporting.tables import costs as tables
from fgsp._reporting.tables.table import Table

_COLOURS = (style.SKY, style.NAVY, style.YELLOW, style.SILVER, style.ORANGE)
_KEYS = {
    kind: Key(label, colour, "hatched" if kind == "waiting" else "block")
    for (kind, label), colour in zip(tables.ACTIVITIES.items(), _COLOURS, strict=True)
}
_SHIPS_A_CHART = 32


def cost_section(display: Display, audit: Audit) -> Section:
    blocks: list[Chart | Table] = [tables.costs(display, audit)]
    if audit.co2_t:
        co2_t = [sum(ship.co2_t.get(kind, 0) for ship in audit.emissions) for kind in _KEYS]
        texts = [f"{words.tonnes(t)}  ({t / audit.co2_t:.0%})" for t in co2_t]
        blocks.append(plots.bars("CO₂ (t)", list(tables.ACTIVITIES.values()), co2_t, texts, _COLOURS))
    lead = "" if audit.co2_t else "No CO₂ is counted: the plan burns no fuel that has an emission factor."
    return Section("Cost and CO₂", [Row(blocks)], lead)


def carbon_sections(display: Display, statement: CarbonStatement) -> list[Section]:
    if not display.scenario.has_zones:
        return []
    by_scheme = carbon.schemes(display, statement)
    blocks: list[Block] = [by_scheme] if by_scheme.rows else []
    blocks += map(Note, statement.notes)
    details = (carbon.ships, carbon.fueleu, carbon.voyages, carbon.cargoes, carbon.legs, carbon.fuels)
    return [
        Section("Carbon statement", blocks, f"{carbon.gist(display, statement)}. {carbon.FOR_PLANNING}"),
        *(Section.of(table(display, statement)) for table in details),
    ]


def emissions_section(audit: Audit) -> Section:
    table, blocks = tables.emissions(audit), list[Block]()
    for first in range(0, len(table.rows), _SHIPS_A_CHART):
        ships = table.rows[first : first + _SHIPS_A_CHART]
        charts = [
            plots.stacked(
                title,
                [ship["ship"] for ship in ships],
                [(key, [ship[f"{what}_{kind}_t"] for ship in ships]) for kind, key in _KEYS.items()],
                words.tonnes,
            )
            for what, title in (("fuel", "Fuel (t)"), ("co2", "CO₂ (t)"))
        ]
        blocks.append(Row(charts))
    blocks += [Row([table, tables.by_activity(audit)])] if table.rows else []
    return Section("Emissions by ship", blocks, keys=list(_KEYS.values()))
