import numpy as np
import pytest

from seisdesk.core.crust import incidence


def test_tsukudas_angles_give_his_near_surface_velocities():
    assert [round(incidence.surface_vp_km_s(angle, 1 / 6.05), 1) for angle in (29, 40)] == [2.9, 3.9]


@pytest.mark.parametrize("angle", [10, 35, 70])
def test_the_correction_undoes_the_free_surface(angle):
    """The surface's motion is that of the incident P with the reflected P and S, from the stress-free conditions."""
    vp, vs = 5.0, 2.8
    p = np.sin(np.radians(angle)) / vp
    down_p, down_s = np.sqrt(vp**-2 - p**2), np.sqrt(vs**-2 - p**2)
    waves = [((p, -down_p), (p, -down_p)), ((p, down_p), (p, down_p)), ((p, down_s), (down_s, -p))]  # slowness, motion
    stresses = np.array(
        [(s[0] * u[1] + s[1] * u[0], (vp**2 - 2 * vs**2) * np.dot(s, u) + 2 * vs**2 * s[1] * u[1]) for s, u in waves]
    )
    radial, down = np.append(1, np.linalg.solve(stresses[1:].T, -stresses[0])) @ [u for _, u in waves]
    apparent, _ = incidence.apparent_incidence(np.array([-down, radial, 0]), np.zeros(3))
    assert incidence.true_incidence_deg(apparent, vp / vs) == pytest.approx(angle)
    assert incidence.surface_vs_km_s(apparent, p) == pytest.approx(vs)


@pytest.mark.parametrize(("motion", "kind"), [((0.87, -0.5, 0), "P"), ((0.5, 0.87, 0), "SV"), ((0, 0, 1), "SH")])
def test_polarisation_tells_the_waves_apart(motion, kind):
    assert incidence.wave_type(np.outer(motion, np.sin(np.arange(50))), 0, 30) == (kind, pytest.approx(1, abs=0.01))
