"""A binary heap for kernels, least key first."""

from typing import Any

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.single_visit.data.legs import Array, record

ENTRY = record("key tie_break", "item")


@kernel
def _before(entry: Any, key: float, tie_break: float) -> bool:
    return bool(entry["key"] < key or (entry["key"] == key and entry["tie_break"] < tie_break))


@kernel
def push(heap: Array, size: int, key: float, tie_break: float, item: int) -> None:
    while size and not _before(heap[(size - 1) // 2], key, tie_break):
        heap[size] = heap[(size - 1) // 2]
        size = (size - 1) // 2
    heap[size]["key"], heap[size]["tie_break"], heap[size]["item"] = key, tie_break, item


@kernel
def pop(heap: Array, last: int) -> int:
    """Take out the first item. `last` is the size that is left."""
    item: int = heap[0]["item"]
    hole, child = 0, 1
    while child < last:
        if child + 1 < last and _before(heap[child + 1], heap[child]["key"], heap[child]["tie_break"]):
            child += 1
        if not _before(heap[child], heap[last]["key"], heap[last]["tie_break"]):
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = heap[last]
    return item
