"""The kernels of the single-visit solver."""

import threading

from fgsp._solve.kernels import Kernels

KERNELS = Kernels(__name__)


def warm_up() -> None:
    """Call every entry point, on a scenario of one FPSO."""
    from fgsp._model.scenario import Fpso, Port, Scenario, Speed, Tanker
    from fgsp._solve.run import Run, Settings
    from fgsp._solve.single_visit.annealer import Annealer
    from fgsp._solve.single_visit.columns import Duals
    from fgsp._solve.single_visit.effort import Effort
    from fgsp._solve.single_visit.label_pricer import LabelPricer
    from fgsp._solve.single_visit.problem import Problem

    scenario = Scenario(
        rules="single-visit",
        horizon_h=10,
        ports=(Port(name="Port", x_nm=0, y_nm=0),),
        fpsos=(Fpso(name="FPSO", x_nm=1, y_nm=0, capacity_m3=9, stock_m3=1, production_m3_per_h=1),),
        tankers=(Tanker(name="Tanker", capacity_m3=9, hire_per_h=1, speeds=(Speed(knots=1),)),),
    )
    problem = Problem(scenario)
    effort = Effort(Run(float("inf"), threading.Event(), None), Settings())
    Annealer(problem, effort, seed=0).construct()
    LabelPricer(problem, effort).price(Duals.zero(problem), problem.open_legs)
