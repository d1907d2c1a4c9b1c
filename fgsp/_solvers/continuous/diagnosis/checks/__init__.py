"""Plain reasons why no plan can be valid. Each is a proof, with the audit's tolerances allowed for."""

from itertools import chain, islice

from fgsp._solvers.continuous.diagnosis.checks.access import Access
from fgsp._solvers.continuous.diagnosis.checks.cargoes import cargo_reasons
from fgsp._solvers.continuous.diagnosis.checks.deliveries import laden_ship_reasons
from fgsp._solvers.continuous.diagnosis.checks.stocks import stock_reasons
from fgsp._solvers.continuous.instance import Instance

_MOST_REASONS = 50


def infeasibility_reasons(instance: Instance) -> list[str]:
    """Sentences for a scheduler. That there are none does not prove that a valid plan exists."""
    access = Access(instance)
    reasons = chain(cargo_reasons(access), laden_ship_reasons(access), stock_reasons(access))
    return list(islice(reasons, _MOST_REASONS))
