"""The studies' results as JSON objects, CSV tables and plan files."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fgsp._io.formats.csv_out import write_csv
from fgsp._io.plans import save_plan
from fgsp._model.scenario import Scenario
from fgsp._studies.kpis import Kpis

if TYPE_CHECKING:
    from fgsp._studies.robust import Robustness

Row = dict[str, Any]
_RISK = ("shut_in", "shut_in_in_horizon", "unmet_demand", "lost_production_m3", "cost")


def _row(record: Any) -> Row:
    """An alternative, a point or an option, with its figures laid flat. Every row has the same keys."""
    row: Row = {}
    for field in fields(record):
        value = getattr(record, field.name)
        row |= _figures_row(value) if field.name == "figures" else {field.name: value}
    return row


def _figures_row(figures: Kpis | None) -> Row:
    names = [field.name for field in fields(Kpis) if field.name not in ("plan", "audit")]
    if figures is None:
        return dict.fromkeys([*names, "costs"]) | {"valid": False}
    return {name: getattr(figures, name) for name in names} | {"costs": asdict(figures.audit.costs)}


def write_rows(path: Path, rows: list[Row]) -> None:
    columns = dict(column for key in rows[0] for column in _columns(key, [row[key] for row in rows]))
    write_csv(path, list(columns), zip(*columns.values(), strict=True))


def _columns(title: str, cells: list[Any]) -> Iterator[tuple[str, list[Any]]]:
    """Nested figures get a column each, such as `costs.fuel` and `fleet.Suezmax`."""
    nested = [cell for cell in cells if isinstance(cell, dict)]
    if not nested:
        yield title, [" ".join(cell) if isinstance(cell, tuple) else cell for cell in cells]
    for key in dict.fromkeys(key for cell in nested for key in cell):
        yield from _columns(f"{title}.{key}", [None if cell is None else cell.get(key, 0) for cell in cells])


def save_plans(folder: Path, scenario: Scenario, plans: Mapping[str, Kpis | None]) -> None:
    for name, figures in plans.items():
        if figures:
            save_plan(figures.plan, folder / f"{name.replace('_', '-').replace(' ', '-')}.json", scenario)


def rows_of(records: Iterable[Any]) -> list[Row]:
    return [_row(record) for record in records]


def robust_rows(result: "Robustness") -> list[Row]:
    """With the headline figures of each risk study; `fgsp risk` gives the rest."""
    return [
        _row(option)
        | {
            "risk": option.risk
            and {"runs": option.risk.runs} | {k: asdict(getattr(option.risk, k)) for k in _RISK}
        }
        for option in result.options
    ]
