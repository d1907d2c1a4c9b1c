"""A call of every entry point, which has numba compile it."""

import threading

from fgsp._model.scenario import Fpso, Port, Scenario, Speed, Tanker
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.single_visit.compiled import KERNELS
from fgsp._solvers.single_visit.data.columns import Duals
from fgsp._solvers.single_visit.data.problem import Problem
from fgsp._solvers.single_visit.heuristic.annealer import Annealer
from fgsp._solvers.single_visit.pricing.label_pricer import LabelPricer


def warm_up() -> None:
    """Call every entry point, on a scenario of one FPSO."""

    scenario = Scenario(
        rules="single-visit",
        horizon_h=10,
        ports=(Port(name="Port", x_nm=0, y_nm=0),),
        fpsos=(Fpso(name="FPSO", x_nm=1, y_nm=0, capacity_m3=9, stock_m3=1, production_m3_per_h=1),),
        tankers=(Tanker(name="Tanker", capacity_m3=9, hire_per_h=1, speeds=(Speed(knots=1),)),),
    )
    problem = Problem(scenario)
    budget = Budget(Run(float("inf"), threading.Event(), None), Settings(), KERNELS)
    Annealer(problem, budget, seed=0).construct()
    LabelPricer(problem, budget).price(Duals.zero(problem), problem.open_legs)
