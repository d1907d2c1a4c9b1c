"""Other libraries that keep the solvers from loading."""

import sys
from importlib import import_module


def check_libraries() -> None:
    """Raise a readable ImportError if highspy's copy of HiGHS is in the way of OR-Tools' own."""
    if not any(name.partition(".")[0] == "highspy" for name in list(sys.modules)):
        return
    try:
        import_module("ortools.sat.python.cp_model")
    except ImportError as error:
        raise ImportError(
            "fgsp cannot solve in a process that has imported this highspy (PuLP, CVXPY and Pyomo may import "
            "it): OR-Tools brings another version of the same HiGHS library. Upgrade highspy to 1.16.1 or "
            "later, or restart Python and use the two in separate processes."
        ) from error
