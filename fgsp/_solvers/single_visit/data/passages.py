"""The fastest ways between home and the FPSOs. A detour may beat a listed distance."""

import numpy as np

from fgsp._model.scenario import Scenario
from fgsp._solvers.single_visit.data.legs import Array, Network


def passages_h(scenario: Scenario, network: Network, outward: bool) -> Array:
    """[class, FPSO]: the fewest hours from home until moored there, or from there until moored at home."""
    fpsos = len(scenario.fpsos)
    table = np.full((len(scenario.tankers), fpsos), np.inf)
    for vessel_class, (tanker, least) in enumerate(zip(scenario.tankers, table, strict=True)):
        home = network.classes[vessel_class]["home"]
        if tanker.count == 0 or home < fpsos or scenario.home(tanker) in tanker.barred:
            continue
        hours = network.nm * network.speeds[vessel_class, 0]["h_per_nm"] + network.sites["mooring_h"]
        barred = [np.inf if fpso.name in tanker.barred else 0.0 for fpso in scenario.fpsos]
        hours = (hours if outward else hours.T)[:, :fpsos] + barred
        least[:] = shortest_from(home, hours, network.sites["transfer_h"][:fpsos])
    return table


def shortest_from(home: int, lengths: Array, stays: Array) -> Array:
    """The shortest way to each FPSO. `lengths` is by [place, FPSO], and an FPSO on the way adds its stay."""
    least, shorter = np.full(len(stays), np.inf), lengths[home]
    while len(nearer := np.flatnonzero(shorter < least)):
        least[nearer] = shorter[nearer]
        shorter = ((least + stays)[nearer, None] + lengths[nearer]).min(axis=0)
    return least
