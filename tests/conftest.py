"""Kernels are compiled once, before any test, so that none depends on how far a compiler has got."""

import pytest

from fgsp._solvers.continuous.compiled import KERNELS as CONTINUOUS
from fgsp._solvers.single_visit.compiled import KERNELS as SINGLE_VISIT


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    CONTINUOUS.compile()
    SINGLE_VISIT.compile()
