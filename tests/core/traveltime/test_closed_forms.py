"""Flat-earth travel times against textbook formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq, minimize_scalar

from seisdesk import Layer, VelocityModel, travel_times

DISTANCES = np.array([0, 0.01, 0.7, 5, 23, 60, 140, 300.0])
HALF_SPACE = VelocityModel((Layer(0, 5.9, 3.5),), flat_earth=True)
ONE_LAYER = VelocityModel((Layer(0, 6.0, 3.5), Layer(30, 8.0, 4.6)), flat_earth=True)


@pytest.mark.parametrize("depth", [-1.5, 0, 0.003, 7.3, 120])
@pytest.mark.parametrize("elevation_m", [0, 2100, -900])
@pytest.mark.parametrize(("phase", "speed"), [("P", 5.9), ("S", 3.5)])
def test_half_space(phase, speed, depth, elevation_m):
    found = travel_times(HALF_SPACE, phase, DISTANCES[1:], depth, elevation_m=elevation_m)
    rise = depth + elevation_m / 1000
    assert_allclose(found.time_s, np.hypot(DISTANCES[1:], rise) / speed, atol=1e-5)
    assert_allclose(found.takeoff_deg, np.degrees(np.arctan2(DISTANCES[1:], -rise)), atol=0.02)


def test_uniform_sphere_gives_the_chord():
    distances, radius = np.array([0, 10, 500, 2000, 6000.0]), 6371 - 300
    chord = np.sqrt(6371**2 + radius**2 - 2 * 6371 * radius * np.cos(distances / 6371))
    assert_allclose(travel_times(VelocityModel((Layer(0, 8, 4),)), "P", distances, 300).time_s, chord / 8, atol=0.02)


@pytest.mark.parametrize("depth", [0, 12, 29.9])
@pytest.mark.parametrize(("wave", "upper", "lower"), [("P", 6.0, 8.0), ("S", 3.5, 4.6)])
def test_head_wave_and_crossover(wave, upper, lower, depth):
    critical, legs = np.arcsin(upper / lower), 60 - depth
    head = np.where(legs * np.tan(critical) <= DISTANCES, DISTANCES / lower + legs * np.cos(critical) / upper, np.nan)
    direct = np.hypot(DISTANCES, depth) / upper
    for branch, expected in ("n", head), ("g", direct), ("", np.fmin(head, direct)):
        assert_allclose(travel_times(ONE_LAYER, wave + branch, DISTANCES, depth).time_s, expected, atol=1e-4)


@pytest.mark.parametrize("depth", [0, 4.4, 25])
def test_linear_gradient(depth):
    model, distances = VelocityModel((Layer(0, 4.0, 2.3, 0.06, 0.03),), flat_earth=True), DISTANCES[:-1]
    expected = np.arccosh(1 + 0.06**2 * (distances**2 + depth**2) / (2 * 4.0 * (4.0 + 0.06 * depth))) / 0.06
    assert_allclose(travel_times(model, "P", distances, depth).time_s, expected, atol=2e-4)


@pytest.mark.parametrize(
    ("phase", "mirror", "speed"), [("PmP", 30, 6.0), ("SmS", 30, 3.5), ("S17.5S", 17.5, 3.5), ("Pv12P", 12, 6.0)]
)
def test_reflection_comes_from_the_mirror_image(phase, mirror, speed):
    found = travel_times(ONE_LAYER, phase, DISTANCES, 8, elevation_m=500)
    assert_allclose(found.time_s, np.hypot(DISTANCES, 2 * mirror - 8 + 0.5) / speed, atol=1e-4)


@pytest.mark.parametrize(("phase", "down", "up"), [("SmP", 3.5, 6.0), ("PmS", 6.0, 3.5)])
@pytest.mark.parametrize("distance", [1, 30, 120])
def test_conversion_takes_the_path_of_least_time(phase, down, up, distance):
    least = minimize_scalar(lambda x: np.hypot(x, 22) / down + np.hypot(distance - x, 30) / up, bounds=(0, distance))
    assert travel_times(ONE_LAYER, phase, distance, 8).time_s == pytest.approx(least.fun, abs=1e-3)


def test_sp_exists_only_beyond_the_critical_distance():
    critical = np.arcsin(3.5 / 5.9)
    distances = np.array([0, 0.98 * 5 * np.tan(critical), 1.02 * 5 * np.tan(critical), 20, 80])
    expected = np.where([0, 0, 1, 1, 1], distances / 5.9 + 5 * np.cos(critical) / 3.5, np.nan)
    assert_allclose(travel_times(HALF_SPACE, "SP", distances, 5).time_s, expected, atol=1e-4)


def delay(later, first, distance, depth):
    return (
        travel_times(HALF_SPACE, later, distance, depth).time_s
        - travel_times(HALF_SPACE, first, distance, depth).time_s
    )


def test_tsukudas_sp_delay():
    assert_allclose(delay("SP", "P", [20, 30], 5), [1.05, 1.08], atol=0.005)


def test_tsukudas_ohara_reflector():
    assert delay("S21.85S", "S", 42.9, 12.5) < 2.4 < delay("S21.95S", "S", 42.9, 12.5)


def test_tsukudas_depth_from_sxp():
    assert brentq(lambda depth: delay("S16P", "S", 30, depth) - 0.6, 0, 10, xtol=0.01) == pytest.approx(2, abs=0.5)
