"""The page of a risk study: the chances, who is at risk, and each tank's likely stock."""

from dataclasses import replace

from fgsp._model.display import Display
from fgsp._reporting import verdicts, words
from fgsp._reporting.charts import risk as charts
from fgsp._reporting.charts import stocks
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html import sections
from fgsp._reporting.html.blocks import Page, Row, Section, Tile
from fgsp._reporting.tables import risk as tables
from fgsp._studies.risk.outcome import Chance, Risk, Spread

_MOST_VOYAGES = 20


def risk_page(timeline: Timeline, result: Risk) -> Page:
    display = timeline.display
    voyages = tables.voyages(display, result)
    if (more := len(voyages.rows) - _MOST_VOYAGES) > 0:
        voyages = replace(voyages.first(_MOST_VOYAGES), note=f"{voyages.note} {more:,} more lose less.")
    outcomes = [
        Row([tables.chances(display, result), tables.spreads(display, result)]),
        Row(charts.distributions(display, result)),
    ]
    band = f"In {display.volume_unit}. At any hour, eight runs in ten lie within the band."
    shown = [
        sections.in_pairs("Most at risk", charts.chances(result)),
        Section("Outcomes", outcomes, "Nine runs in ten come out at or under P90."),
        *(
            Section.of(table(display, result))
            for table in (tables.fpsos_at_risk, tables.ports, tables.cargoes)
        ),
        Section.of(voyages),
        sections.in_panels("Stock bands", stocks.bands(timeline, result), band),
        sections.ships(timeline, result.planned),
        sections.notes([verdicts.assumptions(result), *result.notes]),
    ]
    return Page("Risk of a shut-in", display, verdicts.of_risk(result), _tiles(display, result), shown)


def _tiles(display: Display, result: Risk) -> list[Tile]:
    def likely(label: str, chance: Chance) -> Tile:
        return Tile(label, words.chance(chance.probability), detail=verdicts.interval(chance))

    def lost(label: str, m3: Spread) -> Tile:
        rest = f"P50 {display.volume(m3.p50)}, mean {display.volume(m3.mean)}"
        return Tile(label, display.volume(m3.p90), display.volume_unit, rest)

    cost, co2_t, planned = result.cost, result.co2_t, result.planned
    costs = f"P50 {display.money(cost.p50)}, plan {display.money(planned.cost)}"
    co2 = f"P50 {words.tonnes(co2_t.p50)}, plan {words.tonnes(planned.co2_t)}"
    return [
        likely("Shut-in within the horizon", result.shut_in_in_horizon),
        lost("Lost within the horizon, P90", result.lost_in_horizon_m3),
        *[likely("A cargo is late", result.late_cargo)] * bool(result.cargoes),
        *[lost("Demand unmet, P90", result.unmet_demand_m3)] * bool(result.unmet_demand.probability),
        Tile("Cost, P90", display.money(cost.p90), display.scenario.currency, costs),
        Tile("CO₂, P90", words.tonnes(co2_t.p90), "t", co2),
    ]
