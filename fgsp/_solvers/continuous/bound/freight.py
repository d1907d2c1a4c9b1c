"""The quick bound: each m³ that must go pays its share of a full ship's round trip, or its price."""

import numpy as np

from fgsp._solvers.continuous.bound.fleet import Fleet, Vector, shortest
from fgsp._solvers.continuous.bound.tanks import (
    cargo_size,
    least_loss_price,
    need_m3,
)


def freight_per_m3(fleet: Fleet) -> Vector:
    """The least from each FPSO; infinite if no ship may call there."""
    instance = fleet.instance
    fpsos = len(fleet.instance.fpsos)
    ports = np.where(np.arange(len(instance.sites)) < fpsos, np.inf, 0)
    origins = ports.copy()
    for ship in instance.ships:
        origins[slice(None) if ship.site is None else ship.site] = 0
    out_nm = shortest(instance.nm, origins)
    home_nm = shortest(instance.nm.T, ports)
    least = np.full(fpsos, np.inf)
    for vessels in fleet.classes:
        calls = vessels.stay_cost / vessels.size.most_m3 + vessels.h_per_m3 * vessels.alongside_per_h
        calls[~vessels.allowed] = np.inf
        sailing = (out_nm * vessels.per_nm.min() + home_nm * vessels.per_nm[1].min()) / vessels.size.most_m3
        least = np.minimum(least, (sailing + calls)[:fpsos] + calls[fpsos:].min())
    return least


def freight_bound(fleet: Fleet, per_m3: Vector) -> float:
    """On the cost that is not sunk."""
    bound = 0.0
    for fpso, freight in zip(fleet.instance.fpsos, per_m3.tolist(), strict=True):
        tank = fpso.tanks[0]
        outside_m3 = sum(cargo_size(cargo).most_m3 for cargo in fpso.cargoes if cargo.may_go_outside)
        price = min(freight, least_loss_price(fleet.instance, tank, tank.until_h))
        bound += max(need_m3(tank) - outside_m3, 0) * (price if price < np.inf else 0)
    return bound
