"""Points of the globe as unit vectors, and the great circles between them."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

RADIUS_NM = 6371.0088 / 1.852
LatLon = tuple[float, float]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


def vectors(lat_lon: ArrayLike) -> Floats:
    angles = np.radians(np.asarray(lat_lon, dtype=float))
    lat, lon = angles[..., 0], angles[..., 1]
    across = np.cos(lat)
    return np.stack([across * np.cos(lon), across * np.sin(lon), np.sin(lat)], -1)


def lat_lon(point: Floats) -> LatLon:
    x, y, z = point
    return float(np.degrees(np.arctan2(z, np.hypot(x, y)))), float(np.degrees(np.arctan2(y, x)))


def dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", a, b))


def unit(a: Floats) -> Floats:
    """Scaled to length 1; zero stays zero."""
    return np.asarray(a / np.maximum(np.sqrt(dot(a, a)), 1e-300)[..., None])


def apart_nm(a: Floats, b: Floats) -> Floats:
    chord = a - b
    return np.asarray(2 * RADIUS_NM * np.arcsin(np.minimum(np.sqrt(dot(chord, chord)) / 2, 1)))


def length_nm(path: Sequence[LatLon]) -> float:
    points = vectors(path)
    return float(apart_nm(points[:-1], points[1:]).sum())


def along(path: Sequence[LatLon], share: float) -> list[LatLon]:
    """The first part of a path."""
    left_nm = max(share, 0) * length_nm(path)
    for n, (start, end) in enumerate(pairwise(vectors(path))):
        nm = float(apart_nm(start, end))
        if left_nm < nm:
            heading = unit(end - start * (start @ end))
            angle = left_nm / RADIUS_NM
            return [*path[: n + 1], lat_lon(start * np.cos(angle) + heading * np.sin(angle))]
        left_nm -= nm
    return list(path)


def in_steps(path: Sequence[LatLon], most_nm: float) -> list[LatLon]:
    """The same path, with points added so that no step is longer than `most_nm`."""
    points = [path[0]]
    for leg in pairwise(path):
        steps = int(np.ceil(length_nm(leg) / most_nm))
        points += [*(along(leg, step / steps)[-1] for step in range(1, steps)), leg[1]]
    return points
