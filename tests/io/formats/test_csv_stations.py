import pytest

from seisdesk import InputError, Station, read_stations
from tests.support.tables import written


def test_every_column(tmp_path):
    text = (
        "network,station,latitude,longitude,elevation_m,sensor_depth_m,start,end\n"
        "XX,A,35.5,350,120,30,1970-01-02,1970-01-03\nXX,A,35.6,350,,,1970-01-03,\n"
    )
    day = 86400 * 10**9
    assert read_stations(written(tmp_path, text)) == [
        Station("A", 35.5, -10, 120, network="XX", sensor_depth_m=30, start_ns=day, end_ns=2 * day),
        Station("A", 35.6, -10, network="XX", start_ns=2 * day),
    ]


def test_elevation_in_kilometres(tmp_path):
    assert read_stations(written(tmp_path, "sta,lat,lon,Elevation (km)\nA,1,2,1.25\n"))[0].elevation_m == 1250


def test_repeated_row_and_far_end_date_are_harmless(tmp_path):
    [station] = read_stations(written(tmp_path, "sta,lat,lon,end\n" + "A,1,2,2599-12-31T23:59:59\n" * 2))
    assert station.span_ns == Station("A", 1, 2).span_ns


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("sta,lat,lon\nA,1,2\nB,134,35\n", "line 3: latitude 134 of B"),
        ("sta,lat,lon\nA,1,2\nA,1,3\n", "line 3: A is listed twice"),
        ("sta,lat,lon,elevation\nA,1,2,0\nB,1,3,1.25\n", "line 3: elevation 1.25 could be metres or kilometres"),
        ("sta,lat,lon,start,end\nA,1,2,2020-01-01,2019-01-01\n", "line 2: the epoch of A ends before"),
    ],
)
def test_complaints(tmp_path, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_stations(written(tmp_path, text))
