"""The page of one plan."""

from fgsp._auditing.disturbances import resolve
from fgsp._auditing.outcome import Audit
from fgsp._auditing.wording import described
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._reporting.charts import schedule, stocks, voyage_map
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html import costs, liftings, summary
from fgsp._reporting.html.blocks import Page
from fgsp._reporting.html.study_parts import notes_section

MOST_VIOLATIONS = 8  # above the charts


def plan_page(scenario: Scenario, plan: Plan, audit: Audit, barrels: bool) -> Page:
    timeline = Timeline.of(scenario, audit, barrels=barrels)
    recorded = [described(event, timeline.display) for event in resolve(scenario, plan, ())]
    sections = [
        summary.violations_section(timeline, audit.violations[:MOST_VIOLATIONS]),
        notes_section([("", plan.notes), ("", audit.remarks), ("Replanned for", recorded)]),
        schedule.by_ship(timeline, plan, audit),
        schedule.by_berth(timeline, audit, plan.disturbances),
        stocks.stock_section(timeline, audit),
        voyage_map.map_section(timeline, audit),
        costs.cost_section(timeline.display, audit),
        costs.emissions_section(audit),
        summary.violations_section(timeline, audit.violations[MOST_VIOLATIONS:], "Later violations"),
        liftings.lifting_section(timeline, audit),
    ]
    verdict, tiles = summary.verdict(timeline, plan, audit), summary.tiles(timeline, plan, audit)
    return Page("Lifting plan", scenario, verdict, tiles, sections)
