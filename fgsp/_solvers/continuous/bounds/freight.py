"""The quick bound: each m³ that must go pays its share of a full ship's round trip, or its price."""

import numpy as np

from fgsp._solvers.continuous.bounds.fleet import Fleet, Vector, shortest
from fgsp._solvers.continuous.bounds.tanks import TankLevel, cargo_size, may_go_outside


def freight_per_m3(fleet: Fleet) -> Vector:
    """The least from each FPSO; infinite if no ship may call there."""
    fpsos = len(fleet.scenario.fpsos)
    ports = np.where(np.arange(len(fleet.nm)) < fpsos, np.inf, 0)
    origins = ports.copy()
    for start in fleet.starts:
        origins[slice(None) if start.vessel.start_at is None else fleet.index[start.vessel.start_at]] = 0
    out_nm, home_nm = shortest(fleet.nm, origins), shortest(fleet.nm.T, ports)
    least = np.full(fpsos, np.inf)
    for vessels in fleet.classes:
        calls = fleet.stay_cost(vessels) / vessels.size.most_m3 + fleet.h_per_m3 * vessels.alongside_per_h
        calls[~vessels.allowed] = np.inf
        sailing = (out_nm * vessels.per_nm.min() + home_nm * vessels.per_nm[1].min()) / vessels.size.most_m3
        least = np.minimum(least, (sailing + calls)[:fpsos] + calls[fpsos:].min())
    return least


def freight_bound(fleet: Fleet, tanks: list[TankLevel], per_m3: Vector) -> float:
    """On the cost that is not sunk."""
    fpsos = tanks[: len(per_m3)]
    carried_m3 = np.array([tank.need_m3 for tank in fpsos])
    for cargo in filter(may_go_outside, fleet.scenario.cargoes):
        carried_m3[fleet.index[cargo.fpso]] -= cargo_size(cargo).most_m3
    per_m3 = np.minimum(per_m3, [tank.loss_price(tank.until_h) for tank in fpsos])
    return float(np.maximum(carried_m3, 0) @ np.where(per_m3 < np.inf, per_m3, 0))
