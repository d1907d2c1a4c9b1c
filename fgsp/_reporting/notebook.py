"""Results as a notebook shows them. A result does not know its scenario, so all is in m³ and hours."""

from __future__ import annotations

import io
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from fgsp._model.display import Display
from fgsp._model.scenario import Scenario
from fgsp._reporting import verdicts, words
from fgsp._reporting.tables import carbon, costs, export, notices, programme, risk, studies, units, whatif
from fgsp._reporting.tables import plan as plans
from fgsp._reporting.tables.table import Column, Table

if TYPE_CHECKING:
    from fgsp import Audit, Plan, Repair, Replan, Roll, WhatIf
    from fgsp._studies.whatif.outcome import CriticalTasks

_PLAIN = Display(Scenario.model_construct(horizon_h=0, ports=(), fpsos=(), tankers=()))
_MOST_ROWS, _MOST_NOTES, _REPR_CHARACTERS = 20, 8, 200


class _View(NamedTuple):
    gist: Callable[[Any], str]
    frame: Callable[[Any], Table]
    tables: Callable[[Any], list[Table]] | None = None  # what is shown; by default, the frame's


def _listed(*parts: object) -> str:
    return ", ".join(str(part) for part in parts if part)


def _scenario(scenario: Scenario) -> str:
    counts = {"FPSO": scenario.fpsos, "port": scenario.ports, "tanker type": scenario.tankers}
    counts |= {"listed ship": scenario.ships, "cargo": scenario.cargoes}
    sizes = (words.count(len(records), noun) for noun, records in counts.items() if records)
    return _listed(scenario.name[:60], f"{scenario.horizon_h / 24:,.4g} days", *sizes)


def _fpsos(scenario: Scenario) -> Table:
    volume = units.volume(_PLAIN)
    columns = [
        Column("name", "FPSO"),
        Column("grade", "Grade", optional=True),
        Column("capacity_m3", "Capacity", volume),
        Column("stock_m3", "Stock", volume),
        Column("production_m3_per_h", "Production", units.number("m³/h")),
    ]
    return Table(
        "", columns, [fpso.model_dump(exclude={"closed", "production_changes"}) for fpso in scenario.fpsos]
    )


def _plan(plan: Plan) -> str:
    return _listed(
        plan.status,
        plan.cost is not None and f"cost {_PLAIN.money(plan.cost)}",
        plan.gap is not None and f"gap {words.percent(plan.gap, 2)}",
        plan.sunk_cost and f"sunk hire {_PLAIN.money(plan.sunk_cost)}",
        plan.sunk_cost
        and plan.variable_gap is not None
        and f"gap on the rest {words.percent(plan.variable_gap, 2)}",
        plan.co2_t and f"CO2 {words.tonnes(plan.co2_t)} t",
        words.count(sum(bool(ship.calls) for ship in plan.ships), "ship"),
        words.count(sum(len(ship.calls) for ship in plan.ships), "call"),
        plan.outside_lifts and words.count(len(plan.outside_lifts), "outside lift"),
    )


def _audit(audit: Audit) -> str:
    return _listed(
        "valid" if audit.valid else f"NOT VALID, {words.count(len(audit.violations), 'violation')}",
        f"cost {_PLAIN.money(audit.cost)}",
        f"CO2 {words.tonnes(audit.co2_t)} t",
        f"{_PLAIN.amount(audit.lifted_m3)} lifted",
        verdicts.losses(_PLAIN, audit).rstrip("."),
    )


def _audit_tables(audit: Audit) -> list[Table]:
    faults = plans.violations(_PLAIN, audit.violations)
    return [costs.costs(_PLAIN, audit), programme.cargoes(_PLAIN, audit), faults]


def _whatif_tables(result: WhatIf) -> list[Table]:
    late = programme.late_cargoes(_PLAIN, result.outcome)
    return [whatif.totals(_PLAIN, result), whatif.losses(_PLAIN, result), late, whatif.slips(_PLAIN, result)]


def _critical_tasks(tasks: CriticalTasks) -> str:
    least_h = min((task.slack_h for task in tasks if task.slack_h is not None), default=None)
    return _listed(
        words.count(len(tasks), "voyage"), least_h is not None and f"least slack {whatif.slack(least_h)} h"
    )


def _revised(result: Replan | Repair | Roll) -> str:
    if result.outcome is None:
        return "no new plan"
    return _listed(f"{words.count(len(result.changes), 'call')} changed", _audit(result.outcome))


def _changes(result: Replan | Repair | Roll) -> Table:
    from fgsp._reporting.tables import operations  # loads the solvers

    return operations.changes(_PLAIN, result.changes)


