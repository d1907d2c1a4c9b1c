"""Canals and shallow waters: what a coastline does not tell about where a tanker can go."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fgsp._geo.sphere import Floats, LatLon, dot, vectors


class Canal(NamedTuple):
    name: str
    course: tuple[LatLon, ...]  # from the sea at one end to the sea at the other
    gate: tuple[LatLon, LatLon]  # closes it, since the coastline leaves it open


class Shoal(NamedTuple):
    name: str
    gate: tuple[LatLon, LatLon]  # a line that a ship crosses if it passes this way


CANALS = {
    "suez": Canal(
        "the Suez Canal",
        ((31.30, 32.35), (31.25, 32.31), (30.58, 32.31), (30.35, 32.37), (30.19, 32.57), (29.90, 32.55)),
        ((30.6, 31.8), (30.6, 33.0)),
    ),
    "panama": Canal(
        "the Panama Canal",
        ((9.40, -79.92), (9.21, -79.92), (9.11, -79.80), (9.11, -79.69), (8.88, -79.52)),
        ((8.9, -80.2), (9.3, -79.4)),
    ),
}
# No seagoing tanker passes these, so routes go round. A gate ends well inland, for the crude coast's sake.
IMPASSABLE = (
    Shoal("Adam's Bridge in the Palk Strait", ((9.5, 78.5), (8.85, 80.3))),
    Shoal("the Arctic pack ice", ((75.0, 104.0), (66.0, -96.0))),
)
# Small or empty tankers pass these, or find a channel, so a route across one is kept but warned of.
SHALLOW = (
    Shoal("the Torres Strait", ((-10.9, 142.45), (-9.1, 142.6))),
    Shoal("the Great Barrier Reef", ((-10.0, 143.9), (-14.0, 144.3))),
    Shoal("the Great Barrier Reef", ((-14.0, 144.3), (-14.6, 145.6))),
    Shoal("the Great Barrier Reef", ((-14.6, 145.6), (-18.3, 146.9))),
    Shoal("the Great Barrier Reef", ((-18.3, 146.9), (-21.8, 152.4))),
    Shoal("the Great Bahama Bank", ((25.6, -79.0), (23.0, -78.0))),
    Shoal("the Great Bahama Bank", ((23.0, -78.0), (23.2, -75.8))),
    Shoal("the Little Bahama Bank", ((27.2, -79.0), (26.7, -77.5))),
    Shoal("the Florida Keys", ((25.3, -80.7), (24.55, -81.3))),
    Shoal("the Florida Keys", ((24.7, -81.1), (24.55, -82.2))),
    Shoal("Nantucket Sound and its shoals", ((41.72, -70.05), (40.9, -69.8))),
    Shoal("the Abrolhos reefs", ((-17.7, -39.35), (-18.0, -38.65))),
    Shoal("the Sound (Øresund)", ((55.6, 12.3), (55.55, 13.1))),
    Shoal("the Little Belt", ((55.6, 9.6), (55.45, 9.9))),
    Shoal("the Limfjord", ((57.15, 9.8), (56.95, 9.8))),
    Shoal("the Menai Strait", ((53.27, -4.25), (53.15, -4.1))),
    Shoal("the Kerch Strait", ((45.35, 36.3), (45.25, 36.9))),
    Shoal("the Euripus Strait", ((38.4, 23.5), (38.52, 23.7))),
    Shoal("the Corinth Canal", ((37.87, 22.92), (38.0, 23.06))),
    Shoal("the Khuran Strait, behind Qeshm", ((27.1, 55.65), (26.8, 55.85))),
    Shoal("the Johor Strait", ((1.52, 103.76), (1.38, 103.78))),
    Shoal("the Bali Strait", ((-8.15, 114.3), (-8.2, 114.55))),
    Shoal("the Kanmon Strait", ((34.05, 130.96), (33.85, 130.93))),
    Shoal("the Nevelskoy Strait, behind Sakhalin", ((52.25, 141.2), (52.2, 141.9))),
)


def crosses(start: Floats, end: Floats, shoals: Sequence[Shoal]) -> NDArray[np.bool_]:
    """A row for each great circle from `start` to `end`: whether it crosses the gate of each shoal."""
    start, end = (np.atleast_2d(points)[:, None] for points in np.broadcast_arrays(start, end))
    left, right = vectors([shoal.gate for shoal in shoals]).swapaxes(0, 1)
    leg_normal, gate_normal = np.cross(start, end), np.cross(left, right)
    # Two arcs meet if each parts the other's ends, in the senses that rule out the far side of the globe.
    sides = np.stack(
        [dot(leg_normal, right), -dot(leg_normal, left), dot(gate_normal, start), -dot(gate_normal, end)]
    )
    return np.asarray((sides > 0).all(0) | (sides < 0).all(0))


def shallows_on(route: Sequence[LatLon]) -> list[str]:
    points = vectors(route)
    crossed = np.flatnonzero(crosses(points[:-1], points[1:], SHALLOW).any(axis=0))
    return list(dict.fromkeys(SHALLOW[index].name for index in crossed))
