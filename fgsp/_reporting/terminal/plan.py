"""A replayed plan on the terminal: voyages, cargoes, costs and the verdict."""

from collections.abc import Iterable

from rich.console import Console
from rich.table import Table
from rich.text import Text

from fgsp._auditing.outcome import Audit, Violation
from fgsp._model.display import Display
from fgsp._model.errors import plain
from fgsp._model.plan import Plan
from fgsp._reporting import verdicts, words
from fgsp._reporting.preferences import price_notes
from fgsp._reporting.tables import costs, programme
from fgsp._reporting.tables import plan as plan_tables
from fgsp._reporting.terminal.table import show_table, show_text

_MOST_VIOLATIONS = 30
_MOST_CARGOES, _MOST_VOYAGES = 100, 400
_STYLES = {"good": "bold green", "warn": "bold yellow", "bad": "bold red", "neutral": "bold"}
_STOPPED = {
    "stalled": "The search stopped when it no longer improved.",
    "time limit": "The search stopped at the time limit.",
    "work limit": "The search stopped at the work limit.",
    "interrupted": "The search was interrupted.",
}


def amount(display: Display, money: float) -> str:
    return plain(f"{display.money(money)} {display.scenario.currency}").strip()


def show_headline(console: Console, verdict: verdicts.Verdict) -> None:
    show_text(console, f"{verdict.headline}.", _STYLES[verdict.tone])
    show_text(console, f"{verdict.detail}\n".lstrip())


def show_voyages(console: Console, display: Display, audit: Audit) -> None:
    if not audit.calls:
        console.print("No ship sails.\n")
    show_table(console, plan_tables.voyages(display, audit), _MOST_VOYAGES)
    show_table(console, programme.cargoes(display, audit), _MOST_CARGOES)


def show_costs(console: Console, display: Display, audit: Audit) -> None:
    show_table(console, costs.costs(display, audit))
    voyages = words.count(len({(call.ship, call.voyage) for call in audit.calls}), "voyage")
    ships = words.count(len({call.ship for call in audit.calls}), "ship")
    console.print(f"Lifted {display.amount(audit.lifted_m3)} on {voyages} by {ships}.")
    if lifts := audit.outside_lifts:
        outside_m3 = display.amount(sum(lift.volume_m3 for lift in lifts))
        console.print(
            f"Ships outside the fleet lift {outside_m3} more, in {words.count(len(lifts), 'lift')}."
        )
    eeoi = f"; EEOI {audit.eeoi_g_per_t_nm:,.1f} g/t-nm" if audit.eeoi_g_per_t_nm else ""
    if audit.fuel_t or not audit.calls:
        console.print(f"CO2 {audit.co2_t:,.1f} t from {audit.fuel_t:,.1f} t of fuel{eeoi}.")
    else:
        console.print("CO2 0.0 t: the scenario gives these ships no fuel use.")


def show_verdict(console: Console, display: Display, audit: Audit) -> None:
    show_table(console, programme.late_cargoes(display, audit), _MOST_VIOLATIONS)
    for title, m3 in (("Shut in", audit.lost_production_m3), ("Unmet demand", audit.unmet_demand_m3)):
        if m3 >= 0.5:
            console.print(f"{title}: {display.amount(m3)}.")
    if audit.valid:
        verdict = verdicts.validity(display, audit)
        show_text(console, verdict.headline, _STYLES[verdict.tone])
        show_notes(console, filter(None, [verdict.detail]))
    else:
        _show_violations(console, display, audit.violations)
    for warning in verdicts.warnings(audit):
        show_text(console, warning, "bold yellow")


def _show_violations(console: Console, display: Display, violations: tuple[Violation, ...]) -> None:
    console.print(
        f"NOT VALID: the replay shows {words.count(len(violations), 'violation')}.", style="bold red"
    )
    table = Table.grid(padding=(0, 1))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for violation in violations[:_MOST_VIOLATIONS]:
        table.add_row(" -", Text(_located(display, violation)))
    if (more := len(violations) - _MOST_VIOLATIONS) > 0:
        table.add_row("", f"and {more:,} more, which --json on audit or whatif lists")
    console.print(table)


def _located(display: Display, violation: Violation) -> str:
    """The message, led by the place and the hour unless it names them itself."""
    when = None if violation.hour is None else display.moment(violation.hour)
    lead = ", ".join(part for part in (violation.place, when) if part and part not in violation.message)
    return plain(f"{lead}: {violation.message}" if lead else violation.message)


def show_margin(console: Console, display: Display, plan: Plan, audit: Audit) -> None:
    margins = [(tank.min_margin_h, tank.place) for tank in audit.tanks if tank.min_margin_h is not None]
    if margins and audit.valid:
        hours, place = min(margins)
        show_text(console, f"Smallest margin to tank-top at a lift: {max(hours, 0):,.1f} h, at {place}.")
    show_notes(console, price_notes(display, plan, audit))


def show_notes(console: Console, notes: Iterable[str]) -> None:
    for note in notes:
        show_text(console, note)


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
        if plan.sunk_cost and plan.variable_gap is not None:
            console.print(
                f"On what the plan can change, sunk hire apart, the gap is {plan.variable_gap:.2%}."
            )
    if stopped and plan.status != "optimal":
        console.print(stopped)
