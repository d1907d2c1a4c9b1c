"""The board in a real browser: frames while dragging and panning, and the time from a drop to the verdict.

python -m benchmarks.board [--drags 30] [--size 1920x1080] [--seed 0] [NAME ...]

benchmarks.editing times "fix the rest". Nothing is saved, and each drag is undone.
"""

import argparse
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median, quantiles

from playwright.sync_api import Page, sync_playwright

from benchmarks.editing import CASES
from benchmarks.harness import SHARED, header, row

FRAME_GOAL_MS = 33
POINTER_STEPS = 30
LONGEST_DRAG_PX = 120
# Frames are timed while a button is down. A verdict counts once the frame that shows it has been drawn.
PROBE = """() => {
  window.timed = {frames: [], verdicts: []};
  let pressed = false, last = null, dropped = null;
  addEventListener("pointerdown", () => { pressed = true; dropped = null; }, true);
  addEventListener("pointerup", (event) => { pressed = false; dropped = event.timeStamp; }, true);
  (function frame(now) {
    if (pressed && last !== null) timed.frames.push(now - last);
    last = pressed ? now : null;
    requestAnimationFrame(frame);
  })(0);
  addEventListener("keydown", () => { dropped = null; }, true);
  new MutationObserver(() => {
    const since = dropped;
    dropped = null;
    if (since) requestAnimationFrame(() => setTimeout(() => timed.verdicts.push(performance.now() - since)));
  }).observe(document.getElementById("figures"), {childList: true});
}"""
LIFTS_IN_VIEW = """() => [...document.querySelectorAll(".call.lift:not(.outside) .bar")]
  .map((bar) => [bar.closest(".call"), bar.getBoundingClientRect()])
  .map(([call, box]) => [call, box.x + box.width / 2, box.y + box.height / 2])
  .filter(([call, x, y]) => call.contains(document.elementFromPoint(x, y)))
  .map(([, x, y]) => [x, y])"""


@contextmanager
def served(name: str) -> Iterator[str]:
    paths = [SHARED / path for path in CASES[name][:2]]
    command = [sys.executable, "-m", "fgsp", "board", *paths, "--no-browser", "--json"]
    with tempfile.TemporaryDirectory() as state:
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, env=os.environ | {"FGSP_STATE_DIR": state}, **options) as server:
            try:
                yield json.loads(server.stdout.readline())["url"]
            finally:
                server.terminate()


def pull(page: Page, start: tuple[float, float], end: tuple[float, float]) -> None:
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=POINTER_STEPS)
    page.mouse.up()
    page.wait_for_selector("body:not([data-waiting])")


def drag_at_random(page: Page, draw: random.Random) -> None:
    """In time and, every other time, to the row of another lift."""
    lifts = page.evaluate(LIFTS_IN_VIEW)
    x, y = draw.choice(lifts)
    across = draw.choice((-1, 1)) * draw.uniform(10, LONGEST_DRAG_PX)
    pull(page, (x, y), (x + across, draw.choice(lifts)[1] if draw.random() < 0.5 else y))
    page.wait_for_timeout(100)
    page.keyboard.press("Control+z")
    page.wait_for_selector("body:not([data-waiting])")


def frames(page: Page) -> str:
    """Those since it was last asked."""
    times = page.evaluate("timed.frames.splice(0)")
    return f"{median(times):.0f} / {quantiles(times, n=20)[-1]:.0f} ms"


def measure(page: Page, name: str, options: argparse.Namespace) -> None:
    with served(name) as url:
        page.goto(url)
        page.wait_for_selector(".call")
        page.wait_for_timeout(5000)  # the solver loads meanwhile, as it does while a person looks
        page.evaluate(PROBE)
        draw = random.Random(options.seed)
        for _ in range(options.drags):
            drag_at_random(page, draw)
        dragging, verdicts = frames(page), page.evaluate("timed.verdicts")
        page.keyboard.type("++")
        box = page.locator("#stocks").bounding_box()
        ends = [(box["x"] + share * box["width"], box["y"] + box["height"] / 2) for share in (0.8, 0.4)]
        for turn in range(options.drags):
            pull(page, ends[turn % 2], ends[1 - turn % 2])
        verdict = f"{median(verdicts):.0f} ms of {len(verdicts)} drops (goal {CASES[name][2] * 1000:.0f})"
        row(name, page.locator(".call").count(), verdict, dragging, frames(page))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(CASES)}; default: all")
    parser.add_argument("--drags", type=int, default=30)
    parser.add_argument("--size", default="1920x1080", help="of the window")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if unknown := set(options.names) - CASES.keys():
        parser.error(f"no case {', '.join(sorted(unknown))}")
    width, height = map(int, options.size.split("x"))
    print(f"Frames are median / 95th percentile. The goal is {FRAME_GOAL_MS} ms; the screen allows 17.")
    header("scenario", "calls", "drop to verdict, median", "frame, dragging", "frame, panning")
    with sync_playwright() as playwright:
        path = os.environ.get("FGSP_CHROMIUM") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path)
        for name in options.names or CASES:
            with browser.new_page(viewport={"width": width, "height": height}) as page:
                measure(page, name, options)


if __name__ == "__main__":
    main()
