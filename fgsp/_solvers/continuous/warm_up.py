"""A call of every entry point, which has numba compile it."""

from fgsp._model.scenario import Fpso, Port, Scenario, Speed, Tanker
from fgsp._solvers.continuous.data.problem import Setup, set_up
from fgsp._solvers.continuous.plans.first_plan import dispatched


def warm_up() -> None:
    dispatched(least_setup())


def least_setup() -> Setup:
    scenario = Scenario(
        horizon_h=10,
        ports=(Port(name="port", x_nm=0, y_nm=0),),
        fpsos=(Fpso(name="fpso", x_nm=1, y_nm=0, capacity_m3=9, stock_m3=5, production_m3_per_h=1),),
        tankers=(Tanker(name="tanker", count=1, capacity_m3=9, speeds=(Speed(knots=1),)),),
    )
    return set_up(scenario)
