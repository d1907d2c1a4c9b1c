"""Whether an instance is one for CP-SAT. This is asked before loading it, which takes time and memory."""

import math

from fgsp._solvers.continuous.instance import Instance, Site

_MOST_PLACES = 16
_MOST_SHIPS = 6  # that start differently
_MOST_CARGOES = 8
_SMALL_CALLS = 16  # the fewest that could do


def is_small(instance: Instance) -> bool:
    if len(instance.sites) > _MOST_PLACES or len(instance.nominated) > _MOST_CARGOES:
        return False
    if len(instance.ships) > _MOST_SHIPS:
        return False
    laden = sum(ship.usable for ship in instance.ships if instance.must_sail(ship))
    return laden + sum(fewest_calls(instance, site) for site in instance.sites) <= _SMALL_CALLS


def fewest_calls(instance: Instance, site: Site) -> int:
    """An estimate, as if no loss had a price."""
    need_m3 = sum(tank.due_m3 for tank in site.tanks)
    load_m3 = max((vessels.most_m3[site.index] for vessels in instance.classes), default=math.inf)
    return max(math.ceil(need_m3 / max(load_m3, 1)), len(site.cargoes), int(site.must_lift))
