"""`fgsp report`."""

from pathlib import Path
from typing import Annotated

import typer

from fgsp._cli.common import LIMITS_BROKEN, BarrelsFlag, JsonFlag, PlanArg, ScenarioArg, print_json
from fgsp._model.errors import plain

commands = typer.Typer()


@commands.command()
def report(
    scenario_path: ScenarioArg,
    plan_path: PlanArg,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page to write.")],
    barrels: BarrelsFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a plan as one HTML page that works offline and prints.

    The plan is audited first. One that fails still gets its page, which says so, and the exit status is 1.
    """
    from fgsp._io.formats.atomic import check_writable
    from fgsp._io.plans import load_plan
    from fgsp._io.scenarios import load
    from fgsp._reporting.html import pages

    pages.check_page_path(output)
    check_writable(output, scenario_path, plan_path)
    scenario = load(scenario_path)
    barrels = scenario.barrels if barrels is None else barrels
    audit = pages.report(scenario, load_plan(plan_path, scenario), output, barrels=barrels)
    if as_json:
        print_json({"report": str(output), "valid": audit.valid, "cost": audit.cost, "co2_t": audit.co2_t})
    else:
        verdict = "passes the audit" if audit.valid else "FAILS the audit; the page lists why"
        print(f"Wrote {plain(str(output))}. The plan {verdict}.")
    if not audit.valid:
        raise typer.Exit(LIMITS_BROKEN)
