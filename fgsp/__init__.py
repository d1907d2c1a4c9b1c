"""A green scheduler for shuttle-tanker fleets. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from fgsp._auditing.outcome import Audit as Audit
    from fgsp._auditing.replay import audit as audit
    from fgsp._io.disturbances import load_disturbances as load_disturbances
    from fgsp._io.examples import load_example as load_example
    from fgsp._io.plans import load_plan as load_plan
    from fgsp._io.plans import save_plan as save_plan
    from fgsp._io.scenarios import load as load
    from fgsp._io.scenarios import save as save
    from fgsp._io.waves import load_waves as load_waves
    from fgsp._model.disturbance import Disturbance as Disturbance
    from fgsp._model.errors import InputError as InputError
    from fgsp._model.plan import Plan as Plan
    from fgsp._model.scenario import Scenario as Scenario
    from fgsp._operations.replanning.replan import Replan as Replan
    from fgsp._operations.replanning.replan import replan as replan
    from fgsp._reporting.html.pages import report as report
    from fgsp._solvers.common.run import Progress as Progress
    from fgsp._solvers.driver import solve as solve
    from fgsp._studies.compare import Comparison as Comparison
    from fgsp._studies.compare import compare as compare
    from fgsp._studies.risk.outcome import Risk as Risk
    from fgsp._studies.risk.outcome import Uncertainty as Uncertainty
    from fgsp._studies.risk.study import risk as risk
    from fgsp._studies.robust import Robustness as Robustness
    from fgsp._studies.robust import robust as robust
    from fgsp._studies.seeds import solve_seeds as solve_seeds
    from fgsp._studies.sweep import Sweep as Sweep
    from fgsp._studies.sweep import sweep as sweep
    from fgsp._studies.whatif.outcome import WhatIf as WhatIf
    from fgsp._studies.whatif.study import critical_tasks as critical_tasks
    from fgsp._studies.whatif.study import whatif as whatif

# Loaded on first use: the solver's imports alone take a second.
_HOMES = {
    "Audit": "_auditing.outcome",
    "Comparison": "_studies.compare",
    "Disturbance": "_model.disturbance",
    "InputError": "_model.errors",
    "Plan": "_model.plan",
    "Progress": "_solvers.common.run",
    "Replan": "_operations.replanning.replan",
    "Risk": "_studies.risk.outcome",
    "Robustness": "_studies.robust",
    "Scenario": "_model.scenario",
    "Sweep": "_studies.sweep",
    "Uncertainty": "_studies.risk.outcome",
    "WhatIf": "_studies.whatif.outcome",
    "audit": "_auditing.replay",
    "compare": "_studies.compare",
    "critical_tasks": "_studies.whatif.study",
    "load": "_io.scenarios",
    "load_disturbances": "_io.disturbances",
    "load_example": "_io.examples",
    "load_plan": "_io.plans",
    "load_waves": "_io.waves",
    "replan": "_operations.replanning.replan",
    "report": "_reporting.html.pages",
    "risk": "_studies.risk.study",
    "robust": "_studies.robust",
    "save": "_io.scenarios",
    "save_plan": "_io.plans",
    "solve": "_solvers.driver",
    "solve_seeds": "_studies.seeds",
    "sweep": "_studies.sweep",
    "whatif": "_studies.whatif.study",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fgsp' has no attribute {name!r}")
    return getattr(import_module(f"fgsp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
