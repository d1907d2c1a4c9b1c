"""Names beside points, clear of each other and of the points. Everything is in pixels, y upwards."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fgsp._reporting.charts.positions import Point
from fgsp._reporting.charts.style import text_px

Box = tuple[float, float, float, float]  # left, bottom, right, top
SIZE_PX = 11
TRIES = 5
REACHES_PX = (8, 20, 32, 46, 62, 80)
# Sideways first: it reads best, and takes least room in a cluster.
ANGLES = (0, 180, 25, -25, 155, -155, 50, -50, 130, -130, 90, -90)


class Label(NamedTuple):
    text: str
    point: Point
    side: int  # to try first: 1 right, -1 left


def place_labels(
    labels: Sequence[Label], points: Sequence[Point], frame: Point, reserved: Sequence[Box] = ()
) -> list[Box | None]:
    """A box for each label; none for one that finds no room. Those left out choose first in the next try."""
    taken = [*reserved, *((x - 6, y - 6, x + 6, y + 6) for x, y in points)]
    order = list(range(len(labels)))
    best: dict[int, Box] = {}
    for _ in range(TRIES if len(labels) <= 150 else 1):
        boxes = _in_turn({n: labels[n] for n in order}, taken.copy(), frame)
        best = max(best, boxes, key=len)
        if len(boxes) == len(labels):
            break
        order.sort(key=boxes.__contains__)
    return [best.get(n) for n in range(len(labels))]


def _in_turn(labels: dict[int, Label], taken: list[Box], frame: Point) -> dict[int, Box]:
    boxes = {}
    for n, label in labels.items():
        point = label.point
        near = [box for box in taken if abs(box[1] - point[1]) < REACHES_PX[-1] + 40]
        if box := next((box for box in _candidates(label, frame) if _is_clear(box, point, near)), None):
            boxes[n] = box
            taken += [box, *((x - 1, y - 1, x + 1, y + 1) for x, y in _leader(point, box))]
    return boxes


def nearest(point: Point, box: Box) -> Point:
    """Where a leader line from the point meets the box."""
    return min(max(point[0], box[0]), box[2]), min(max(point[1], box[1] + 4), box[3] - 4)


def _candidates(label: Label, frame: Point) -> Iterator[Box]:
    text, point, side = label
    half_width, half_height = text_px(text, SIZE_PX) / 2 + 1, SIZE_PX / 2 + 1
    for reach in REACHES_PX:
        # A name with no leader line must be level with its point, or it reads as a neighbour's.
        for angle in ANGLES if reach > REACHES_PX[0] else ANGLES[:2]:
            east, north = side * math.cos(math.radians(angle)), math.sin(math.radians(angle))
            x = point[0] + reach * east + (math.copysign(half_width, east) if abs(angle) != 90 else 0)
            y = point[1] + (reach + half_height) * north
            if half_width <= x <= frame[0] - half_width and half_height <= y <= frame[1] - half_height:
                yield x - half_width, y - half_height, x + half_width, y + half_height


def _leader(point: Point, box: Box) -> list[Point]:
    """Points along the leader line, once it is clear of its own marker."""
    end = nearest(point, box)
    length = math.dist(point, end)
    shares = (step / length for step in range(12, int(length), 4))
    return [(point[0] + (end[0] - point[0]) * s, point[1] + (end[1] - point[1]) * s) for s in shares]


def _is_clear(box: Box, point: Point, taken: Sequence[Box]) -> bool:
    if any(box[0] < o[2] and o[0] < box[2] and box[1] < o[3] and o[1] < box[3] for o in taken):
        return False
    return not any(o[0] < x < o[2] and o[1] < y < o[3] for x, y in _leader(point, box) for o in taken)
