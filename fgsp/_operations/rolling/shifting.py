"""Moving hour 0 while all else keeps its date.

Hours are kept to whole seconds and volumes on board to litres where they can be, so that a workbook can
show them as dates and in barrels.
"""

from collections.abc import Iterable
from math import floor, inf
from typing import Any, TypeVar

from fgsp._model.base import Record

R = TypeVar("R", bound=Record)
M3_DIGITS = 3
MINUTE_H = 1 / 60  # a sheet gives hours to the minute
SECOND_H = 1.5 / 3600  # with room for rounding
_NOISE_S = 1e-4


def tidy_h(hours: float) -> float:
    """Without the noise of a subtraction."""
    seconds = round(hours * 3600)
    return seconds / 3600 if abs(hours * 3600 - seconds) < _NOISE_S else round(hours, 9)


def whole_seconds(hours: float) -> float:
    """Rounded down, so that a ship or a berth is never free later than the plan counts on."""
    return floor(hours * 3600 + _NOISE_S) / 3600


def updated(record: R, **fields: Any) -> R:
    """Fields that do not change stay unset, and so out of the file."""
    return record.model_copy(update={key: new for key, new in fields.items() if new != getattr(record, key)})


def shifted(record: R, by_h: float, *keys: str, least_h: float = -inf) -> R:
    hours = {key: hour for key in keys if (hour := getattr(record, key)) is not None}
    return updated(record, **{key: max(tidy_h(hour - by_h), least_h) for key, hour in hours.items()})


def periods_ahead(periods: Iterable[R], by_h: float) -> tuple[R, ...]:
    """Those that have not ended. One that is under way now begins at the start."""
    ahead = (p for p in periods if (to_h := dict(p)["to_h"]) is None or to_h > by_h)
    return tuple(shifted(period, by_h, "from_h", "to_h", least_h=0.0) for period in ahead)
