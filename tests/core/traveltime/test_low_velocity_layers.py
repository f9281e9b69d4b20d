"""First arrivals against the shortest path through a graph, which knows nothing of rays."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from seisdesk import Layer, VelocityModel, travel_times

ACROSS = np.linspace(0, 60, 601)


def shortest_times(tops, speeds, source, sensor):
    """Nodes lie along every boundary, and straight segments join them within a layer."""
    levels = np.unique([*tops, source, sensor])
    below = np.asarray(speeds)[np.searchsorted(tops, levels, side="right") - 1]
    along = np.maximum(below, np.append(0, below[:-1]))
    apart = np.abs(ACROSS[:, None] - ACROSS)
    times = np.full((len(levels), len(ACROSS)), np.inf)
    times[np.searchsorted(levels, source), 0] = 0
    for step in 1, -1, 1, -1:
        for k in range(len(levels))[::step]:
            times[k] = (times[k] + apart / along[k]).min(axis=1)
            if 0 <= k + step < len(levels):
                crossing = np.hypot(apart, levels[k + step] - levels[k]) / below[min(k, k + step)]
                times[k + step] = np.minimum(times[k + step], (times[k] + crossing).min(axis=1))
    return times[np.searchsorted(levels, sensor)]


def check(tops, speeds, source, sensor):
    model = VelocityModel([Layer(top, vp, vp / 1.8) for top, vp in zip(tops, speeds, strict=True)], flat_earth=True)
    found = travel_times(model, "P", ACROSS, source, elevation_m=-1000 * sensor).time_s
    expected = shortest_times(tops, speeds, source, sensor)
    assert_allclose(found, expected, atol=0.004)
    assert (found <= expected + 2e-4).all(), "the graph's paths are real ones, so none may be quicker"


@pytest.mark.parametrize("source", [0, 2, 4, 6, 9, 11, 20])
@pytest.mark.parametrize("sensor", [0, 7])
def test_slow_layer_under_a_fast_lid(source, sensor):
    check([0, 1, 4, 9, 14], [4.0, 6.2, 4.8, 5.9, 6.8], source, sensor)


@given(st.lists(st.integers(30, 80), min_size=4, max_size=4), st.integers(0, 14), st.integers(0, 8))
def test_layers_in_any_order(tenths, source, sensor):
    check([0, 2, 5, 10], [tenth / 10 for tenth in tenths], source, sensor)


def test_shadow_is_filled_by_the_wave_along_the_fastest_depth():
    model = VelocityModel((Layer(0, 5, 2.9, 0.1, 0.05), Layer(10, 6, 3.4, -0.05, -0.03)), flat_earth=True)
    cosine = np.sqrt(1 - (5 / 6) ** 2)
    edge_km, edge_s = 2 * 6 * cosine / 0.1, 2 * np.arctanh(cosine) / 0.1
    beyond = np.array([1, 50, 200])
    assert_allclose(travel_times(model, "P", edge_km + beyond, 0).time_s, edge_s + beyond / 6, atol=1e-3)