def _roll_tables(result: Roll) -> list[Table]:
    from fgsp._reporting.tables import operations

    return [operations.differences(_PLAIN, result.differences), _changes(result)]


def _told(verdict: verdicts.Verdict) -> str:
    return f"{verdict.headline}. {verdict.detail}".strip().rstrip(".")


def _of(*tables: Callable[[Display, Any], Table]) -> Callable[[Any], list[Table]]:
    return lambda result: [table(_PLAIN, result) for table in tables]


# By name, since most of these classes are slow to import.
_VIEWS = {
    "Scenario": _View(_scenario, _fpsos),
    "Plan": _View(
        _plan, partial(plans.planned_calls, _PLAIN), _of(plans.planned_calls, plans.planned_outside_lifts)
    ),
    "Audit": _View(_audit, partial(plans.calls, _PLAIN), _audit_tables),
    "CarbonStatement": _View(
        partial(carbon.gist, _PLAIN),
        partial(carbon.ships, _PLAIN),
        _of(carbon.schemes, carbon.ships, carbon.fueleu),
    ),
    "WhatIf": _View(
        lambda r: _told(verdicts.of_whatif(_PLAIN, r)), partial(whatif.slips, _PLAIN), _whatif_tables
    ),
    "CriticalTasks": _View(_critical_tasks, partial(whatif.critical_tasks, _PLAIN)),
    "Risk": _View(
        lambda r: _told(verdicts.of_risk(r)),
        partial(risk.fpsos, _PLAIN),
        _of(risk.chances, risk.spreads, risk.fpsos, risk.ports, risk.cargoes),
    ),
    "Replan": _View(_revised, _changes),
    "Repair": _View(_revised, _changes),
    "Roll": _View(lambda r: f"to hour {r.to_h:,.1f}, {_revised(r)}", _changes, _roll_tables),
    "Nomination": _View(
        lambda r: f"{words.count(len(r.cargoes), 'cargo')}, {_audit(r.outcome)}",
        lambda r: programme.nominated(_PLAIN, r.cargoes, r.outcome),
    ),
    "Notices": _View(lambda r: notices.headline(r).rstrip("."), notices.to_send),
    "Comparison": _View(
        lambda r: _told(verdicts.of_comparison(r)),
        partial(studies.comparison, _PLAIN),
        _of(studies.comparison, studies.savings),
    ),
    "Sweep": _View(lambda r: _told(verdicts.of_sweep(r)), partial(studies.sweep, _PLAIN)),
    "Robustness": _View(lambda r: _told(verdicts.of_robustness(r)), partial(studies.robustness, _PLAIN)),
}


def _view(result: object) -> _View:
    return next(_VIEWS[kind.__name__] for kind in type(result).__mro__ if kind.__name__ in _VIEWS)


def _headline(result: object) -> str:
    return f"{type(result).__name__}: {_view(result).gist(result)}".replace("CO₂", "CO2")


def _tables(result: object) -> list[Table]:
    view, shown = _view(result), []
    for table in view.tables(result) if view.tables else [view.frame(result)]:
        rest = f"The first {_MOST_ROWS} of {len(table.rows):,} rows." * (len(table.rows) > _MOST_ROWS)
        shown += [replace(table.first(_MOST_ROWS), note=rest)] if table.rows else []
    return shown


def _notes(result: object) -> list[str]:
    said = (getattr(result, name, ()) for name in ("reasons", "remarks", "notes"))
    return [note for notes in said if isinstance(notes, tuple) for note in notes][:_MOST_NOTES]


def short_repr(result: object) -> str:
    line = _headline(result)
    return f"<{line if len(line) <= _REPR_CHARACTERS else line[: _REPR_CHARACTERS - 3] + '...'}>"


def summary(result: object) -> str:
    from rich.console import Console

    from fgsp._reporting.terminal.table import show_table, show_text

    text = io.StringIO()
    console = Console(
        file=text, width=80, color_system=None, force_jupyter=False, markup=False, highlight=False
    )
    show_text(console, "\n".join([f"{_headline(result)}.", *_notes(result), ""]))
    for table in _tables(result):
        show_table(console, table)
    return "\n".join(line.rstrip() for line in text.getvalue().rstrip().splitlines())


def to_frame(result: object) -> Any:
    return export.to_frame(_view(result).frame(result))


def to_html(result: object) -> str:
    from fgsp._reporting.html.render import table_html

    parts = [f"<p><b>{escape(_headline(result))}</b></p>", *(f"<p>{escape(n)}</p>" for n in _notes(result))]
    for table in _tables(result):
        parts += [f"<p>{escape(table.title)}</p>", table_html(table), f"<p>{escape(table.note)}</p>"]
    # The classes keep Jupyter from reading dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts).replace("<p></p>", "")}</div>'
