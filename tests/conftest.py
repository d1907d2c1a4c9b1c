import os
import signal

import pytest

from fgsp._io.examples import load_example
from fgsp._solvers.continuous.bound.compiled import KERNELS as BOUND
from fgsp._solvers.continuous.calls.compiled import KERNELS as CALLS
from fgsp._solvers.continuous.compiled import KERNELS as CONTINUOUS
from fgsp._solvers.continuous.routes.compiled import KERNELS as ROUTES
from fgsp._solvers.single_visit.compiled import KERNELS as SINGLE_VISIT

os.environ["FGSP_TRACEBACK"] = "1"
# A shell starts its background jobs with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """Compiled before any test, so that none, nor a process that it starts, waits for a compiler."""
    CONTINUOUS.compile()
    ROUTES.compile()
    CALLS.compile()
    BOUND.compile()
    SINGLE_VISIT.compile()


@pytest.fixture
def tiny():
    return load_example("tiny")


@pytest.fixture
def dear_hire(tiny):
    """At 3,000 an hour a leg costs 36,000 at 15 knots (76.944 t of CO2) and 42,000 at 10 (38.472 t).

    With 14 h alongside, the voyage costs 114,000 or 126,000. They break even at a tax of 155.96.
    """
    return tiny.replace(tankers=[tiny.tankers[0].replace(hire_per_h=3000)])
