"""Finding the source with no starting point, and saying so when the picks cannot."""

from dataclasses import replace

import numpy as np
import pytest

from seisdesk import Event, Layer, LocationSettings, VelocityModel, locate
from tests.support.synthetic import CRUST, ORIGIN_NS, UNIFORM, Site

SITE = Site()
RING = SITE.ring()
TRIANGLE = SITE.stations([(-15, -10), (18, -6), (2, 20)])
LINE = SITE.stations([(east, 0) for east in (-30, -18, -5, 8, 21, 30)])
EXACT = LocationSettings(model_error=0)


def solve(event, stations, model=CRUST, settings=None):
    return locate([event], stations, model, settings)[0]


@pytest.mark.parametrize("depth", [0.5, 2.4, 2.6, 7.9, 8.0, 8.1, 17.8, 18.3, 32.5, 34, 80])
def test_no_trap_at_layer_boundaries(depth):
    source = (3, -4, depth)
    origin = solve(SITE.event(RING, source), RING).origin
    assert SITE.miss_km(origin, source) < 0.1
    assert abs(origin.time_ns - ORIGIN_NS) < 0.01e9


@pytest.mark.parametrize("model", [CRUST, VelocityModel((Layer(0, 6.1, 3.5), Layer(6, 5.2, 3), Layer(12, 6.5, 3.7)))])
@pytest.mark.parametrize("away", [10, 40, 120])
def test_exact_times_are_fitted_inside_and_outside_the_network(away, model):
    rng = np.random.default_rng(away)
    sources = [(away * np.sin(angle), away * np.cos(angle), rng.uniform(1, 30)) for angle in range(12)]
    solutions = locate([SITE.event(RING, source, model) for source in sources], RING, model, EXACT)
    for source, solution in zip(sources, solutions, strict=True):
        assert solution.origin.rms_s < 0.015
        assert SITE.holds(solution.origin, source)[0]


@pytest.mark.parametrize(
    ("stations", "phases"), [(SITE.stations([(0, 1), (-15, -10), (18, -6), (2, 20)]), ("P",)), (TRIANGLE, ("P", "S"))]
)
def test_four_p_or_three_stations_with_s(stations, phases):
    source = (2, -1, 9)
    assert SITE.miss_km(solve(SITE.event(stations, source, UNIFORM, phases), stations, UNIFORM).origin, source) < 0.05


def test_three_p_and_one_s_say_that_nothing_checks_them():
    solution = solve(Event("e", SITE.event(TRIANGLE, (2, -1, 9), UNIFORM).picks[:4]), TRIANGLE, UNIFORM)
    assert SITE.miss_km(solution.origin, (2, -1, 9)) < 0.05
    assert "no spare pick" in solution.status


@pytest.mark.parametrize(
    ("stations", "phases", "repeats", "cause"),
    [
        ([], ("P",), 1, "too few picks"),
        (TRIANGLE, ("P",), 1, "too few picks"),
        (TRIANGLE, ("P",), 3, "too few picks"),
        (TRIANGLE[:2], ("P", "S"), 1, "too few stations"),
        (SITE.stations([(5, 5)] * 6), ("P", "S"), 1, "too few"),
        (SITE.stations([(5, 5), (-9, 0)] * 3), ("P", "S"), 1, "too few stations"),
    ],
)
def test_too_little_gives_a_reason_and_no_position(stations, phases, repeats, cause):
    solution = solve(Event("e", SITE.event(stations, (2, -1, 9), phases=phases).picks * repeats), stations)
    assert solution.origin is None
    assert solution.status.startswith(f"not located: {cause}")
    assert all(arrival.residual_s is None for arrival in solution.arrivals)


@pytest.mark.parametrize("uncertainty", ["posterior", "linear"])
@pytest.mark.parametrize(
    ("stations", "phases", "source"),
    [
        (LINE, ("P", "S"), (3, 12, 8)),
        (LINE, ("P", "S"), (3, 0, 14)),
        (LINE, ("P",), (60, 0, 5)),
        (SITE.stations([(0, 0), (0.02, 0), (0, 0.03), (0.03, 0.02)]), ("P", "S"), (10, 5, 8)),
        (SITE.stations([(20 * np.sin(a), 20 * np.cos(a)) for a in range(6)]), ("P",), (0, 0, 10)),
    ],
)
def test_degenerate_geometry_is_never_a_confident_point(stations, phases, source, uncertainty):
    event = SITE.event(stations, source, UNIFORM, phases)
    assert solve(event, stations, UNIFORM, LocationSettings(uncertainty=uncertainty)).status != "located"


def test_both_mirror_images_are_reported():
    solution = solve(SITE.event(LINE, (3, 12, 8)), LINE, settings=LocationSettings(fix_depth_km=8))
    [other] = solution.origin.other_minima
    places = sorted((SITE.offset(place) for place in (solution.origin, other)), key=lambda place: place[1])
    np.testing.assert_allclose(places, [(3, -12), (3, 12)], atol=0.1)
    assert other.probability == pytest.approx(0.5, abs=0.05)
    assert "second minimum" in solution.status


@pytest.mark.parametrize("uncertainty", ["posterior", "linear"])
def test_no_source_in_the_air(uncertainty):
    stations = [replace(station, elevation_m=200.0 * number) for number, station in enumerate(RING)]
    event = SITE.event(stations, (1, 0, -4))
    origin = solve(event, stations, settings=LocationSettings(uncertainty=uncertainty)).origin
    assert -1.4 <= origin.depth_low_km <= origin.depth_km <= origin.depth_high_km


@pytest.mark.parametrize(("elevation_m", "burial_m", "depth"), [(3000, 0, -1.5), (0, 2000, 0.6), (-4000, 0, 7)])
def test_mountain_borehole_and_sea_floor_networks(elevation_m, burial_m, depth):
    stations = [replace(station, elevation_m=elevation_m, sensor_depth_m=burial_m) for station in SITE.ring(8, 5)]
    event = SITE.event(stations, (1, 0, depth), sigma=(0.002, 0.004))
    assert SITE.miss_km(solve(event, stations, settings=EXACT).origin, (1, 0, depth)) < 0.05
