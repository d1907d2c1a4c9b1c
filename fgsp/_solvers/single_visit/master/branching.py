"""Splitting the plans of a branch in two, so that its relaxed solution lies in neither half."""

import numpy as np

from fgsp._solvers.single_visit.data.legs import Array
from fgsp._solvers.single_visit.data.problem import Problem
from fgsp._solvers.single_visit.master.relaxation import FRACTIONAL, Rules, Solution

# A count of ships this far from whole is split before any leg.
_CLEARLY_FRACTIONAL = 0.05


def row_totals(problem: Problem, solution: Solution) -> Array:
    """Lifts by FPSO, ships by class, and ships in all."""
    by_class = np.bincount(solution.used.classes, solution.shares, problem.classes)
    return np.concatenate([solution.used.lifts @ solution.shares, by_class, [solution.shares.sum()]])


def split(problem: Problem, rules: Rules, solution: Solution) -> list[Rules]:
    """On the size of the fleet, the ships of a class, an optional lift or a leg. Empty if all are whole."""
    totals = row_totals(problem, solution)
    fractions = _fractions(totals)
    if fractions[-1] > _CLEARLY_FRACTIONAL:
        return _on_row(rules, len(totals) - 1, totals[-1])
    row = int(fractions.argmax())
    flows = np.zeros(rules.open_legs.shape)
    np.add.at(flows, solution.used.legs(), solution.shares[:, None])
    np.fill_diagonal(flows, 0)
    # A leg can be forced only at an FPSO that is lifted in full.
    whole = np.zeros(len(flows), bool)
    whole[: problem.fpsos] = totals[: problem.fpsos] > 1 - FRACTIONAL
    flow_fractions = _fractions(flows) * np.logical_or.outer(whole, whole)
    if fractions[row] > _CLEARLY_FRACTIONAL or flow_fractions.max() <= FRACTIONAL:
        return _on_row(rules, row, totals[row]) if fractions[row] > FRACTIONAL else []
    here, to = np.unravel_index(
        (flow_fractions**2 * (problem.network.nm + 1e-3) ** 0.5).argmax(), flow_fractions.shape
    )
    return _on_leg(problem, rules, int(here), int(to))


def _fractions(values: Array) -> Array:
    fractions: Array = np.abs(values - np.round(values))
    return fractions


def _on_row(rules: Rules, row: int, total: float) -> list[Rules]:
    least, most = rules.least.copy(), rules.most.copy()
    least[row], most[row] = np.ceil(total), np.floor(total)
    halves = [rules._replace(least=least), rules._replace(most=most)]
    return [half for half in halves if (half.least <= half.most).all()]


def _on_leg(problem: Problem, rules: Rules, here: int, to: int) -> list[Rules]:
    """Either the leg is not sailed, or no rival leg is."""
    without, only = rules.open_legs.copy(), rules.open_legs.copy()
    if here < problem.fpsos:
        only[here] = False
    if to < problem.fpsos:
        only[:, to] = False
    without[here, to], only[here, to] = False, True
    return [rules._replace(open_legs=only), rules._replace(open_legs=without)]
