import threading

import pytest

from fgsp._solve.run import Run, Settings
from fgsp._solve.single_visit.effort import Effort


@pytest.fixture
def effort():
    return Effort(Run(60, threading.Event(), None), Settings())
