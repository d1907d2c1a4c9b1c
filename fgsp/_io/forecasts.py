"""Wave forecasts: any record of waves, or the JSON of Open-Meteo's marine API."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path
from typing import Any

import numpy as np

from fgsp._io.formats.atomic import PathLike
from fgsp._io.formats.documents import read_document
from fgsp._io.parsing.notices import quoted
from fgsp._io.waves import WaveRecord, load_waves, on_a_grid
from fgsp._model.errors import InputError

_SECTIONS = ("hourly", "minutely_15", "daily")  # the first with wave heights is read
_METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048}
_MOST_OFFSET_S = 18 * 3600
_HIGHEST_M = 30  # over any sea state on record


@dataclass(frozen=True)
class Forecast:
    """Wave heights for FPSO `place`; with none, for every FPSO."""

    waves: WaveRecord
    place: str | None = None
    source: str = "the forecast"  # for messages
    # Latitude and longitude, if it is one of several points. It then serves the FPSOs that it is nearest to.
    point: tuple[float, float] | None = None


def load_forecast(path: PathLike, place: str | None = None) -> tuple[Forecast, ...]:
    """Read what `load_waves` reads, or Open-Meteo's JSON, which may hold several points."""
    path = Path(path)
    if not _is_json(path):
        return (Forecast(load_waves(path), place, str(path)),)
    document = read_document(path)
    if not isinstance(document, list) or len(document) < 2:
        only = document[0] if isinstance(document, list) and document else document
        return (Forecast(_waves(str(path), only), place, str(path)),)
    located = [(f"{path}, point {number}", point) for number, point in enumerate(document, 1)]
    return tuple(
        Forecast(_waves(where, point), place, str(path), _position(where, point)) for where, point in located
    )


def _is_json(path: Path) -> bool:
    """A download may have any name."""
    if path.suffix.lower() == ".json" or not path.is_file():
        return path.suffix.lower() == ".json"
    try:
        with path.open("rb") as file:
            return file.read(100).lstrip(b"\xef\xbb\xbf[ \t\r\n").startswith(b"{")
    except OSError:
        return False  # reading it will say why


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e12


def _position(where: str, point: dict[str, Any]) -> tuple[float, float]:
    if not (_is_number(point.get("latitude")) and _is_number(point.get("longitude"))):
        raise InputError(f"{where}: needs its 'latitude' and 'longitude', since there are several points.")
    return point["latitude"], point["longitude"]


def _height_keys(section: Any) -> list[str]:
    """Each model asked for adds its name, and a day's highest adds '_max'."""
    return [key for key in section if key.startswith("wave_height")] if isinstance(section, dict) else []


def _waves(where: str, point: Any) -> WaveRecord:
    point = point if isinstance(point, dict) else {}
    if point.get("error"):
        raise InputError(f"{where}: holds Open-Meteo's error {quoted(point.get('reason'))}. Fetch it again.")
    name = next((name for name in _SECTIONS if _height_keys(point.get(name))), None)
    if name is None:
        raise InputError(f"{where}: has no hourly.wave_height. Ask Open-Meteo for hourly=wave_height.")
    section, units = point[name], point.get(f"{name}_units")
    offset_s = point.get("utc_offset_seconds", 0)
    if not _is_number(offset_s) or abs(offset_s) > _MOST_OFFSET_S:
        raise InputError(f"{where}: utc_offset_seconds must be a number of seconds, such as 3600.")
    if not isinstance(times := section.get("time"), list):
        raise InputError(f"{where}: {name}.time must be a list of times.")
    seconds = [_second(f"{where}: {name}.time[{i}]", time, offset_s) for i, time in enumerate(times)]
    models = [
        _heights_m(
            f"{where}: {name}.{key}", section[key], isinstance(units, dict) and units.get(key), len(times)
        )
        for key in _height_keys(section)
    ]
    return on_a_grid(where, np.array(seconds, dtype=np.int64), np.fmax.reduce(np.array(models)))


def _second(where: str, time: Any, offset_s: float) -> int:
    """Text is on the clock of the file's one offset. A number is Unix time, which has none."""
    try:
        moment = datetime.fromtimestamp(time, UTC) if _is_number(time) else datetime.fromisoformat(time)
        local = timezone(timedelta(seconds=offset_s))
        return round(moment.replace(tzinfo=moment.tzinfo or local).astimezone(UTC).timestamp())
    except (TypeError, ValueError, OverflowError, OSError):
        raise InputError(f"{where}: {quoted(time)} is not a time such as 2027-01-04T06:00.") from None


def _heights_m(where: str, values: Any, unit: Any, count: int) -> list[float]:
    if (metres := _METRES_PER_UNIT.get(str(unit or "m"))) is None:
        raise InputError(f"{where}: is in {quoted(unit)}. Give it in m or ft.")
    if not isinstance(values, list) or len(values) != count:
        raise InputError(f"{where}: must be a list with a height for each of the {count:,} times.")
    for i, value in enumerate(values):
        if value is not None and not (_is_number(value) and 0 <= value * metres <= _HIGHEST_M):
            raise InputError(f"{where}[{i}]: {quoted(value)} is not a wave height. Give a number, or null.")
    return [math.nan if value is None else value * metres for value in values]
