"""The oil in a ship, lot by lot. Holds are never changed in place."""

from sim.events import VOLUME_M3, Lots


def after_transfer(hold: Lots, moved: Lots, loads: bool) -> Lots:
    """A lot within the tolerance of nothing is gone."""
    after = dict(hold)
    for lot, m3 in moved.items():
        if (left := after.pop(lot, 0.0) + (m3 if loads else -m3)) > VOLUME_M3:
            after[lot] = left
    return after


def movable(hold: Lots, wanted: Lots, loads: bool, capacity_m3: float) -> Lots:
    """As much of a transfer as the ship has room or oil for; `wanted` itself if that is all of it."""
    cut = {}
    for lot, m3 in wanted.items():
        most = capacity_m3 - sum(hold.values()) if loads else hold.get(lot, 0.0)
        if m3 > most + VOLUME_M3:
            cut[lot] = max(most, 0.0)
    return {**wanted, **cut} if cut else wanted
