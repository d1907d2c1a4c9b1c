"""Finding subset-row cuts: odd sets of FPSOs that a relaxed solution lifts in too many pairs."""

import numpy as np

from fgsp._solvers.single_visit.data.columns import Cut
from fgsp._solvers.single_visit.data.legs import Array
from fgsp._solvers.single_visit.master.relaxation import Solution

_LEAST_VIOLATION = 0.02
_CUTS_PER_FPSO = 4  # in one round
_SEEDS_OF_FIVE = 150


def violated_cuts(solution: Solution, count: int, fives: bool) -> list[Cut]:
    """The most violated cuts of three FPSOs and, if asked, of five, spread over the field."""
    lifts, shares = solution.used.lifts.astype(float), solution.shares
    excess = _triples(lifts, shares)
    ranked = sorted(excess, key=lambda cut: -excess[cut])
    if fives and len(lifts) >= 5:
        seeds = ranked[:: max(1, len(ranked) // _SEEDS_OF_FIVE)]
        excess |= dict(_grow(lifts, shares, seed) for seed in seeds)
    cuts: list[Cut] = []
    uses = np.zeros(len(lifts), int)
    for cut in sorted(excess, key=lambda cut: -excess[cut] / (len(cut) // 2)):
        if len(cuts) == count or excess[cut] < _LEAST_VIOLATION:
            break
        if uses[list(cut)].max() < _CUTS_PER_FPSO:
            cuts.append(cut)
            uses[list(cut)] += 1
    return cuts


def _triples(lifts: Array, shares: Array) -> dict[Cut, float]:
    """By how much each triple's cut is exceeded, for those that come near."""
    pairs = (lifts * shares) @ lifts.T
    np.fill_diagonal(pairs, 0)
    excess = {}
    for centre in range(len(lifts)):
        near = np.flatnonzero((pairs[centre] > 1e-6) & (pairs[centre] < 1 - 1e-6))
        all_three = (lifts[near] * (shares * lifts[centre])) @ lifts[near].T
        counts = np.add.outer(pairs[centre, near], pairs[centre, near]) + pairs[np.ix_(near, near)]
        counts = np.triu(counts - 2 * all_three, 1)
        for one, other in np.argwhere(counts > 0.9).tolist():
            excess[tuple(sorted((centre, int(near[one]), int(near[other]))))] = counts[one, other] - 1
    return excess


def _grow(lifts: Array, shares: Array, seed: Cut) -> tuple[Cut, float]:
    """A triple with the best two FPSOs added and then swaps that help, and its cut's excess."""
    members = list(seed)
    for swap in range(7):
        if swap >= 2:
            members.pop(0)
        lifted = lifts[members].sum(axis=0)
        gains = lifts @ (shares * (lifted % 2))
        gains[members] = -1
        members.append(int(gains.argmax()))
    return tuple(sorted(members)), float(shares @ (lifts[members].sum(axis=0) // 2)) - 2
