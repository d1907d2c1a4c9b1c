"""What commands print with --json: the results without their chart data."""

from collections.abc import Iterable
from dataclasses import asdict, fields, is_dataclass, replace
from typing import Any

from fgsp._auditing.outcome import Audit
from fgsp._studies.risk.outcome import Risk
from fgsp._studies.whatif.outcome import WhatIf

TOTALS = ("valid", "cost", "co2_t", "lost_production_m3", "unmet_demand_m3")
_RISK = ("shut_in", "shut_in_in_horizon", "unmet_demand", "lost_production_m3", "cost", "late_cargo")
_WAIT = ("ship", "call", "place", "from_h", "to_h", "cause")


def picked(record: Any, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}


def audit_json(audit: Audit) -> dict[str, Any]:
    result = asdict(replace(audit, activities=(), tanks=tuple(replace(t, stock=()) for t in audit.tanks)))
    del result["activities"]
    for tank in result["tanks"]:
        del tank["stock"]
    waits = [picked(activity, _WAIT) for activity in audit.activities if activity.kind == "waiting"]
    return result | {
        "waits": waits,
        "sunk_cost": audit.costs.sunk_hire,
        "variable_cost": audit.costs.variable,
    }


def whatif_json(result: WhatIf) -> dict[str, Any]:
    lists = ("slips", "queues", "chains", "critical_tasks")
    return {
        **audit_json(result.outcome),
        "planned": picked(result.planned, TOTALS),
        "extra_cost": result.extra_cost,
        "extra_co2_t": result.extra_co2_t,
        "disturbances": [d.model_dump(exclude_none=True) for d in result.disturbances],
        **{name: [asdict(row) for row in getattr(result, name)] for name in lists},
    }


def risk_json(risk: Risk) -> dict[str, Any]:
    left_out = ("planned", "bands", "run_lost_m3", "run_costs")
    kept = picked(risk, tuple(field.name for field in fields(risk) if field.name not in left_out))
    return {name: _plain(value) for name, value in kept.items()} | {"planned": picked(risk.planned, TOTALS)}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value


def study_rows(records: Iterable[Any]) -> list[dict[str, Any]]:
    """Alternatives, points or options, with their figures laid flat. Every row has the same keys."""
    rows = []
    for record in records:
        row: dict[str, Any] = {}
        for name, value in vars(record).items():
            row |= _figures(value) if name == "figures" else {name: value}
        if risk := row.get("risk"):  # its headline figures; `fgsp risk` gives the rest
            row["risk"] = {"runs": risk.runs} | {name: asdict(getattr(risk, name)) for name in _RISK}
        rows.append(row)
    return rows


def _figures(figures: Any) -> dict[str, Any]:
    from fgsp._studies.kpis import Kpis  # slow to load, and only the studies need it

    names = tuple(field.name for field in fields(Kpis) if field.name not in ("plan", "audit"))
    if figures is None:
        return dict.fromkeys([*names, "costs"]) | {"valid": False}
    return picked(figures, names) | {"costs": asdict(figures.audit.costs)}
