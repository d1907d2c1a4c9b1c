"""A call of every entry point, which has numba compile it."""

from fgsp._solvers.continuous.instance import Preferences
from fgsp._solvers.continuous.instance.variants import smallest_instance
from fgsp._solvers.continuous.routes.anneal import anneal_routes
from fgsp._solvers.continuous.routes.compiled import KERNELS
from fgsp._solvers.continuous.routes.shipments import Shipments
from fgsp._solvers.continuous.routes.workspace import Tables, empty_pool
from fgsp._solvers.continuous.search.tables.problem import set_up


def warm_up() -> None:
    setup = set_up(smallest_instance())
    tables = Tables(setup, Shipments(setup.instance, (), Preferences()))
    KERNELS.get(anneal_routes)(setup.problem, tables.workspace({}, empty_pool(1), 1.0, 0))
