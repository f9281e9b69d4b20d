"""A reflector and focal depths from one station's S-P and SxS-S times, in a half-space (Tsukuda 1976, eqs. 4-8)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seisdesk.core.statistics import from_weights
from seisdesk.model.arrays import Floats
from seisdesk.model.findings import Estimate

_BLUNDERS = 0.01
_REACH_SIGMAS = 3.0


def omori_km_s(vp_km_s: float, vs_km_s: float) -> float:
    """Eq. 5: distance over S-P time."""
    return vp_km_s / (vp_km_s / vs_km_s - 1)


@dataclass(frozen=True)
class SingleStation:
    """Depths are below the station. The errors are those of reading the two delays."""

    vs_km_s: float
    k_km_s: float
    s_minus_p_error_s: float = 0.1
    delay_error_s: float = 0.1

    def delay_s(self, reflector_km: ArrayLike, depth_km: ArrayLike, s_minus_p_s: ArrayLike) -> Floats:
        """Eq. 4. It holds for a source no deeper than its distance or the reflector."""
        reach, reflector = self.k_km_s * np.asarray(s_minus_p_s), np.asarray(reflector_km)
        return (np.sqrt(4 * reflector * (reflector - depth_km) + reach**2) - reach) / self.vs_km_s

    def bounds_km(self, s_minus_p_s: Floats, delays_s: Floats) -> tuple[Floats, Floats]:
        """The reflector is shallowest for a source at the surface (eq. 8), and deepest for one right below (eq. 7)."""
        reach, extra = self.k_km_s * s_minus_p_s, self.vs_km_s * delays_s
        return np.sqrt((extra + reach) ** 2 - reach**2) / 2, extra / 2 + reach

    def reflector_km(self, s_minus_p_s: Floats, delays_s: Floats) -> Estimate:
        """The posterior, for sources in any direction. Errors are allowed for, as they make the bounds cross."""
        least, most = self.bounds_km(s_minus_p_s, delays_s)
        # Each reading allows an interval; errors blur its ends, and it is as likely anywhere within.
        from scipy.special import ndtr

        errors = [
            np.hypot(*(self.bounds_km(*moved)[end] - bound for moved in self._moved(s_minus_p_s, delays_s)))
            for end, bound in enumerate((least, most))
        ]
        depths = np.linspace(
            max(np.quantile(least - 4 * errors[0], 0.1), 0), np.quantile(most + 4 * errors[1], 0.9), 800
        )
        within = ndtr((depths[:, None] - least) / errors[0]) * ndtr((most - depths[:, None]) / errors[1])
        scores = np.log(within + _BLUNDERS).sum(axis=1) if len(least) > 2 else np.log(within + 1e-300).sum(axis=1)
        return from_weights(depths, np.exp(scores - scores.max()))

    def _moved(self, s_minus_p_s: Floats, delays_s: Floats) -> list[tuple[Floats, Floats]]:
        return [(s_minus_p_s + self.s_minus_p_error_s, delays_s), (s_minus_p_s, delays_s + self.delay_error_s)]

    def focal_depths_km(self, reflector_km: float, s_minus_p_s: Floats, delays_s: Floats) -> tuple[Floats, Floats]:
        """Eq. 4 solved, and its error. A source within reading error of the possible is put at the limit."""

        def solve(s_minus_p_s: Floats, delays_s: Floats) -> Floats:
            return reflector_km - self.bounds_km(s_minus_p_s, delays_s)[0] ** 2 / reflector_km

        depths, deepest = solve(s_minus_p_s, delays_s), self.k_km_s * s_minus_p_s
        errors = np.hypot(*(solve(*moved) - depths for moved in self._moved(s_minus_p_s, delays_s)))
        reach = _REACH_SIGMAS * np.hypot(errors, self.k_km_s * self.s_minus_p_error_s)
        is_possible = (depths > -reach) & (depths < deepest + reach)
        return np.where(is_possible, depths.clip(0, deepest), np.nan), np.where(is_possible, errors, np.nan)
