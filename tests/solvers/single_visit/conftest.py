import threading

import pytest

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.single_visit.compiled import KERNELS


@pytest.fixture
def budget():
    return Budget(Run(60, threading.Event(), None), Settings(), KERNELS)
