"""Running CP-SAT within limits, so that it can be stopped and leaves Ctrl-C alone."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from ortools.sat.python import cp_model

Verdict = Literal["optimal", "feasible", "infeasible", "unknown"]
_VERDICTS: dict[Any, Verdict] = {
    cp_model.OPTIMAL: "optimal",
    cp_model.FEASIBLE: "feasible",
    cp_model.INFEASIBLE: "infeasible",
    cp_model.UNKNOWN: "unknown",
}


class NumbersTooLarge(RuntimeError):
    """A model's sums could overflow 64 bits."""


@dataclass(frozen=True)
class Limits:
    seconds: float
    should_stop: Callable[[], bool] = lambda: False
    work: float | None = None  # CP-SAT's deterministic seconds
    workers: int = 1
    seed: int = 0


def search(
    model: cp_model.CpModel,
    limits: Limits,
    callback: cp_model.CpSolverSolutionCallback | None = None,
    **parameters: Any,
) -> tuple[Verdict, cp_model.CpSolver]:
    solver = cp_model.CpSolver()
    parameters |= {
        "max_time_in_seconds": max(limits.seconds, 1e-3),
        "num_workers": limits.workers,
        "random_seed": limits.seed % 2**31,
        "catch_sigint_signal": False,
    }
    if limits.work is not None:
        parameters["max_deterministic_time"] = limits.work
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    done = threading.Event()

    def watch() -> None:
        # Keep asking: a request that comes before the search has started is lost.
        while not done.wait(0.05):
            if limits.should_stop():
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        status = solver.solve(model, callback)
    finally:
        done.set()
    if status not in _VERDICTS:
        fault = model.validate()
        error = NumbersTooLarge if "overflow" in fault or "int64" in fault else RuntimeError
        raise error(f"fgsp built an invalid CP-SAT model: {fault}")
    return _VERDICTS[status], solver
