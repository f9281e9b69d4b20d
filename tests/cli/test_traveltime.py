import json

import pytest

from seisdesk.cli.main import main

COMMAND = ["traveltime", "--model=half-space", "--flat-earth", "--depth=3"]


def test_json(capsys):
    assert main([*COMMAND, "--distance", "3", "--elevation=1000", "--json"]) == 0
    times = {arrival["phase"]: arrival["time_s"] for arrival in json.loads(capsys.readouterr().out)["arrivals"]}
    assert times == pytest.approx({"P": 5 / 6.05, "S": 5 / 3.538})


def test_text(capsys):
    assert main([*COMMAND, "--distance", "0", "8", "--reflector=4.5", "--phase", "PxP"]) == 0
    assert [line.split()[2] for line in capsys.readouterr().out.splitlines()] == ["time_s", "0.992", "1.653"]


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--distance=1", "--phase=SP"], 1, "no such ray"),
        (["--distance=1", "--phase=Pn"], 2, "needs a Moho"),
        (["--distance=-1"], 2, "between 0 and"),
        ([], 2, "--distance"),
    ],
)
def test_failures(capsys, options, status, words):
    assert main(COMMAND + options) == status
    assert words in "".join(capsys.readouterr())
