"""Records of significant wave height."""

import csv
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from fgsp._files.atomic import PathLike


@dataclass(frozen=True)
class WaveRecord:
    start: datetime
    step_h: float
    height_m: NDArray[np.float64]  # NaN in gaps


def load_waves(path: PathLike) -> WaveRecord:
    with open(path, encoding="utf-8-sig") as file:
        header, *rows = [row for row in csv.reader(file) if row and not row[0].startswith("#")]
    column = header.index("hs" if "hs" in header else "swh")
    seconds = np.array([row[0] for row in rows], dtype="datetime64[s]").astype(np.int64)
    step = int(np.diff(seconds).min())
    height = np.full((seconds[-1] - seconds[0]) // step + 1, np.nan)
    height[(seconds - seconds[0]) // step] = [float(row[column] or "nan") for row in rows]
    return WaveRecord(datetime.fromtimestamp(int(seconds[0]), UTC), step / 3600, height)
