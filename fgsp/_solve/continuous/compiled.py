"""The continuous solver's compiled kernels."""

from collections.abc import Callable
from typing import Any

from fgsp._model.scenario import Fpso, Port, Scenario, Speed, Tanker
from fgsp._solve.continuous.interpreted import interpret
from fgsp._solve.kernels import Kernels

KERNELS = Kernels(__name__)


def call(entry: Callable[..., Any], *arguments: Any) -> Any:
    return KERNELS.get(entry)(*arguments) if KERNELS.ready() else interpret(entry, *arguments)


def warm_up() -> None:
    from fgsp._solve.continuous.first_plan import dispatched
    from fgsp._solve.continuous.problem import set_up

    scenario = Scenario(
        horizon_h=10,
        ports=(Port(name="port", x_nm=0, y_nm=0),),
        fpsos=(Fpso(name="fpso", x_nm=1, y_nm=0, capacity_m3=9, stock_m3=5, production_m3_per_h=1),),
        tankers=(Tanker(name="tanker", count=1, capacity_m3=9, speeds=(Speed(knots=1),)),),
    )
    dispatched(set_up(scenario))
