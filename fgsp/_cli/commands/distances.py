"""`fgsp distances`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fgsp._cli import saving
from fgsp._cli.common import JsonFlag, ScenarioArg, console, print_json, warn
from fgsp._cli.csv_options import SemicolonsFlag
from fgsp._model.errors import InputError, plain

if TYPE_CHECKING:
    from fgsp._geo.distances import SeaDistances
    from fgsp._model.scenario import Scenario

commands = typer.Typer()

_MOST_SHOWN = 12
_LEG_KEYS = ("to", "nm", "great_circle_nm", "from_ship", "route")


class Canal(StrEnum):
    suez = "suez"
    panama = "panama"


@commands.command()
def distances(
    scenario: ScenarioArg,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The new scenario, in any format.")
    ],
    canal: Annotated[
        list[Canal] | None,
        typer.Option(case_sensitive=False, help="Take this canal where it is shorter. May be repeated."),
    ] = None,
    semicolons: SemicolonsFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a scenario whose ships sail round the land.

    Each leg whose great circle touches land gets its shortest sea distance, and distances that are already
    listed are kept. These are estimates, not for navigation: they know no traffic lanes, and only the
    best-known shoals. A warning names a leg that passes one, or that a canal would shorten.
    """
    from fgsp._io.scenarios import load

    saving.check_scenario_path(output, scenario)
    result = _measured(load(scenario), scenario, canal or [])
    saved = saving.save_scenario(
        result.scenario, output, keeping=scenario, semicolons=semicolons, as_json=as_json
    )
    for note in result.notes:
        warn(note)
    if as_json:
        legs = [{"from": leg.origin} | {key: getattr(leg, key) for key in _LEG_KEYS} for leg in result.legs]
        unrouted = [{"from": origin, "to": to} for origin, to in result.unrouted]
        print_json({"path": saved and str(saved), "legs": legs, "unrouted": unrouted, "notes": result.notes})
    else:
        _show(result, saved)


def _measured(scenario: "Scenario", path: Path, canals: list[Canal]) -> "SeaDistances":
    from fgsp._geo.distances import sea_distances

    with console(stderr=True).status("Finding sea routes") as status:
        try:
            return sea_distances(
                scenario,
                canals=canals,
                on_progress=lambda done, of: status.update(f"Finding sea routes: {done:,} of {of:,}"),
            )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


def _show(result: "SeaDistances", saved: Path | None) -> None:
    from fgsp._reporting import words
    from fgsp._reporting.tables import units
    from fgsp._reporting.tables.table import Change, Column, Table
    from fgsp._reporting.terminal.table import show_table

    if result.legs:
        miles = units.number("nm", 1)
        figures = {"straight": "Great circle", "nm": "By sea", "more": "Longer by"}
        rows = [
            {"from": leg.origin, "to": leg.to, "straight": leg.great_circle_nm, "nm": leg.nm}
            | {"more": Change(leg.nm - leg.great_circle_nm)}
            for leg in sorted(result.legs, key=lambda leg: leg.great_circle_nm - leg.nm)
        ]
        columns = [
            Column("from", "From"),
            Column("to", "To"),
            *(Column(*named, miles) for named in figures.items()),
        ]
        show_table(console(), Table("Sea distances", columns, rows), most=_MOST_SHOWN)
        print(f"Listed {words.count(len(rows), 'sea distance')}. They are estimates, not for navigation.")
        print("Plans made without them may no longer be valid: solve again.")
    elif not result.unrouted:
        print("No unlisted leg touches land, so there is no distance to add.")
    if saved:
        print(plain(f"Wrote {saved}."))
