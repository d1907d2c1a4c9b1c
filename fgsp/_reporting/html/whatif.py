"""The page of a what-if: the outcome over the plan, and how one thing led to another."""

from collections.abc import Sequence

from fgsp._auditing.disturbances import resolve
from fgsp._auditing.wording import described
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._reporting import words
from fgsp._reporting.charts import plots, schedule, stocks, style
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html import costs, liftings, summary
from fgsp._reporting.html.blocks import Block, Items, Page, Row, Section, Table, Tile, Verdict
from fgsp._reporting.html.study_parts import notes_section
from fgsp._studies.whatif.outcome import Chain, CriticalTask, Slip, WhatIf

MOST_BARS = 12
MOST_CHAINS = 6  # above the charts


def whatif_page(scenario: Scenario, plan: Plan, result: WhatIf, barrels: bool) -> Page:
    outcome = result.outcome
    planned = result.planned if result.disturbances else None
    timeline = Timeline.of(scenario, result.planned, outcome, barrels=barrels)
    events = (*plan.disturbances, *result.disturbances)
    chains = sorted(result.chains, key=lambda chain: -chain.volume_m3)
    sections = [
        _disturbances_section(timeline, resolve(scenario, plan, ()), result.disturbances),
        _chains_section("Why oil is lost", timeline, chains[:MOST_CHAINS]),
        _critical_section(timeline, result.critical_tasks),
        schedule.by_ship(timeline, plan, outcome, planned),
        schedule.by_berth(timeline, outcome, events, planned),
        stocks.stock_section(timeline, outcome, planned),
        _chains_section("Smaller losses", timeline, chains[MOST_CHAINS:]),
        _slips_section(timeline, result.slips),
        _queues_section(timeline, result),
        Section("Plan against outcome", [_side_by_side(timeline, result)] if planned else []),
        summary.violations_section(timeline, outcome.violations),
        notes_section([("", outcome.remarks)]),
        liftings.lifting_section(timeline, outcome),
    ]
    if planned:
        return Page("What if", scenario, _verdict(timeline, result), _tiles(timeline, result), sections)
    verdict, tiles = summary.verdict(timeline, plan, outcome), summary.tiles(timeline, plan, outcome)
    return Page("Critical tasks", scenario, verdict, tiles, sections)


def _verdict(timeline: Timeline, result: WhatIf) -> Verdict:
    anyway = "" if result.planned.valid else " The plan fails the audit even without these disturbances."
    if lost := summary.losses(timeline, result.outcome):
        if before := summary.losses(timeline, result.planned):
            lost += f" As planned, {before}"
        return Verdict("warn" if result.outcome.valid else "bad", "Oil is lost", lost + anyway)
    if not result.outcome.valid:
        broken = f"The replay finds {words.count(len(result.outcome.violations), 'violation')}."
        return Verdict("bad", "No oil is lost, but rules are broken", broken + anyway)
    return Verdict("good", "The plan holds", "No oil is lost and no rule is broken." + anyway)


def _tiles(timeline: Timeline, result: WhatIf) -> list[Tile]:
    display, planned, outcome = timeline.display, result.planned, result.outcome
    fpsos = {fpso.name for fpso in timeline.scenario.fpsos}
    losers = sorted((tank for tank in outcome.tanks if tank.spells), key=lambda tank: -tank.lost_m3)
    late_h = max(
        (slip.start_h - slip.planned_h for slip in result.slips if slip.start_h is not None), default=0
    )
    missed = sum(slip.start_h is None for slip in result.slips)
    slipped = f"{missed} never made" if missed else f"by up to {late_h:,.1f} h" if late_h > 0 else ""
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
        Tile("Calls that slip", f"{len(result.slips):,}", f"of {len(planned.calls):,}", slipped),
        Tile("Queuing for berths", words.figure(queued_h, 1), "h", words.count(len(result.queues), "wait")),
    ]


def _disturbances_section(
    timeline: Timeline, recorded: Sequence[Disturbance], added: Sequence[Disturbance]
) -> Section:
    told = [described(event, timeline.display) for event in added]
    told += [f"Already in the plan: {described(event, timeline.display)}" for event in recorded]
    return Section("Disturbances", [Items([(text, ()) for text in told])] if told else [])


