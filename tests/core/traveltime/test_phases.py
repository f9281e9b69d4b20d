from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from seisdesk import InputError, travel_times
from tests.support.synthetic import CRUST, UNIFORM

DISTANCES = np.linspace(0, 400, 81)


def times(phase, depth=6, model=CRUST):
    return travel_times(model, phase, DISTANCES, depth).time_s


@pytest.mark.parametrize("wave", "PS")
@pytest.mark.parametrize("depth", [0, 6, 18, 25, 33, 50])
def test_first_arrival_is_the_earliest_branch(wave, depth):
    assert_allclose(times(wave, depth), np.fmin(times(wave + "g", depth), times(wave + "n", depth)), atol=1e-4)


@pytest.mark.parametrize(("phase", "speed", "depth"), [("Pn", 7.9, 33), ("Sn", 4.5, 33), ("Pb", 6.7, 18)])
def test_branch_runs_at_the_speed_of_its_layer(phase, speed, depth):
    found = travel_times(CRUST, phase, 150, 6)
    assert found.slowness_s_km == pytest.approx((1 - depth / 6371) / speed, rel=1e-4)
    assert found.deepest_km == pytest.approx(depth, rel=0.04)


@pytest.mark.parametrize("phase", ["Pg", "PmP", "SxS"])
def test_crustal_phases_do_not_come_from_the_mantle(phase):
    assert np.isnan(times(phase, 50)).all()


@pytest.mark.parametrize(
    ("name", "same"), [("p", "P"), ("PN", "Pn"), ("P*", "Pb"), ("PMP", "P33P"), ("SxS", "S18S"), ("sP", "SP")]
)
def test_other_spellings(name, same):
    assert_allclose(times(name), times(same))


def test_stated_interfaces_override_the_layers():
    model = replace(CRUST, moho_km=18, reflector_km=12.3)
    assert_allclose(times("PmP", model=model), times("P18P"), atol=1e-4)
    assert_allclose(times("SxP", model=model), times("S12.3P"), atol=1e-4)


@pytest.mark.parametrize(
    ("phase", "cause"),
    [("Pn", "Moho"), ("SmS", "Moho"), ("SxS", "reflector"), ("PKP", "known"), ("", "known"), ("P9999P", "known")],
)
def test_phase_that_cannot_be_computed_says_why(phase, cause):
    with pytest.raises(InputError, match=cause):
        times(phase, model=UNIFORM)
