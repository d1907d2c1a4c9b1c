import heapq
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from fgsp._geo.coastline import Shore, coastline
from fgsp._geo.routes import Router
from fgsp._geo.sphere import apart_nm, in_steps, length_nm, vectors
from fgsp._geo.tracks import Tracks
from fgsp._geo.visibility import VisibilityGraph, land_nm

OFF_SANTOS, OFF_VITORIA = (-24.2, -46.3), (-20.3, -39.8)


def route(start, end):
    ((_, found),) = Router().routes([(start, end)])
    return found


def stays_at_sea(path, step_nm):
    """By the test of a single point, which shares nothing with the sight lines."""
    inner = [at for leg in pairwise(path) for at in in_steps(leg, step_nm)[1:-1]]
    return len(inner) > 5 and all(map(coastline().water_at, inner))


def islands(*rings):
    """Of corners in clockwise order."""
    points = [vectors(ring) for ring in rings]
    return Shore(*(np.concatenate([np.roll(ring, step, 0) for ring in points]) for step in (1, 0, -1)))


def test_land_is_measured_wherever_a_leg_starts_and_ends():
    shore = islands([(1, 1), (1, 2), (-1, 2), (-1, 1)])
    ends = vectors([(0, 3), (0, 1.25), (0, 0.5), (5, 3)])
    assert land_nm(vectors((0, 0)), ends, shore) == approx([60, 15, 0, 0], abs=0.1)
    assert land_nm(vectors((0, 1.5)), ends[:1], shore) == approx([30], abs=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_the_search_agrees_with_dijkstra_over_every_corner(seed):
    random = np.random.default_rng(seed)
    bearings = np.linspace(0, 2 * np.pi, 7, endpoint=False)
    spokes = np.stack([np.cos(bearings), np.sin(bearings)], 1)
    centres = [(lat + lon % 2 / 2, lon) for lat in (-1, 0, 1) for lon in (1, 2, 3)]
    rings = [centre + spokes * random.uniform(0.1, 0.49, (7, 1)) for centre in centres]
    shore, start, ends = islands(*rings), vectors((0.2, 0)), vectors([(0, 4), (1, 4), (-1, 4)])
    swollen = [centre + (ring - centre) * 1.00001 for centre, ring in zip(centres, rings, strict=True)]
    nodes = np.vstack([ends, vectors(np.vstack(swollen)), start])
    shortest, queue = {}, [(0.0, len(nodes) - 1)]
    while queue:
        nm, node = heapq.heappop(queue)
        if node not in shortest:
            shortest[node] = nm
            for other in np.flatnonzero(land_nm(nodes[node], nodes, shore) < 1e-9):
                heapq.heappush(queue, (nm + apart_nm(nodes[node], nodes[other]), other))
    found = VisibilityGraph(shore, lambda work: None).shortest(start, ends, np.full(3, np.inf))
    paths = [np.vstack([start, turns, end]) for turns, end in zip(found, ends, strict=True)]
    assert [apart_nm(p[:-1], p[1:]).sum() for p in paths] == approx([shortest[n] for n in range(3)], abs=0.01)


def test_an_open_sea_leg_is_its_great_circle():
    assert route((-25, -42), (-22.5, -40)) == [(-25, -42), (-22.5, -40)]


def test_a_route_rounds_cabo_frio_at_any_angle():
    found = route(OFF_SANTOS, OFF_VITORIA)
    by_hand = length_nm([OFF_SANTOS, (-24.0, -45.3), (-23.03, -41.97), (-22.05, -40.93), OFF_VITORIA])
    assert 0.99 * by_hand < length_nm(found) <= by_hand
    assert stays_at_sea(found, 3)
    assert route(OFF_VITORIA, OFF_SANTOS) == found[::-1]


def test_a_terminal_on_land_at_the_head_of_a_fjord_is_reached_through_it():
    flaam = (60.86, 7.12)
    found = route(flaam, (61, 4))
    assert coastline().water_at(flaam) is None
    assert found[0] == flaam and 95 < length_nm(found) < 115
    assert stays_at_sea(found[1:], 1)


def test_a_route_crosses_the_antimeridian_but_not_the_land_that_it_cuts():
    found = route((-16.0, 179.9), (-17.3, -179.9))  # Vanua Levu and Taveuni lie between
    assert 79 < length_nm(found) < 110
    assert stays_at_sea(found, 1)
    assert length_nm(route((-16.0, 179.9), (-17.3, 180.1))) == approx(length_nm(found))


def test_a_long_route_rounds_a_continent():
    off_angola, off_madagascar = (-8, 11), (-20, 42)
    found = route(off_angola, off_madagascar)
    by_hand = [
        off_angola,
        (-18, 11.6),
        (-34.5, 18.2),
        (-34.95, 20),
        (-34.2, 26),
        (-32.5, 29.3),
        off_madagascar,
    ]
    assert 0.99 * length_nm(by_hand) < length_nm(found) <= length_nm(by_hand)
    assert stays_at_sea(found, 15)


@pytest.mark.parametrize("resolution", ["i", "l", "c"])
@pytest.mark.parametrize("ends", [((31.8, 32.3), (29.3, 32.8)), ((9.7, -80), (8.5, -79.4))])
def test_no_route_takes_the_suez_or_panama_canal(ends, resolution):
    coast, (start, end), longest_nm = coastline(resolution), vectors(ends), np.array([length_nm(ends) + 60])
    assert all(map(coast.water_at, ends))
    graph = VisibilityGraph(coast.shore(coast.edges_between(start, end[None], longest_nm)), lambda work: None)
    assert graph.shortest(start, end[None], longest_nm) == [None]


def test_the_caspian_has_routes_within_it_and_none_out():
    assert stays_at_sea(route((40.2, 49.9), (41.5, 49.5)), 3)
    assert route((40.2, 49.9), (43, 35)) is None


def test_a_track_goes_round_only_if_its_distance_does():
    ends = OFF_SANTOS, OFF_VITORIA
    by_sea, direct = (*ends, length_nm(route(*ends))), (*ends, length_nm(ends) + 1)
    tracks = Tracks().of([by_sea, direct])
    assert (tracks[by_sea], tracks[direct]) == (route(*ends), list(ends))
    assert coastline().water_at(Tracks().along(*by_sea, 0.5))
    assert not coastline().water_at(Tracks().along(*direct, 0.5))
    hurried = Tracks(work_limit=0)
    assert (hurried.of([by_sea])[by_sea], hurried.cut_short) == (list(ends), True)
