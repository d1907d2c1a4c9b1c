"""The top of a plan's page: the verdict, the key figures and what is wrong."""

import math
from collections import Counter
from collections.abc import Sequence

from fgsp._auditing.outcome import Audit, Violation
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._reporting import words
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Section, Table, Tile, Verdict


def losses(timeline: Timeline, audit: Audit) -> str:
    """A sentence on the oil lost; empty if none is."""
    amounts = (
        (audit.lost_production_m3, "of production is shut in"),
        (audit.unmet_demand_m3, "of demand is unmet"),
    )
    told = [f"{timeline.volume(m3)} {what}" for m3, what in amounts if m3 > VOLUME_TOLERANCE_M3]
    return f"{' and '.join(told)}." if told else ""


def verdict(timeline: Timeline, plan: Plan, audit: Audit) -> Verdict:
    lost = losses(timeline, audit)
    if not audit.valid:
        broken = f"The audit finds {words.count(len(audit.violations), 'violation')}."
        return Verdict("bad", "This plan fails the audit", f"{broken} {lost}".strip())
    replayed = "Replayed by simulation"
    if plan.disturbances:
        replayed += f" under the {words.count(len(plan.disturbances), 'disturbance')} it was replanned for"
    kept = (
        f"{replayed}: no rule is broken. {lost} The plan declares and pays for that."
        if lost
        else (f"{replayed}: no rule is broken and no oil is lost.")
    )
    return Verdict("good", "This plan passes the audit", kept)


def tiles(timeline: Timeline, plan: Plan, audit: Audit) -> list[Tile]:
    display, scenario = timeline.display, timeline.scenario
    fpsos = {fpso.name for fpso in scenario.fpsos}
    lifts = words.count(sum(call.place in fpsos for call in audit.calls), "lift")
    voyages = words.count(len({(call.ship, call.voyage) for call in audit.calls}), "voyage")
    fleet = Counter(ship.tanker for ship in plan.ships if ship.calls)
    mix = words.some([f"{ships} × {tanker}" for tanker, ships in fleet.most_common()], 3)
    eeoi = f"EEOI {audit.eeoi_g_per_t_nm:,.2f} g/t·nm" if audit.eeoi_g_per_t_nm else ""
    uncounted = audit.calls and not audit.co2_t
    margins = [(tank.min_margin_h, tank.place) for tank in audit.tanks if tank.min_margin_h is not None]
    margin_h, tightest = min(margins, default=(None, ""))
    return [
        Tile("Cost", display.money(audit.cost), scenario.currency, _proof(plan, audit)),
        Tile("Oil lifted", display.volume(audit.lifted_m3), display.volume_unit, f"{lifts} on {voyages}"),
        Tile("Freight", *_freight(display, audit)),
        Tile("CO₂", words.NONE, detail="no fuel figures")
        if uncounted
        else Tile("CO₂", words.tonnes(audit.co2_t), "t", eeoi),
        Tile("Ships used", str(fleet.total()), detail=mix),
        Tile("Least margin to tank-top", words.figure(margin_h, 1), "h" if margins else "", tightest),
    ]


def violations_section(
    timeline: Timeline, violations: Sequence[Violation], title: str = "Violations"
) -> Section:
    rows = [
        [
            words.NONE if fault.hour is None else timeline.when(fault.hour),
            fault.place or words.NONE,
            fault.ship or words.NONE,
            fault.message,
        ]
        for fault in violations
    ]
    table = Table(["When", "Place", "Ship", "What is wrong"], rows, text_columns=4)
    return Section(title, [table] if rows else [])


def _freight(display: Display, audit: Audit) -> tuple[str, str, str]:
    unit = f"{display.scenario.currency}/{display.volume_unit}"
    each = audit.cost / display.in_unit(audit.lifted_m3) if audit.lifted_m3 else None
    sailing = [(a.to_h - a.from_h, a.knots) for a in audit.activities if a.kind in ("ballast", "laden")]
    hours = sum(hours for hours, _ in sailing)
    speed = f"mean speed {sum(h * (knots or 0) for h, knots in sailing) / hours:.1f} kn" if hours else ""
    return words.precise(each), "" if each is None else unit, speed


def _proof(plan: Plan, audit: Audit) -> str:
    """What the solver proved. A plan that no longer costs what it says was edited, so its claims lapse."""
    if not audit.valid or plan.cost is None or not math.isclose(plan.cost, audit.cost, rel_tol=1e-6):
        return ""
    if plan.status == "optimal":
        return "proven optimal"
    if plan.lower_bound is None or not audit.cost:
        return ""
    return f"{words.percent(1 - plan.lower_bound / audit.cost)} gap to the lower bound"
