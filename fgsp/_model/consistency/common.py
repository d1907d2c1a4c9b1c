"""Walking a scenario's plain data, and the checks that several kinds of record share."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from fgsp._model.base import M3_PER_BBL
from fgsp._model.problems import InputProblem, Path, figure

Data = dict[str, Any]
Items = list[tuple[Path, Data]]
Problems = Iterator[InputProblem]

POSITIONS = (("lat", "lon"), ("x_nm", "y_nm"))


def items(data: Data, key: str, within: Path = ()) -> Items:
    return [((*within, key, i), item) for i, item in enumerate(data.get(key, ()))]


def repeated(keyed: Iterable[tuple[Path, Hashable]]) -> Iterator[tuple[Path, Hashable]]:
    seen = set()
    for path, key in keyed:
        if key is not None and key in seen:
            yield path, key
        seen.add(key)


def amount(m3: float) -> str:
    """In both units, since a file that is refused has no default to go by."""
    return f"{figure(round(m3, 1))} m³ ({m3 / M3_PER_BBL:,.0f} bbl)"


def is_over(item: Data, key: str, limit: str, tolerance: float = 0) -> bool:
    return key in item and limit in item and item[key] > item[limit] + tolerance


def backward(path: Path, item: Data, noun: str, opens: str = "from_h", closes: str = "to_h") -> Problems:
    if is_over(item, opens, closes):
        yield InputProblem(
            (*path, closes), f"the {noun} ends {figure(item[opens] - item[closes])} h before it starts."
        )


def backward_periods(path: Path, owner: Data) -> Problems:
    for key in ("closed", "off_hire", "production_changes", "consumption_changes"):
        for at, period in items(owner, key, path):
            yield from backward(at, period, "period")


def backward_delivery(path: Path, cargo: Data) -> Problems:
    return backward(path, cargo, "delivery window", "deliver_from_h", "deliver_to_h")


def half_pairs(path: Path, item: Data, pairs: Iterable[tuple[str, str]]) -> Problems:
    for pair in pairs:
        for given, other in (pair, pair[::-1]):
            if given in item and other not in item:
                yield InputProblem((*path, other), f"a value is required, since {given} is given.")


def position_kinds(item: Data) -> list[str]:
    """The flat chart first, since it is the one used where there are both."""
    return [" and ".join(pair) for pair in POSITIONS[::-1] if item.keys() & pair]
