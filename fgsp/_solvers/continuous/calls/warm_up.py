"""A call of every entry point, which has numba compile it."""

import numpy as np

from fgsp._solvers.continuous.calls.annealer import CallAnnealer
from fgsp._solvers.continuous.calls.records import Call
from fgsp._solvers.continuous.instance.variants import smallest_instance
from fgsp._solvers.continuous.search.annealer import OPTIONAL
from fgsp._solvers.continuous.search.tables.problem import set_up
from fgsp._solvers.continuous.search.tables.records import table


def warm_up() -> None:
    cooling = dict.fromkeys(("moves", "hot", "cold", "first_weight", "last_weight"), 1)
    CallAnnealer(set_up(smallest_instance())).run(table(Call, 0), np.array([OPTIONAL]), cooling, 1, 0)
