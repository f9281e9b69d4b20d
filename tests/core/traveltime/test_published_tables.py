"""Spherical travel times against the JMA2001 table and ObsPy's TauP."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from obspy.taup import TauPyModel
from obspy.taup.taup_time import TauPTime

from seisdesk import read_model, travel_times

KM_PER_DEGREE = 6371 * np.pi / 180


def test_jma2001(data):
    model, table = read_model(data / "jma2001" / "model-top-100km.csv"), np.loadtxt(data / "jma2001" / "tjma2001")
    table = table[(table[:, 2] <= 50) & (table[:, 3] <= 300)]
    assert len(table) > 1000
    for depth in np.unique(table[:, 2]):
        rows = table[table[:, 2] == depth]
        for column, phase in enumerate("PS"):
            assert_allclose(travel_times(model, phase, rows[:, 3], depth).time_s, rows[:, column], atol=0.01, rtol=0)


def taup_arrivals(name, phases, depth, distances):
    calculator = TauPTime(TauPyModel(name).model, phases, depth, 0.0)
    calculator.run()
    for distance in distances:
        calculator.calc_time(distance / KM_PER_DEGREE)
        yield calculator.arrivals[0]


@pytest.mark.parametrize("name", ["iasp91", "ak135", "jb"])
@pytest.mark.parametrize("depth", [0, 12, 40, 191, 450, 700])
@pytest.mark.parametrize("wave", "PS")
def test_first_arrivals_match_taup(name, depth, wave):
    distances = [5, 60, 180, 500, 1000, 1500, 1800, 2000]
    expected = [arrival.time for arrival in taup_arrivals(name, [wave.lower(), wave, wave + "n"], depth, distances)]
    assert_allclose(travel_times(read_model(name), wave, distances, depth).time_s, expected, atol=0.05, rtol=0)


@pytest.mark.parametrize(
    ("phase", "taup_phases", "depth", "distances"),
    [
        ("P", ["p", "P"], 191, [50, 400, 1200]),
        ("S", ["s", "S"], 600, [100, 900]),
        ("PmP", ["PvmP"], 10, [10, 80, 200]),
        ("SmP", ["SvmP"], 10, [10, 80]),
        ("pP", ["pP"], 100, [3500, 5000]),
        ("sP", ["sP"], 100, [900, 3500]),
    ],
)
def test_angles_and_later_phases_match_taup(phase, taup_phases, depth, distances):
    expected = list(taup_arrivals("iasp91", taup_phases, depth, distances))
    found = travel_times(read_model("iasp91"), phase, distances, depth)
    assert_allclose(found.time_s, [arrival.time for arrival in expected], atol=0.05, rtol=0)
    assert_allclose(found.takeoff_deg, [arrival.takeoff_angle for arrival in expected], atol=0.5)
    assert_allclose(found.slowness_s_km, [arrival.ray_param / 6371 for arrival in expected], atol=5e-4)


def test_mikumos_apparent_velocity():
    found = travel_times(read_model("jb"), "P", 76.5 * KM_PER_DEGREE, 565)
    assert 1 / found.slowness_s_km == pytest.approx(20.4, abs=0.15)
