import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisdesk.io.tables.timestamps import TimeError, parse_times


def parsed(*cells, exact=True):
    return parse_times(pl.Series(cells), exact).to_list()


def ns(text):
    return int(np.datetime64(text, "ns").astype(np.int64))


@given(st.integers(-(9 * 10**18), 9 * 10**18), st.sampled_from(["Z", "", "+00:00"]))
def test_nanoseconds_survive(time_ns, zone):
    assert parsed(f"{np.datetime64(time_ns, 'ns')}{zone}") == [time_ns]


@pytest.mark.parametrize(
    "text",
    [
        "2024/01/31 13:04:05.25",
        "2024-01-31T22:04:05.25+09:00",
        "2024-01-31 09:34:05,25 -0330",
        "20240131T130405.25",
        "31.01.2024 13:04:05.25 UTC",
        "1/31/2024 1:04:05.25 PM",
        "Jan 31, 2024 13:04:05.25",
        "31-JAN-2024 13:03:65.25",
        "2024-01-31 １３:04:05.２５",
    ],
)
def test_spellings(text):
    assert parsed(text) == [ns("2024-01-31T13:04:05.25")]


@pytest.mark.parametrize("zone", ["Z", ""])
def test_second_60_runs_into_the_next_minute(zone):
    assert parsed(f"2016-12-31T23:59:60.5{zone}") == [ns("2017-01-01T00:00:00.5")]


def test_another_row_settles_the_order_of_day_and_month():
    assert parsed("01/02/2024", "13/02/2024", "", exact=False) == [ns("2024-02-01"), ns("2024-02-13"), None]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("01/02/2024 10:00:00", "day or month"),
        ("24-01-31 10:00:00", "four-digit year"),
        ("2023-02-29T10:00:00Z", "calendar"),
        ("2024-01-115 10:00:00", "calendar"),
        ("2024-01-31 10:00", "no seconds"),
        ("2024-01-31 10:61:00", "time of day"),
        ("2024-01-31 ١٠:00:00.٥", "not a time"),
        ("9999-01-31T10:00:00Z", "between the years"),
        ("53:27.7", "not a time"),
        ("1706706245.25", "not a time"),
    ],
)
def test_doubtful_time_is_refused(text, cause):
    with pytest.raises(TimeError, match=cause) as caught:
        parsed("2024-01-31T13:04:05Z", text)
    assert caught.value.row == 1
