"""`fgsp report`."""

from pathlib import Path
from typing import Annotated

import typer

from fgsp._cli import saving, study_output
from fgsp._cli.common import LIMITS_BROKEN, BarrelsFlag, DatesFlag, JsonFlag, PlanArg, ScenarioArg, print_json
from fgsp._model.errors import plain

commands = typer.Typer()


@commands.command()
def report(
    scenario_path: ScenarioArg,
    plan_path: PlanArg,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page to write.")],
    barrels: BarrelsFlag = None,
    dates: DatesFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a plan as one HTML page that works offline and prints.

    It holds a lifting programme for each FPSO and orders for each ship. Times are dates if the scenario has
    a start, unless you give --hours or it sets dates to false.

    The plan is audited first. One that fails still gets its page, which says so, and the exit status is 1.
    """
    from fgsp._io.plans import load_plan
    from fgsp._io.scenarios import load
    from fgsp._reporting import verdicts
    from fgsp._reporting.charts.timeline import page_display
    from fgsp._reporting.html.pages import audited_page
    from fgsp._reporting.html.render import write_page

    study_output.check_page(output, scenario_path, plan_path)
    display = page_display(load(scenario_path), barrels, dates)
    page, audit = audited_page(display, load_plan(plan_path, display.scenario))
    saved = saving.save(output, lambda to: write_page(page, to), "the page")
    if as_json:
        print_json(
            {"report": saved and str(saved), "valid": audit.valid, "cost": audit.cost, "co2_t": audit.co2_t}
        )
    else:
        verdict = "passes the audit" if audit.valid else "FAILS the audit; the page lists why"
        print(plain(f"Wrote {saved}. " * bool(saved) + f"The plan {verdict}."))
        for warning in verdicts.warnings(audit):
            print(plain(warning))
    if not audit.valid:
        raise typer.Exit(LIMITS_BROKEN)
