"""Fixed depth, origin time from S-P, and velocity as an unknown."""

import numpy as np
import pytest

from seisdesk import Layer, LocationSettings, Use, VelocityModel, locate
from tests.support.noise import with_noise
from tests.support.synthetic import CRUST, ORIGIN_NS, UNIFORM, Site

SITE = Site()
RING = SITE.ring()
SOURCE = (3, -4, 10)


def solve(event, model=CRUST, **settings):
    return locate([event], RING, model, LocationSettings(**settings))[0]


@pytest.mark.parametrize("uncertainty", ["posterior", "linear"])
@pytest.mark.parametrize("depth", [-1, 0, 10, 700])
def test_fixed_depth_holds(depth, uncertainty):
    origin = solve(SITE.event(RING, (3, -4, depth)), fix_depth_km=depth, uncertainty=uncertainty).origin
    assert (origin.depth_low_km, origin.depth_km, origin.depth_high_km) == (depth, depth, depth)
    assert origin.depth_fixed
    assert SITE.miss_km(origin, (3, -4, depth)) < 0.1


def test_origin_time_follows_hashizumes_equation():
    """With Vp/Vs right, P - A (S-P) gives the origin time however wrong the velocities are."""
    event = SITE.event(RING, SOURCE, UNIFORM)
    solution = solve(event, VelocityModel((Layer(0, 6.0 * 1.04, 3.5 * 1.04),)), origin_time="s-p")
    assert solution.origin.time_fixed
    assert abs(solution.origin.time_ns - ORIGIN_NS) < 1e6
    assert {arrival.use for arrival in solution.arrivals[8:]} == {Use.ORIGIN_TIME}


def test_three_stations_with_s_minus_p():
    assert (
        SITE.miss_km(solve(SITE.event(RING[1:6:2], SOURCE, UNIFORM), UNIFORM, origin_time="s-p").origin, SOURCE) < 0.1
    )


def test_three_p_times_that_fit_two_depths_give_both():
    solution = solve(SITE.event(RING[1:6:2], SOURCE), origin_time="s-p")
    assert min(SITE.miss_km(place, SOURCE) for place in (solution.origin, *solution.origin.other_minima)) < 0.1
    assert "second minimum" in solution.status


def test_without_s_the_origin_time_stays_free():
    solution = solve(SITE.event(RING, SOURCE, phases=("P",)), origin_time="s-p")
    assert not solution.origin.time_fixed
    assert "no S-P time" in solution.status


@pytest.mark.parametrize("factor", [0.9, 1.07])
@pytest.mark.parametrize(("count", "phases"), [(8, ("P", "S")), (8, ("P",)), (5, ("P",))])
def test_velocity_as_an_unknown(factor, count, phases):
    true = VelocityModel((Layer(0, 6.0 * factor, 3.5 * factor),))
    origin = solve(SITE.event(RING[:count], SOURCE, true, phases), UNIFORM, solve_velocity=True).origin
    assert origin.velocity_factor == pytest.approx(factor, abs=0.002)
    assert SITE.miss_km(origin, SOURCE) < 0.1


def test_velocity_needs_a_fifth_pick():
    assert solve(SITE.event(RING[:4], SOURCE, phases=("P",)), solve_velocity=True).origin is None


@pytest.mark.parametrize("settings", [{"solve_velocity": True}, {"origin_time": "s-p"}])
def test_standard_errors_match_the_scatter(settings):
    rng, exact = np.random.default_rng(4), SITE.event(RING, SOURCE, UNIFORM)
    events = [with_noise(exact, rng) for _ in range(200)]
    origins = [s.origin for s in locate(events, RING, UNIFORM, LocationSettings(model_error=0, **settings))]
    scores = [
        (
            (SITE.offset(origin)[0] - SOURCE[0]) / origin.east_error_km,
            (origin.depth_km - SOURCE[2]) / origin.depth_error_km,
            (origin.time_ns - ORIGIN_NS) / 1e9 / origin.time_error_s,
        )
        for origin in origins
    ]
    np.testing.assert_allclose(np.std(scores, axis=0), 1, atol=0.2)
