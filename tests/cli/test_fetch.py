import pytest

from seisdesk.cli.main import main
from tests.support.tables import contents_of


@pytest.fixture
def fetch(server, tmp_path, capsys):
    def run(*options, address=server.address):
        times = "--start=2023-11-14T22:13:00", "--end=2023-11-15T07:15:00+09:00"
        status = main(["fetch", address, *options, *times, f"--out={tmp_path / 'out'}"])
        return status, capsys.readouterr().err, sorted(path.name[:6] for path in tmp_path.glob("out/*"))

    return run


def test_all_three_services(fetch, server, tmp_path):
    status, _, _ = fetch(
        "stations", "events", "waveforms", "--region", "1", "2", "111.195", "--channel=HH?", "--magnitude=2"
    )
    times = {"starttime": "2023-11-14T22:13:00.000000", "endtime": "2023-11-14T22:15:00.000000"}
    region = {"latitude": "1.0", "longitude": "2.0", "maxradius": "1.0", **times}
    assert server.requests == [
        ("station", {**region, "network": "*", "station": "*", "location": "*", "channel": "HH?", "level": "response"}),
        ("event", {**region, "minmagnitude": "2.0", "includearrivals": "true"}),
        ("dataselect", f"XX A * HH? {' '.join(times.values())}\n"),
    ]
    assert (status, contents_of(tmp_path / "out").kinds) == (0, {"stations", "picks", "waveforms"})


@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [
        (204, 1, "the server has none"),
        ("empty", 1, "the server has none"),
        (404, 2, "no such service"),
        (413, 2, "too large"),
        (500, 2, "the server failed (HTTP 500: Error: the reason)"),
        ("page", 2, "a web page"),
        ("cut", 2, "cut short"),
        ("silence", 2, "no answer within 0.3 s"),
        ("stall", 2, "no answer within 0.3 s"),
    ],
)
def test_a_failure_is_explained_and_leaves_no_file(fetch, server, fault, status, words):
    server.faults["station"] = fault
    found, said, files = fetch("stations", *["--timeout=0.3"] * ("no answer" in words))
    assert (found, files) == (status, [])
    assert words in said


def test_what_does_come_is_kept(fetch, server):
    server.faults |= {"event": "no picks", "dataselect": 503}
    status, said, files = fetch("events", "waveforms", "--station=A")
    assert (status, files) == (0, ["events"])
    assert "Skipped the picks" in said
    assert "unavailable" in said


def test_bad_requests_are_not_sent(fetch, server, tmp_path):
    assert "not a server's address" in fetch("stations", address=tmp_path.as_uri())[1]
    assert "name a network or stations" in fetch("waveforms")[1]
    assert server.requests == []
