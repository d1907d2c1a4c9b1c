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
        "time,wvht\nUTC,m\n2000-01-13T00:00:00Z,1.524\n2000-01-13T03:00:00Z,3.048\n",
        "time,hs\nEurope/Oslo,m\n2000-01-13 01:00,1.524\n2000-01-13 04:00,3.048\n",
        "datetime,waveheight\n2000-01-13T00:00:00Z,1.524\n2000-01-13T03:00:00Z,3.048\n",
        "Year,Month,Day,Hour,Hs\n2000,1,12,24,1.524\n2000,1,13,3,3.048\n",
        "time  Hs (m)\n2000-01-13 00:00  1.524\n2000-01-13 03:00  3.048\n",
        # As NDBC and NORA10 lay theirs out.
        "#YY  MM DD hh mm WSPD WVHT\n#yr  mo dy hr mn m/s m\n"
        "2000 01 13 03 00 9 3.048\n2000 01 13 00 00 MM 1.524\n",
        " WAM WIND AND WAVES\n LATITUDE: 56.5, LONGITUDE: 3.2\n YEAR M D H W10 HS TP HS TP HS TP\n"
        " 2000 1 13 0 8.1 1.524 6 0.5 4 1.4 9\n 2000 1 13 3 8.3 3.048 6 0.6 4 2.9 9\n",
    ],
)
def test_forms(read, text):
    record = read(text)
    assert (record.start, record.step_h) == (datetime(2000, 1, 13, tzinfo=UTC), 3)
    assert record.height_m == pytest.approx([1.524, 3.048])


def test_a_buoy_that_logs_waves_less_often_than_wind(read):
    rows = [f"98 08 01 {step // 6} {step % 6 * 10} {99.0 if step % 6 != 1 else step}\n" for step in range(30)]
    rows += [f"98 08 01 {hour} 10 2\n" for hour in (5, 6)]
    record = read("YY MM DD hh mm WVHT\n" + "".join(rows))
    assert (record.start, record.step_h) == (datetime(1998, 8, 1, 0, 10, tzinfo=UTC), 1)
    assert list(record.height_m) == [1, 7, 13, 19, 25, 2, 2]


@needs_shared
def test_a_public_buoy_record():
    heights = load_waves(SHARED / "public/waves/ndbc-46097.txt").height_m
    assert list(heights[~np.isnan(heights)]) == [1.07, 0.95, 1.01]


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
