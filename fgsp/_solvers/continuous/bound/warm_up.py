"""A call of the entry point, which has numba compile it."""

import math

import numpy as np

from fgsp._solvers.continuous.bound.events import event_graphs
from fgsp._solvers.continuous.bound.fleet import Fleet
from fgsp._solvers.continuous.bound.lp import Work
from fgsp._solvers.continuous.bound.pricing import Pricer
from fgsp._solvers.continuous.instance.variants import smallest_instance


def warm_up() -> None:
    work = Work(math.inf, lambda: False)
    graphs = list(event_graphs(Fleet(smallest_instance()), work))
    Pricer(graphs, work).price(graphs[0], 0, np.zeros(0), exact=True)
