import numpy as np
from obspy.io.sac import SACTrace

from seisdesk.io.gathering import gather_events
from seisdesk.io.sites import gather_stations
from seisdesk.model.times import parse_time
from tests.support.tables import contents_of


def write(folder, code, channel, year, **header):
    clock = {"nzyear": year, "nzjday": 1, "nzhour": 0, "nzmin": 0, "nzsec": 0, "nzmsec": 0}
    trace = SACTrace(data=np.zeros(900, np.float32), delta=0.1, b=-20, kstnm=code, kcmpnm=channel, **clock, **header)
    trace.write(str(folder / f"{year}.{code}.{channel}"))


def test_headers_make_events_and_a_station_that_moved(tmp_path):
    origin = {"o": -2, "evla": -10.5, "evlo": -70.25, "evdp": 12000}
    for channel in "ZN":
        write(tmp_path, "A", channel, 1968, a=0, ka="IPD1", t0=3.5, t5=9, stla=1, stlo=2, stel=-40, stdp=10, **origin)
    write(tmp_path, "B", "Z", 1968, t1=4, kt1="Pn", **origin)
    write(tmp_path, "A", "Z", 2001, a=1, stla=1.5, stlo=2)
    write(tmp_path, "B", "Z", 2001, a=7)
    contents = contents_of(tmp_path)
    old, new = gather_events(contents)
    assert [[pick.label for pick in event.picks] for event in (old, new)] == [
        ["P at A", "S at A", "Pn at B"],
        ["P at A", "P at B"],
    ]
    assert (old.picks[0].time_ns, old.picks[0].polarity, old.picks[0].uncertainty_s) == (
        parse_time("1968-01-01"),
        "down",
        0.1,
    )
    assert [(origin.latitude, origin.depth_km) for origin in old.reported] == [(-10.5, 12)]
    moved = parse_time("2000-12-31T23:59:40")
    assert [(s.latitude, s.depth_km, s.start_ns, s.end_ns) for s, _ in gather_stations(contents)] == [
        (1, 0.05, None, moved),
        (1.5, 0, moved, None),
    ]
