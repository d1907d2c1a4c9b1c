"""A green scheduler for shuttle-tanker fleets. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from fgsp._audit.outcome import Audit
    from fgsp._audit.replay import audit
    from fgsp._files.plans import load_plan, save_plan
    from fgsp._files.scenarios import load, save
    from fgsp._model.disturbance import Disturbance
    from fgsp._model.errors import InputError
    from fgsp._model.plan import Plan
    from fgsp._model.scenario import Scenario
    from fgsp._solve.driver import solve
    from fgsp._solve.run import Progress

# Loaded on first use: the solver's imports alone take a second.
_HOMES = {
    "Audit": "_audit.outcome",
    "Disturbance": "_model.disturbance",
    "InputError": "_model.errors",
    "Plan": "_model.plan",
    "Progress": "_solve.run",
    "Scenario": "_model.scenario",
    "audit": "_audit.replay",
    "load": "_files.scenarios",
    "load_plan": "_files.plans",
    "save": "_files.scenarios",
    "save_plan": "_files.plans",
    "solve": "_solve.driver",
}
__all__ = [
    "Audit",
    "Disturbance",
    "InputError",
    "Plan",
    "Progress",
    "Scenario",
    "audit",
    "load",
    "load_plan",
    "save",
    "save_plan",
    "solve",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fgsp' has no attribute {name!r}")
    return getattr(import_module(f"fgsp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
