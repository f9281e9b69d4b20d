"""How large the picks' errors are, whatever their files say."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from seisdesk.core.location.links import Links
from seisdesk.core.relocation.rays import Absorption, Rays
from seisdesk.model.arrays import Floats, Ints

_PATH_SHARE = 0.003  # of travel time, for structure that is too fine to learn
_PRIOR_PICKS = 12.0
_LEAST_S = 1e-3
_OCTAVES = 32
_FREEDOMS = 3.0, 5.0, 10.0, 1e3


def _octave(seconds: Floats) -> Ints:
    return (np.log2(seconds.clip(1e-9)) + _OCTAVES // 2).clip(0, _OCTAVES - 1).astype(np.int64)


class Noise:
    """The stated variance, times a factor each for the wave, its stated error, its travel time and its station."""

    def __init__(self) -> None:
        self._factors = [np.ones(size) for size in (2, 2 * _OCTAVES, _OCTAVES)]
        self._by_link: dict[Hashable, float] = {}

    def _parts(self, links: Links, rays: Rays) -> tuple[Sequence[Ints], Sequence[Floats]]:
        waves = np.array([path.last_wave for _, path in links.pairs], np.int64)[rays.link]
        own = np.array([self._by_link.get(pair, 1.0) for pair in links.pairs])
        return (waves, 2 * _octave(rays.stated_s) + waves, _octave(rays.travel_s), rays.link), (*self._factors, own)

    def variances(self, links: Links, rays: Rays) -> Floats:
        variances = rays.stated_s**2 + (_PATH_SHARE * rays.travel_s) ** 2
        for kind, factor in zip(*self._parts(links, rays), strict=True):
            variances *= factor[kind]
        return np.maximum(variances, _LEAST_S**2)

    def learn(self, links: Links, rays: Rays, absorption: Absorption, determined: float) -> None:
        """`determined` shared unknowns have been fitted to the residuals. Each factor leans towards 1."""
        counts = rays.good * (1 - absorption.leverage)
        counts *= max(1 - determined / max(float(counts.sum()), 1), 0.2)
        squares = rays.good * absorption.left(rays.residual_s) ** 2 / self.variances(links, rays)
        kinds, factors = self._parts(links, rays)
        for _ in range(3):
            for kind, factor in zip(kinds, factors, strict=True):
                squares *= factor[kind]
                sums, sizes = (np.bincount(kind, each, len(factor)) for each in (squares, counts))
                factor[:] = (sums + _PRIOR_PICKS) / (sizes + _PRIOR_PICKS)
                squares /= factor[kind]
        self._by_link = dict(zip(links.pairs, factors[-1].tolist(), strict=True))


def tail_weights(rays: Rays, absorption: Absorption) -> Floats:
    """Real picks' errors have long tails even without their blunders. These are by the Student's t that fits best."""
    squares = rays.residual_s**2 * absorption.weights / rays.good.clip(1e-9) / (1 - absorption.leverage).clip(0.1)
    if not len(sample := squares[(rays.good > 0.5) & (absorption.leverage < 0.9)][:100_000]):
        return np.ones(len(squares))

    def fitted(freedom: float) -> tuple[float, float, float]:
        scale = float(sample.mean()) + 1e-12
        for _ in range(6):
            scale = float(np.mean(sample * (freedom + 1) / (freedom + sample / scale))) + 1e-12
        constant = math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2) - math.log(freedom * scale) / 2
        return constant - (freedom + 1) / 2 * float(np.log1p(sample / scale / freedom).mean()), freedom, scale

    _, freedom, scale = max(map(fitted, _FREEDOMS))
    weights = (freedom + 1) / (freedom + squares / scale)
    return weights / np.average(weights, weights=rays.good)
