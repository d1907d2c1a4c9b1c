"""The page of one plan."""

from fgsp._auditing.carbon.records import CarbonStatement
from fgsp._auditing.disturbances import resolve
from fgsp._auditing.outcome import Audit
from fgsp._auditing.preference_notes import is_preference_note, preference_notes
from fgsp._auditing.wording import described
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._reporting import verdicts
from fgsp._reporting.charts import voyage_map
from fgsp._reporting.charts.owners import owners_section
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html import costs, sections, summary
from fgsp._reporting.html.blocks import Page, Section, Sheets
from fgsp._reporting.preferences import price_notes
from fgsp._reporting.tables import plan as tables
from fgsp._reporting.tables import programme

_MOST_VIOLATIONS = 8  # above the charts


def plan_page(timeline: Timeline, audit: Audit, carbon: CarbonStatement) -> Page:
    display, plan = timeline.display, timeline.plan
    recorded = [
        f"Replanned for: {described(event, display)}" for event in resolve(display.scenario, plan, ())
    ]
    first, later = audit.violations[:_MOST_VIOLATIONS], audit.violations[_MOST_VIOLATIONS:]
    shown = [
        Section.of(tables.violations(display, first)),
        Section.of(programme.late_cargoes(display, audit)),
        sections.notes([*_plan_notes(display, plan, audit), *verdicts.other_remarks(audit), *recorded]),
        sections.ships(timeline, audit),
        sections.berths(timeline, audit, plan.disturbances),
        sections.stock(timeline, audit),
        Section.of(programme.cargoes(display, audit)),
        owners_section(timeline, audit),
        voyage_map.map_section(timeline, audit),
        costs.cost_section(display, audit),
        costs.emissions_section(audit),
        *costs.carbon_sections(display, carbon),
        Section.of(tables.violations(display, later, "Later violations")),
        Section.of(tables.calls(display, audit)),
    ]
    sheets = [
        Sheets("Lifting programmes", "Lifting programme", programme.lifting_programmes(display, audit)),
        Sheets("Ships’ orders", "Orders", programme.ship_orders(display, plan, audit)),
    ]
    verdict = verdicts.of_audit(display, audit, len(plan.disturbances))
    tiles = summary.tiles(display, plan, audit)
    return Page("Lifting plan", display, verdict, tiles, shown, verdicts.warnings(audit), sheets)


def _plan_notes(display: Display, plan: Plan, audit: Audit) -> list[str]:
    """Missed preferences are found anew, since the plan may have been edited since its notes were made."""
    own = [note for note in plan.notes if not is_preference_note(note)]
    missed = preference_notes(display.scenario, plan, audit, plan.at_h, display)
    return [*price_notes(display, plan, audit), *own, *missed]
