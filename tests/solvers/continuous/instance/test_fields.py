from collections import Counter
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

from fgsp import Scenario
from fgsp._solvers import continuous
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.instance.fields import DECLARATIONS, WITHOUT_BEARING, Part, Refuses, refuses
from tests.solvers.continuous.cpsat.cases import TANKER, one_field, solved


def fields_in(kind):
    """Of the records within a type, each under the name of the class that brings it in."""
    found = set()
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            owner = [base for base in kind.__mro__ if name in getattr(base, "model_fields", ())][-1]
            found |= {f"{owner.__name__}.{name}", *fields_in(field.annotation)}
    return found.union(*map(fields_in, get_args(kind)))


def test_every_field_of_a_scenario_is_declared_once():
    tables = [WITHOUT_BEARING, *(declaration.fields for declaration in DECLARATIONS.values())]
    declared = Counter(
        f"{record}.{name}" for table in tables for record, names in table.items() for name in names.split()
    )
    assert declared == Counter(fields_in(Scenario)), "declare it in instance/fields.py"


@pytest.mark.parametrize("part", get_args(Part))
def test_a_part_that_refuses_a_field_asks_whether_it_must(part):
    sources = Path(continuous.__file__).with_name(part).rglob("*.py")
    asks = any(f'refuses("{part}"' in source.read_text(encoding="utf-8") for source in sources)
    declares = any(isinstance(getattr(declaration, part), Refuses) for declaration in DECLARATIONS.values())
    assert asks or not declares, f"the refusal does nothing until {part}/ calls `refuses`"


def two_types(**terms):
    rows = [{"place": "A", "tanker": "U", **terms}]
    return one_field(tankers=[TANKER, TANKER | {"name": "U"}], call_terms=rows)


@pytest.mark.parametrize("terms", [{"mooring_h": 1}, {"transfer_h": 1}, {"transfer_m3_per_h": 9000}])
def test_cp_sat_finds_a_plan_but_claims_nothing_where_hours_differ_by_type(terms):
    found = solved(two_types(**terms), work=0.05)
    assert found.plan is not None
    assert (found.lower_bound, found.infeasible) == (None, False)


def test_a_price_that_differs_by_type_is_no_reason_to_refuse():
    assert solved(two_types(call_cost=500), work=0.3).lower_bound == pytest.approx(30_000, rel=1e-3)


def test_a_charter_that_rewards_work_rules_out_a_bound_but_no_other_proof():
    tanker = {"charter": "time", "fuel": "oil", "idle_fuel_t_per_h": 1}
    instance = Instance(one_field(tanker=tanker, fuels=[{"name": "oil", "price_per_t": 100}]))
    assert refuses("cpsat", instance)
    assert not refuses("cpsat", instance, claims_a_bound=False)
    assert not refuses("bound", instance)
