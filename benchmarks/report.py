"""Time and size of brazil-40's report. With --picture PLAN, remake docs/report.png from operator-8."""

import argparse
import os
import shutil
import statistics
import tempfile
from pathlib import Path

from benchmarks import harness

PICTURE = harness.ROOT / "docs" / "report.png"


def solved(name: str, folder: Path) -> tuple[Path, Path]:
    """The scenario, and the plan that another benchmark left for it or else a fresh one."""
    scenario, plan = harness.EXAMPLES / f"{name}.json", harness.result_path(f"{name}.json")
    if not plan.exists():
        plan = folder / "plan.json"
        passed(harness.fgsp("solve", scenario, "-o", plan, "--time-limit", 20))
    return scenario, plan


def passed(run: harness.Timed) -> harness.Timed:
    if run.status:
        raise SystemExit(run.stdout + run.stderr)
    return run


def measure(folder: Path) -> None:
    page, files = folder / "report.html", solved("brazil-40", folder)
    runs = [passed(harness.fgsp("report", *files, "-o", page)) for _ in range(3)]
    harness.header("report", "seconds, median of 3 (goal 5)", "file, MB (goal 8)", "peak memory, MB")
    harness.row(
        "brazil-40",
        f"{statistics.median(run.seconds for run in runs):.1f}",
        f"{page.stat().st_size / 1e6:.1f}",
        f"{max(run.peak_mb for run in runs):.0f}",
    )


def take_picture(folder: Path, plan: Path) -> None:
    """The top of operator-8's page, down to the first row of stocks."""
    from playwright.sync_api import sync_playwright

    report = folder / "report.html"
    passed(harness.fgsp("report", harness.EXAMPLES / "operator-8.json", plan, "-o", report))
    with sync_playwright() as playwright:
        chromium = os.environ.get("FGSP_CHROMIUM") or shutil.which("chromium")
        page = playwright.chromium.launch(executable_path=chromium).new_page(
            viewport={"width": 1264, "height": 1600}, device_scale_factor=1.25
        )
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-drawn]")
        stocks = page.locator("figure[aria-label^='Stock']").first.bounding_box()
        page.screenshot(
            path=PICTURE, clip={"x": 0, "y": 0, "width": 1264, "height": stocks["y"] + stocks["height"]}
        )
    print(f"Wrote {PICTURE}, {PICTURE.stat().st_size / 1e3:.0f} kB.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--picture", metavar="PLAN", type=Path, help="a valid plan for examples/operator-8.json"
    )
    plan = parser.parse_args().picture
    with tempfile.TemporaryDirectory() as scratch:
        if plan:
            take_picture(Path(scratch), plan.resolve())
        else:
            measure(Path(scratch))
