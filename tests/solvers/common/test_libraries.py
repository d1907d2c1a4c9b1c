import sys
from types import ModuleType

import pytest

from fgsp._solvers.common.libraries import check_libraries


def test_highspy_is_blamed_only_when_it_is_loaded_and_ortools_will_not_load(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python.cp_model", None)
    check_libraries()
    monkeypatch.setitem(sys.modules, "highspy", ModuleType("highspy"))
    with pytest.raises(ImportError, match="Upgrade highspy"):
        check_libraries()
