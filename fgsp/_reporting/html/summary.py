"""The key figures at the top of a plan's page."""

from collections import Counter

from fgsp._auditing.outcome import Audit
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._reporting import verdicts, words
from fgsp._reporting.html.blocks import Tile
from fgsp._reporting.tables.costs import VARIABLE


def tiles(display: Display, plan: Plan, audit: Audit) -> list[Tile]:
    fpsos = {fpso.name for fpso in display.scenario.fpsos}
    lifts = [call for call in audit.calls if call.place in fpsos]
    voyages = words.count(len({(call.ship, call.voyage) for call in audit.calls}), "voyage")
    how = f"{words.count(len(lifts), 'lift')} on {voyages}"
    if audit.outside_lifts:
        how += f", and {words.count(len(audit.outside_lifts), 'outside lifting')}"
    fleet = Counter(ship.tanker for ship in plan.ships if ship.calls)
    mix = words.some([f"{ships}\N{NBSP}×\N{NBSP}{tanker}" for tanker, ships in fleet.most_common()], 4)
    eeoi = f"EEOI {audit.eeoi_g_per_t_nm:,.2f} g/t·nm" if audit.eeoi_g_per_t_nm else ""
    uncounted = audit.calls and not audit.co2_t
    margins = [(tank.min_margin_h, tank.place) for tank in audit.tanks if tank.min_margin_h is not None]
    margin_h, tightest = min(margins, default=(None, ""))
    return [
        *_costs(display, plan, audit),
        Tile("Lifted by the fleet", display.volume(audit.lifted_m3), display.volume_unit, how),
        Tile("Freight", *_freight(display, audit)),
        Tile("CO₂", words.NONE, detail="no fuel figures")
        if uncounted
        else Tile("CO₂", words.tonnes(audit.co2_t), "t", eeoi),
        Tile("Ships used", str(fleet.total()), detail=mix),
        Tile(
            "Least margin",
            words.figure(margin_h, 1),
            "h" if margins else "",
            tightest and f"to tank-top, at {tightest}",
        ),
    ]


def _costs(display: Display, plan: Plan, audit: Audit) -> list[Tile]:
    currency, costs = display.scenario.currency, audit.costs
    total = Tile("Cost", display.money(audit.cost), currency, verdicts.proof(plan, audit, audit.cost))
    if not costs.sunk_hire:
        return [total]
    told = (
        f"without {display.money(costs.sunk_hire)} of sunk hire",
        verdicts.proof(plan, audit, costs.variable),
    )
    return [
        total,
        Tile(VARIABLE, display.money(costs.variable), currency, "; ".join(filter(None, told))),
    ]


def _freight(display: Display, audit: Audit) -> tuple[str, str, str]:
    unit = f"{display.scenario.currency}/{display.volume_unit}"
    each = audit.cost / display.in_unit(audit.lifted_m3) if audit.lifted_m3 else None
    sailing = [(a.to_h - a.from_h, a.knots) for a in audit.activities if a.kind in ("ballast", "laden")]
    hours = sum(hours for hours, _ in sailing)
    speed = f"mean speed {sum(h * (knots or 0) for h, knots in sailing) / hours:.1f} kn" if hours else ""
    return words.precise(each), "" if each is None else unit, speed
