"""Wave records: a gap is never taken for calm."""

from datetime import UTC, datetime

import numpy as np
import pytest

from fgsp._io.waves import load_waves
from tests.io.cases import SHARED, needs_shared, problems_of, write_rows


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "w.csv").write_text(text)
        return load_waves(tmp_path / "w.csv")

    return from_text


def test_gaps_and_fill_values(read):
    heights = ["1.5", "", "NaN", "-999", "99.0", "9.97e36", "MM", "0"]
    rows = "".join(f"2000-01-01 {hour:02}:00,{height}\n" for hour, height in enumerate(heights))
    record = read(f"time,hs\n2000-01-01 09:00,2\n{rows}")
    assert (record.start, record.step_h) == (datetime(2000, 1, 1, tzinfo=UTC), 1)
    np.testing.assert_equal(record.height_m, [1.5, *[np.nan] * 6, 0, np.nan, 2])


@pytest.mark.parametrize(
    "text",
    [
        "#site,1\ntime,hs_sea,hs\n2000-01-13T00:00Z,9,1.524\n2000-01-13T03:00Z,9,3.048\n",
        "Date;Time;SWH (m)\n13/01/2000;00:00;1,524\n13/01/2000;03:00;3,048\n",
        "Time (UTC-03:00),Wave height (ft)\n2000-01-12 21:00,5\n\n2000-01-13 00:00,10\n",
        "time,Hs\n,cm\n2000-01-13 00:00,152.4\n2000-01-13 03:00,304.8\n",
    ],
)
def test_forms(read, text):
    record = read(text)
    assert (record.start, record.step_h) == (datetime(2000, 1, 13, tzinfo=UTC), 3)
    assert record.height_m == pytest.approx([1.524, 3.048])


def test_a_workbook(tmp_path):
    rows = [
        ["time", "hs"],
        *([datetime(2000, 1, 1, hour), height] for hour, height in enumerate([1, "#N/A", 3])),
    ]
    np.testing.assert_equal(load_waves(write_rows(tmp_path / "w.xlsx", rows)).height_m, [1, np.nan, 3])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("time,tp\n2000-01-01,1\n", "'hs' or 'swh'"),
        ("time,hs\n2000-01-01,1\n", "two times at least"),
        ("time,hs\n2000-01-01,1\n2000-01-02,high\n", "row 3, column B 'hs'"),
        ("time,hs\n2000-01-01,1,5\n", "more cells than the header"),
        ("time,hs\n01/02/2000,1\n02/02/2000,1\n", "ambiguous"),
        ("time,hs\n2000-01-01,1\n2000-01-01,2\n2000-01-02,2\n", "two heights"),
        ("time,hs\n2000-01-01 00:00,1\n2000-01-01 00:01,1\n2900-01-01,1\n", "over the limit"),
    ],
)
def test_refused(read, text, said):
    assert said in problems_of(read, text)[0]


@needs_shared
@pytest.mark.parametrize(
    ("name", "hours", "first"),
    [("nora3-north-sea-2000", 8784, 0.79), ("era5-south-china-sea-2000-2010", 96432, 1.33)],
)
def test_public_hindcasts(name, hours, first):
    record = load_waves(SHARED / f"public/waves/{name}.csv")
    assert (len(record.height_m), record.height_m[0], record.step_h) == (hours, first, 1)
