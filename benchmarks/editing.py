"""How soon a drag on the board gets its verdict, and how soon "fix the rest" has a valid plan.

python -m benchmarks.editing [--drags 30] [--time-limit 8] [--workers 1] [--seed 0] [NAME ...]
"""

import argparse
import random
import threading
import time
from statistics import median

import fgsp
from benchmarks.harness import SHARED, compile_all, header, row
from fgsp.editing import Move, WorkingPlan

# The scenario, its plan, and the goals in seconds for the verdict and for the fix.
CASES = {
    "north-sea": ("north-sea/full.json", "north-sea/full.plan.json", 0.2, 1),
    "operator-8": ("programme/operator-8.json", "programme/operator-8.plan.json", 0.2, 1),
    "brazil-40": ("scenarios/brazil-40.json", "plans/brazil-40.json", 0.6, 3),
}
LONGEST_DRAG_H = 24


def random_drag(working: WorkingPlan, draw: random.Random) -> Move:
    """A lift moved by up to a day either way; every other time, to any ship that can take it."""
    lift = draw.choice([planned for planned in working.calls.values() if planned.lifts])
    start_h = max(lift.call.start_h + draw.uniform(-LONGEST_DRAG_H, LONGEST_DRAG_H), 0)
    able = [ship for ship, refusal in working.ships_for(lift.id, start_h).items() if not refusal]
    if lift.ship not in able:  # it is off hire then, or not yet free
        return random_drag(working, draw)
    return Move(call=lift.id, ship=draw.choice(able) if draw.random() < 0.5 else lift.ship, start_h=start_h)


def seconds_to_fix(working: WorkingPlan, time_limit_s: float, workers: int) -> float | None:
    """Until a valid plan that keeps the drag is in hand; none if there is none within the limit."""
    found = threading.Event()
    began = time.perf_counter()

    def stop_when_valid(progress: fgsp.Progress) -> None:
        if progress.plan is not None:
            found.set()

    proposal = working.fix(
        time_limit_s=time_limit_s, workers=workers, on_progress=stop_when_valid, cancel=found
    )
    return time.perf_counter() - began if proposal.valid else None


def measure(name: str, options: argparse.Namespace) -> None:
    scenario, plan, verdict_goal_s, fix_goal_s = CASES[name]
    working = WorkingPlan.of(fgsp.load(SHARED / scenario), fgsp.load_plan(SHARED / plan))
    fgsp.solve(
        working.scenario, time_limit_s=2, workers=1
    )  # loads the solver, as the board does at its start
    draw = random.Random(options.seed)
    verdicts, fixes = [], []
    for _ in range(options.drags):
        drag = random_drag(working, draw)
        began = time.perf_counter()
        dropped = working.apply(drag)
        verdicts.append(time.perf_counter() - began)
        if not dropped.outcome.valid:
            fixes.append(seconds_to_fix(dropped, options.time_limit, options.workers))
    fixed = [seconds for seconds in fixes if seconds is not None]
    row(
        name,
        len(working.calls),
        f"{median(verdicts) * 1000:.0f} ms (goal {verdict_goal_s * 1000:.0f})",
        f"{max(verdicts) * 1000:.0f} ms",
        f"{len(fixes)} of {options.drags}",
        len(fixed),
        f"{median(fixed):.2f} s (goal {fix_goal_s})" if fixed else "",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(CASES)}; default: all")
    parser.add_argument("--drags", type=int, default=30)
    parser.add_argument("--time-limit", type=float, default=8, help="seconds for each fix")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    compile_all()
    if unknown := set(options.names) - CASES.keys():
        parser.error(f"no case {', '.join(sorted(unknown))}")
    header("scenario", "calls", "verdict, median", "slowest", "drags with faults", "fixed", "fix, median")
    for name in options.names or CASES:
        measure(name, options)


if __name__ == "__main__":
    main()