def _chains_section(title: str, timeline: Timeline, chains: Sequence[Chain]) -> Section:
    fpsos = {fpso.name for fpso in timeline.scenario.fpsos}
    told = [
        (
            f"{chain.place}: {timeline.volume(chain.volume_m3)} "
            f"{'shut in' if chain.place in fpsos else 'unmet'} from {timeline.when(chain.from_h)}",
            chain.steps,
        )
        for chain in chains
    ]
    return Section(title, [Items(told)] if told else [], "The largest loss first, each from its first cause.")


def _critical_section(timeline: Timeline, tasks: Sequence[CriticalTask]) -> Section:
    blocks: list[Block] = []
    worst = [(task, task.slack_h) for task in tasks if task.slack_h is not None][:MOST_BARS]
    if len(worst) > 1:
        names = [f"{task.ship}, voyage {task.voyage}" for task, _ in worst]
        texts = [f"{hours:,.2f} h  ({style.shorten(task.first_loss_at or '', 250)})" for task, hours in worst]
        hours = [hours for _, hours in worst]
        blocks.append(
            plots.bars(
                "The least slack, and where oil is lost first", names, hours, texts, width=style.WIDTH_PX
            )
        )
    rows = [
        [
            task.ship,
            " → ".join(task.places),
            task.first_loss_at or words.NONE,
            str(task.voyage),
            timeline.when(task.depart_h),
            "any" if task.slack_h is None else words.figure(task.slack_h, 2),
        ]
        for task in tasks
    ]
    if rows:
        columns = ["Ship", "Calls", "First to lose oil", "Voyage", "Departs", "Slack (h)"]
        blocks.append(Table(columns, rows, text_columns=3))
    return Section(
        "Critical tasks", blocks, "How long each voyage can be held before oil is lost, worst first."
    )


def _slips_section(timeline: Timeline, slips: Sequence[Slip]) -> Section:
    display = timeline.display
    rows = [
        [
            slip.ship,
            slip.place,
            str(slip.voyage),
            timeline.when(slip.planned_h),
            "never" if slip.start_h is None else timeline.when(slip.start_h),
            words.figure(None if slip.start_h is None else slip.start_h - slip.planned_h, 1),
            display.volume(slip.planned_m3),
            display.volume(slip.volume_m3),
        ]
        for slip in slips
    ]
    columns = ["Ship", "Place", "Voyage", "Planned start", "Start", "Late (h)"]
    columns += [words.titled(title, display.volume_unit) for title in ("Planned", "Pumped")]
    return Section("Calls that slip", [Table(columns, rows, text_columns=2)] if rows else [])


def _queues_section(timeline: Timeline, result: WhatIf) -> Section:
    rows = [
        [q.ship, q.place, q.behind or words.NONE, timeline.when(q.from_h), words.figure(q.to_h - q.from_h, 1)]
        for q in result.queues
    ]
    table = Table(["Ship", "Place", "Behind", "From", "Waits (h)"], rows, text_columns=3)
    return Section("Queues", [table] if rows else [], "Waits for a berth that the plan does not have.")


def _side_by_side(timeline: Timeline, result: WhatIf) -> Row:
    display, both = timeline.display, (result.planned, result.outcome)
    before, after = (costs.cost_parts(audit.costs) | {"Total": audit.cost} for audit in both)
    money = [
        (part, before[part], after[part], display.money) for part in before if before[part] or after[part]
    ]
    unit = display.volume_unit
    others = [
        (f"Lifted ({unit})", both[0].lifted_m3, both[1].lifted_m3, display.volume),
        (f"Shut in ({unit})", both[0].lost_production_m3, both[1].lost_production_m3, display.volume),
        (f"Demand unmet ({unit})", both[0].unmet_demand_m3, both[1].unmet_demand_m3, display.volume),
        ("Fuel (t)", both[0].fuel_t, both[1].fuel_t, words.tonnes),
        ("CO₂ (t)", both[0].co2_t, both[1].co2_t, words.tonnes),
    ]
    tables = [
        Table(
            [title, "Plan", "Outcome", "Change"],
            [
                [name, show(a), show(b), words.signed(show(round(b - a, 6) or 0))]
                for name, a, b, show in lines
            ],
        )
        for title, lines in (
            (words.titled("Cost", timeline.scenario.currency), money),
            ("Oil and fuel", others),
        )
    ]
    return Row(tables)
