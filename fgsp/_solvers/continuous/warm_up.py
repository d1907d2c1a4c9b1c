"""A call of every entry point, which has numba compile it."""

from fgsp._solvers.continuous.instance.variants import smallest_instance
from fgsp._solvers.continuous.search.plans.first_plan import dispatched
from fgsp._solvers.continuous.search.tables.problem import set_up


def warm_up() -> None:
    dispatched(set_up(smallest_instance()))
