"""Locating from each network's own files, against the answers published with them."""

import numpy as np
import pytest
from pyproj import Geod

from seisdesk.cli.main import main
from tests.support.tables import contents_of, rows_of

ALASKA = "alaska", "station_coordinates.txt", "*.obs", "model.csv"
FOURTH = 61.4663, -149.9516, 36.7
CORINTH = "corinth", "dataless/*", "*.phs", "model.csv"


def locate(data, tmp_path, name, *patterns):
    files = (sorted(map(str, (data / name).glob(pattern))) for pattern in patterns)
    options = [
        word
        for option, paths in zip(("--stations", "--picks", "--model"), files, strict=True)
        for word in (option, *paths)
    ]
    assert main(["locate", *options, f"--out={tmp_path / 'out.csv'}"]) == 0
    return rows_of(tmp_path / "out.csv")


def apart_km(row, latitude, longitude):
    return Geod(ellps="WGS84").inv(float(row["longitude"]), float(row["latitude"]), longitude, latitude)[2] / 1000


@pytest.mark.parametrize(
    ("files", "place", "answer", "limits_km"),
    [
        (CORINTH, 0, (38.4135, 21.9110, 7.63), (1.5, 3)),
        (CORINTH, 1, (38.4035, 21.9708, 7.11), (1.5, 3)),
        (("geysers", "allseed.sta", "testone.phs", "gey.crh"), 0, (38.8137, -122.8162, 2.45), (1.5, 3)),
        (ALASKA, 0, (61.3359, -149.9489, 44.9), (3, 5)),
        pytest.param(ALASKA, 3, FOURTH, (3, 5), marks=pytest.mark.xfail(reason="a known miss", strict=True)),
    ],
)
def test_hypocentres(data, tmp_path, files, place, answer, limits_km):
    row = locate(data, tmp_path, *files)[place]
    assert apart_km(row, *answer[:2]) < limits_km[0]
    assert abs(float(row["depth_km"]) - answer[2]) < limits_km[1]


def test_alaskas_fourth_event_has_errors_that_hold_the_known_answer(data, tmp_path):
    row = locate(data, tmp_path, *ALASKA)[3]
    assert apart_km(row, *FOURTH[:2]) < float(row["semi_minor_km"])
    assert float(row["depth_low_km"]) < FOURTH[2] < float(row["depth_high_km"])


def test_alpine_fault_epicentres_and_magnitudes(data, tmp_path):
    rows = locate(data, tmp_path, "alpine-fault", "STATION0.HYP", "REA", "STATION0.HYP")
    pairs = list(
        zip(rows, (event.reported[0] for event in contents_of(data / "alpine-fault" / "REA").events), strict=True)
    )
    assert len(pairs) == 50
    assert np.median([apart_km(row, known.latitude, known.longitude) for row, known in pairs]) < 1.5
    assert np.median([abs(float(row["ml"]) - known.magnitude) for row, known in pairs if row["ml"]]) < 0.2
