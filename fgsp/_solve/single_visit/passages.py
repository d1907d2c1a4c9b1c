"""The fastest ways between home and the FPSOs. A detour may beat a listed distance."""

import numpy as np

from fgsp._model.scenario import Scenario
from fgsp._solve.single_visit.legs import Array, Sea


def passages_h(scenario: Scenario, sea: Sea, outward: bool) -> Array:
    """[kind, FPSO]: the fewest hours from home until moored there, or from there until moored at home."""
    fpsos = len(scenario.fpsos)
    table = np.full((len(scenario.tankers), fpsos), np.inf)
    for kind, (tanker, least) in enumerate(zip(scenario.tankers, table, strict=True)):
        home = sea.kinds[kind]["home"]
        if tanker.count == 0 or home < fpsos or scenario.home(tanker) in tanker.barred:
            continue
        hours = sea.nm * sea.speeds[kind, 0]["h_per_nm"] + sea.sites["mooring_h"]
        barred = [np.inf if fpso.name in tanker.barred else 0.0 for fpso in scenario.fpsos]
        hours = (hours if outward else hours.T)[:, :fpsos] + barred
        shortest = hours[home]
        while (shortest < least).any():
            least[:] = np.minimum(least, shortest)
            shortest = ((least + sea.sites["transfer_h"][:fpsos])[:, None] + hours[:fpsos]).min(axis=0)
    return table
