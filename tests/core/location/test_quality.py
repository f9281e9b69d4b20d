"""The figures beside a hypocentre."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from seisdesk import Event, locate, travel_times
from tests.support.synthetic import CRUST, UNIFORM, Site

SITE = Site()


def test_gaps_are_counted_by_station():
    angles = np.radians([10, 50, 130, 200, 310, 310])
    stations = SITE.stations(np.c_[np.sin(angles), np.cos(angles)] * np.c_[[8, 20, 15, 25, 12, 12]])
    origin = locate([SITE.event(stations, (0, 0, 9))], stations, CRUST)[0].origin
    assert (origin.gap_deg, origin.secondary_gap_deg, origin.nearest_km) == pytest.approx((110, 180, 8), abs=0.1)
    assert (origin.stations_used, origin.picks_used) == (5, 12)


def test_excluded_station_opens_the_gap():
    stations = SITE.stations([(0, 10), (10, 0), (0, -10), (-10, 0)])
    picks = [replace(pick, excluded=pick.station == "S0") for pick in SITE.event(stations, (0, 0, 9)).picks]
    origin = locate([Event("e", tuple(picks))], stations, CRUST)[0].origin
    assert (origin.gap_deg, origin.secondary_gap_deg) == pytest.approx((180, 270), abs=0.1)


def test_takeoff_in_a_uniform_medium_points_at_the_station():
    stations = SITE.ring()
    arrivals = locate([SITE.event(stations, (3, -4, 10), UNIFORM)], stations, UNIFORM)[0].arrivals
    distances = np.array([arrival.distance_km for arrival in arrivals])
    assert_allclose([arrival.takeoff_deg for arrival in arrivals], np.degrees(np.arctan2(distances, -10)), atol=0.2)


def test_takeoff_of_direct_and_head_waves():
    stations = SITE.stations([(2, 3), (-12, 5), (8, -20), (200, 30), (-150, 160), (0, -260)])
    arrivals = locate([SITE.event(stations, (0, 0, 12), phases=("P",))], stations, CRUST)[0].arrivals
    exact = travel_times(CRUST, "P", [arrival.distance_km for arrival in arrivals], 12).takeoff_deg
    assert_allclose([arrival.takeoff_deg for arrival in arrivals], exact, atol=0.5)
    assert arrivals[-1].takeoff_deg == pytest.approx(np.degrees(np.arcsin(6.1 / 7.9)), abs=0.5)


def test_residuals_are_observed_minus_computed():
    stations = SITE.ring()
    [solution] = locate([SITE.event(stations, (3, -4, 10), rng=np.random.default_rng(2))], stations, CRUST)
    origin, residuals = solution.origin, [arrival.residual_s for arrival in solution.arrivals]
    expected = [
        (pick.time_ns - origin.time_ns) / 1e9
        - travel_times(CRUST, pick.phase, arrival.distance_km, origin.depth_km).time_s
        for pick, arrival in zip(solution.event.picks, solution.arrivals, strict=True)
    ]
    assert_allclose(residuals, expected, atol=0.003)
    assert origin.rms_s == pytest.approx(np.sqrt(np.mean(np.square(residuals))), rel=1e-4)
