"""A replayed plan on the terminal: voyages, costs and the verdict, within 80 columns."""

from dataclasses import asdict

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from fgsp._auditing.outcome import Audit, CallOutcome, Violation
from fgsp._auditing.wording import moment
from fgsp._model.display import Display
from fgsp._model.errors import plain
from fgsp._model.plan import Plan
from fgsp._studies.kpis import voyages_of

_MOST_VIOLATIONS = 30
_COST_TITLES = {"hire": "Hire", "fuel": "Fuel", "carbon": "Carbon", "fees": "Fees", "losses": "Lost oil"}
_COST_TITLES |= {"lateness": "Late cargoes", "outside": "Outside liftings"}
_STOPPED = {
    "stalled": "The search stopped when it no longer improved.",
    "time limit": "The search stopped at the time limit.",
    "work limit": "The search stopped at the work limit.",
    "interrupted": "The search was interrupted.",
}


def new_table(first: str, *figures: str) -> Table:
    """A table of one column of names, which wrap, and columns of figures, which do not."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    table.add_column(first, overflow="fold")
    for title in figures:
        table.add_column(plain(title), justify="right", no_wrap=True)
    return table


def amount(display: Display, money: float) -> str:
    return plain(f"{display.money(money)} {display.scenario.currency}").strip()


def arrow(console: Console) -> str:
    return " → " if console.encoding.startswith("utf") else " > "


def show_voyages(console: Console, display: Display, audit: Audit) -> None:
    if not audit.calls:
        console.print("No ship sails.\n")
        return
    departs = "Departs" if display.dates else "Departs h"
    table = new_table("Ship and voyages", departs, "Hours", "Knots", display.volume_unit, "Cost")
    fpsos = {fpso.name for fpso in display.scenario.fpsos}
    ship = None
    for calls in voyages_of(audit):
        first, last = calls[0], calls[-1]
        if first.ship != ship:
            ship = first.ship
            table.add_row(Text(plain(ship), style="bold"))
        table.add_row(
            Padding(Text(plain(arrow(console).join(call.place for call in calls))), (0, 0, 0, 2)),
            display.time(first.depart_h),
            f"{last.end_h - first.depart_h:,.1f}",
            _knots(calls),
            display.volume(sum(call.volume_m3 for call in calls if call.place not in fpsos)),
            display.money(sum(call.cost for call in calls)),
        )
    console.print(table, "")


def _knots(calls: list[CallOutcome]) -> str:
    speeds = sorted({call.knots for call in calls if call.nm})
    return "-".join(f"{knots:.3g}" for knots in speeds[:1] + speeds[1:][-1:]) or "-"


def show_costs(console: Console, display: Display, audit: Audit) -> None:
    table = new_table("Cost", display.scenario.currency[:20] or "Amount", "Share")
    for part, cost in asdict(audit.costs).items():
        if part != "sunk_hire" and (cost or part in ("hire", "fuel", "carbon", "fees")):
            table.add_row(_COST_TITLES[part], display.money(cost), f"{cost / (audit.cost or 1):.0%}")
    table.add_row("Total", display.money(audit.cost), style="bold")
    console.print(table, "")
    voyages = voyages_of(audit)
    ships = len({calls[0].ship for calls in voyages})
    console.print(
        f"Lifted {display.volume(audit.lifted_m3)} {display.volume_unit} on "
        f"{counted(len(voyages), 'voyage')} by {counted(ships, 'ship')}."
    )
    eeoi = f"; EEOI {audit.eeoi_g_per_t_nm:,.1f} g/t-nm" if audit.eeoi_g_per_t_nm else ""
    if audit.fuel_t or not audit.calls:
        console.print(f"CO2 {audit.co2_t:,.1f} t from {audit.fuel_t:,.1f} t of fuel{eeoi}.")
    else:
        console.print("CO2 0.0 t: the scenario gives these ships no fuel use.")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def show_verdict(console: Console, display: Display, audit: Audit) -> None:
    for title, m3 in (("Shut in", audit.lost_production_m3), ("Unmet demand", audit.unmet_demand_m3)):
        if m3 >= 0.5:
            console.print(f"{title}: {display.volume(m3)} {display.volume_unit}.")
    if audit.valid:
        console.print("Valid: the replay breaks no rule.", style="bold green")
        return
    console.print(
        f"NOT VALID: the replay shows {counted(len(audit.violations), 'violation')}.", style="bold red"
    )
    table = Table.grid(padding=(0, 1))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for violation in audit.violations[:_MOST_VIOLATIONS]:
        table.add_row(" -", Text(_located(display, violation)))
    if (more := len(audit.violations) - _MOST_VIOLATIONS) > 0:
        table.add_row("", f"and {more:,} more, which --json on audit or whatif lists")
    console.print(table)


def _located(display: Display, violation: Violation) -> str:
    """The message, led by the place and the hour unless it names them itself."""
    when = None if violation.hour is None else moment(display, violation.hour)
    lead = ", ".join(part for part in (violation.place, when) if part and part not in violation.message)
    return plain(f"{lead}: {violation.message}" if lead else violation.message)


def show_margin(console: Console, display: Display, plan: Plan, audit: Audit) -> None:
    margins = [(tank.min_margin_h, tank.place) for tank in audit.tanks if tank.min_margin_h is not None]
    if margins and audit.valid:
        hours, place = min(margins)
        console.print(plain(f"Smallest margin to tank-top at a lift: {max(hours, 0):,.1f} h, at {place}."))
    if plan.margin_h and plan.margin_cost is not None:
        share = plan.margin_cost / ((audit.cost - plan.margin_cost) or 1)
        console.print(
            f"The margin of {plan.margin_h:g} h costs {amount(display, plan.margin_cost)} ({share:.1%}) "
            "over the cheapest plan found without it."
        )


def show_notes(console: Console, notes: tuple[str, ...]) -> None:
    for note in notes:
        console.print(plain(note))


def show_status(console: Console, display: Display, plan: Plan) -> None:
    """What the solver has proven, and why it stopped."""
    stopped = _STOPPED.get(plan.stopped or "", "")
    if plan.status == "infeasible":
        console.print("Infeasible: no valid plan exists.", style="bold red")
    elif not plan.is_valid:
        console.print("No valid plan was found, though one may exist.", style="bold red")
    elif plan.lower_bound is None or plan.gap is None:
        console.print("Feasible: no lower bound is known.", style="bold")
    else:
        proof = f"no valid plan costs less than {amount(display, plan.lower_bound)} (gap {plan.gap:.2%})"
        console.print(f"{'Optimal' if plan.status == 'optimal' else 'Feasible'}: {proof}.", style="bold")
    if stopped and plan.status != "optimal":
        console.print(stopped)
