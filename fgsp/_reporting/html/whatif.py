"""The page of a what-if: the outcome over the plan, and how one thing led to another."""

from collections.abc import Sequence

from fgsp._auditing.disturbances import resolve
from fgsp._auditing.wording import described
from fgsp._model.display import Display
from fgsp._reporting import verdicts, words
from fgsp._reporting.charts.risk import least_slack
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html import sections, summary
from fgsp._reporting.html.blocks import Items, Page, Row, Section, Tile
from fgsp._reporting.tables import plan as plan_tables
from fgsp._reporting.tables import programme
from fgsp._reporting.tables import whatif as tables
from fgsp._studies.whatif.outcome import Chain, CriticalTask, WhatIf

_MOST_CHAINS = 6  # above the charts


def whatif_page(timeline: Timeline, result: WhatIf) -> Page:
    display, plan, outcome = timeline.display, timeline.plan, result.outcome
    planned = result.planned if result.disturbances else None
    chains = verdicts.worst_first(result.chains)
    told = [described(event, display) for event in result.disturbances]
    told += (f"Already in the plan: {described(e, display)}" for e in resolve(display.scenario, plan, ()))
    changes = Row([tables.cost_changes(display, result), tables.totals(display, result)])
    shown = [
        sections.notes(told, "Disturbances"),
        _chains_section("Why", display, chains[:_MOST_CHAINS]),
        Section.of(programme.late_cargoes(display, outcome)),
        _critical_section(display, result.critical_tasks),
        sections.ships(timeline, outcome, planned),
        sections.berths(timeline, outcome, (*plan.disturbances, *result.disturbances), planned),
        sections.stock(timeline, outcome, planned),
        _chains_section("Why, continued", display, chains[_MOST_CHAINS:]),
        Section.of(tables.slips(display, result)),
        Section.of(tables.queues(display, result)),
        Section("Plan against outcome", [changes] if planned else []),
        Section.of(plan_tables.violations(display, outcome.violations)),
        sections.notes(verdicts.other_remarks(outcome)),
        Section.of(plan_tables.calls(display, outcome)),
    ]
    warnings = verdicts.warnings(outcome)
    if planned:
        return Page(
            "What if", display, verdicts.of_whatif(display, result), _tiles(timeline, result), shown, warnings
        )
    verdict = verdicts.of_audit(display, outcome, len(plan.disturbances))
    return Page("Critical tasks", display, verdict, summary.tiles(display, plan, outcome), shown, warnings)


def _tiles(timeline: Timeline, result: WhatIf) -> list[Tile]:
    display, planned, outcome = timeline.display, result.planned, result.outcome
    fpsos = {fpso.name for fpso in timeline.scenario.fpsos}
    losers = sorted((tank for tank in outcome.tanks if tank.spells), key=lambda tank: -tank.lost_m3)
    late_h = max(
        (slip.start_h - slip.planned_h for slip in result.slips if slip.start_h is not None), default=0
    )
    missed = sum(slip.start_h is None for slip in result.slips)
    slipped = f"{missed} never made" if missed else f"by up to {late_h:,.1f} h" if late_h > 0 else ""
    calls = len(planned.calls) + len(planned.outside_lifts)
    queued_h = sum(queue.to_h - queue.from_h for queue in result.queues)

    def lost(label: str, m3: float, at_fpsos: bool) -> Tile:
        places = [tank.place for tank in losers if (tank.place in fpsos) == at_fpsos]
        return Tile(label, display.volume(m3), display.volume_unit, words.some(places, 2))

    return [
        lost("Production shut in", outcome.lost_production_m3, True),
        *[lost("Demand unmet", outcome.unmet_demand_m3, False)] * (outcome.unmet_demand_m3 > 0),
        Tile(
            "Extra cost",
            words.signed(display.money(round(result.extra_cost, 6))),
            timeline.scenario.currency,
            f"on {display.money(planned.cost)} planned",
        ),
        Tile(
            "Extra CO₂",
            words.signed(words.tonnes(result.extra_co2_t)),
            "t",
            f"on {words.tonnes(planned.co2_t)} planned",
        ),
        Tile("Calls that slip", f"{len(result.slips):,}", f"of {calls:,}", slipped),
        Tile("Queuing for berths", words.figure(queued_h, 1), "h", words.count(len(result.queues), "wait")),
    ]


def _chains_section(title: str, display: Display, chains: Sequence[Chain]) -> Section:
    told = [(verdicts.chain_title(display, chain), chain.steps) for chain in chains]
    return Section(title, [Items(told)] if told else [], "The largest loss first, each from its first cause.")


def _critical_section(display: Display, tasks: Sequence[CriticalTask]) -> Section:
    table = tables.critical_tasks(display, tasks)
    chart = [least_slack(tasks)] * (sum(task.slack_h is not None for task in tasks) > 1)
    return Section(table.title, [*chart, table] if tasks else [])
