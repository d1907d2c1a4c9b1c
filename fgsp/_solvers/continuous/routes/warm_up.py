"""A call of the entry point, which has numba compile it."""

import numpy as np

from fgsp._solvers.continuous.data.records import table
from fgsp._solvers.continuous.routes.annealer import RouteAnnealer
from fgsp._solvers.continuous.routes.records import Call
from fgsp._solvers.continuous.search.annealer import OPTIONAL
from fgsp._solvers.continuous.warm_up import least_setup


def warm_up() -> None:
    course = dict.fromkeys(("moves", "hot", "cold", "first_weight", "last_weight"), 1)
    RouteAnnealer(least_setup()).run(table(Call, 0), np.array([OPTIONAL]), course, 1, 0)
