"""A green scheduler for shuttle-tanker fleets. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from fgsp._audit.outcome import Audit as Audit
    from fgsp._audit.replay import audit as audit
    from fgsp._files.disturbances import load_disturbances as load_disturbances
    from fgsp._files.examples import load_example as load_example
    from fgsp._files.plans import load_plan as load_plan
    from fgsp._files.plans import save_plan as save_plan
    from fgsp._files.scenarios import load as load
    from fgsp._files.scenarios import save as save
    from fgsp._files.waves import load_waves as load_waves
    from fgsp._model.disturbance import Disturbance as Disturbance
    from fgsp._model.errors import InputError as InputError
    from fgsp._model.plan import Plan as Plan
    from fgsp._model.scenario import Scenario as Scenario
    from fgsp._report.pages import report as report
    from fgsp._solve.driver import solve as solve
    from fgsp._solve.run import Progress as Progress
    from fgsp._studies.compare import Comparison as Comparison
    from fgsp._studies.compare import compare as compare
    from fgsp._studies.replan import Replan as Replan
    from fgsp._studies.replan import replan as replan
    from fgsp._studies.risk import risk as risk
    from fgsp._studies.risk_outcome import Risk as Risk
    from fgsp._studies.risk_outcome import Uncertainty as Uncertainty
    from fgsp._studies.robust import Robustness as Robustness
    from fgsp._studies.robust import robust as robust
    from fgsp._studies.seeds import solve_seeds as solve_seeds
    from fgsp._studies.sweep import Sweep as Sweep
    from fgsp._studies.sweep import sweep as sweep
    from fgsp._studies.whatif import critical_tasks as critical_tasks
    from fgsp._studies.whatif import whatif as whatif
    from fgsp._studies.whatif_outcome import WhatIf as WhatIf

# Loaded on first use: the solver's imports alone take a second.
_HOMES = {
    "Audit": "_audit.outcome",
    "Comparison": "_studies.compare",
    "Disturbance": "_model.disturbance",
    "InputError": "_model.errors",
    "Plan": "_model.plan",
    "Progress": "_solve.run",
    "Replan": "_studies.replan",
    "Risk": "_studies.risk_outcome",
    "Robustness": "_studies.robust",
    "Scenario": "_model.scenario",
    "Sweep": "_studies.sweep",
    "Uncertainty": "_studies.risk_outcome",
    "WhatIf": "_studies.whatif_outcome",
    "audit": "_audit.replay",
    "compare": "_studies.compare",
    "critical_tasks": "_studies.whatif",
    "load": "_files.scenarios",
    "load_disturbances": "_files.disturbances",
    "load_example": "_files.examples",
    "load_plan": "_files.plans",
    "load_waves": "_files.waves",
    "replan": "_studies.replan",
    "report": "_report.pages",
    "risk": "_studies.risk",
    "robust": "_studies.robust",
    "save": "_files.scenarios",
    "save_plan": "_files.plans",
    "solve": "_solve.driver",
    "solve_seeds": "_studies.seeds",
    "sweep": "_studies.sweep",
    "whatif": "_studies.whatif",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fgsp' has no attribute {name!r}")
    return getattr(import_module(f"fgsp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
