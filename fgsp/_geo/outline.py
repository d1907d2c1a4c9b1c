"""The land within a view, with no more points than its pixels can show."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fgsp._geo.coastline import ERROR_NM, NoCoastlineError, coastline
from fgsp._geo.sphere import Floats, LatLon

_ERROR_PX = 1.5


class Outline(NamedTuple):
    points: Floats  # in pixels east and north of the view's corner, closed
    is_land: bool  # or an inland sea, to be drawn over it


def outlines(south_west: LatLon, north_east: LatLon, frame_px: tuple[float, float]) -> Iterator[Outline]:
    """Longitudes may run past 180, for a view across the antimeridian."""
    low, high, frame = np.array(south_west[::-1]), np.array(north_east[::-1]), np.array(frame_px)
    px_per_degree = frame / (high - low)
    good_enough = [name for name, nm in ERROR_NM.items() if nm / 60 * px_per_degree[1] <= _ERROR_PX]
    try:
        coast = coastline(good_enough[-1] if good_enough else "i")
    except NoCoastlineError:
        return  # a map without land is still of use
    points = coast.points[:, ::-1]
    least, most = (
        end.reduceat(points, coast.ring_starts)[: coast.shore_rings] for end in (np.minimum, np.maximum)
    )
    visible = ((most - least) * px_per_degree).max(1) >= _ERROR_PX
    for turn in (-360, 0, 360):
        corner = low + np.array([turn, 0])
        for ring in np.flatnonzero(visible & (most > corner).all(1) & (least < corner + high - low).all(1)):
            px = (points[coast.ring_starts[ring] : coast.ring_ends[ring]] - corner) * px_per_degree
            if len(shown := _thinned(px.round(), frame)) > 3:
                yield Outline(shown, bool(ring < coast.land_rings))


def _thinned(ring: Floats, frame: Floats) -> Floats:
    """Without the points that repeat a pixel, or that lie off the same side as both their neighbours."""
    ring = ring[np.r_[True, np.diff(ring, axis=0).any(1)]]
    side = (ring < -2) @ (1, 2) + (ring > frame + 2) @ (4, 8)
    hidden = (side[1:-1] != 0) & (side[1:-1] == side[:-2]) & (side[1:-1] == side[2:])
    return ring[np.r_[True, ~hidden, True]] if len(ring) > 2 else ring
