"""Where one record's wiggles recur in another."""

from typing import NamedTuple

import numpy as np

from seisdesk.model.arrays import Floats
from seisdesk.model.trace import Span, Trace


class Match(NamedTuple):
    """Adding `shift_ns` to a time of the template gives the time in the other record."""

    shift_ns: int
    coefficient: float


def _cut(trace: Trace, rows: Floats, window: Span) -> tuple[int, Floats]:
    first, last = (int(np.clip(round(trace.index(time)), 0, rows.shape[1])) for time in window)
    return first, rows[:, first:last].astype(np.float64)


def best_match(template: tuple[Trace, Floats], window: Span, other: tuple[Trace, Floats], shifts: Span) -> Match | None:
    """Normalised cross-correlation of a window of the template, over all components at once.

    A cosine through the peak and its neighbours places it between samples. None if the rates differ, the
    records are too short, or the best fit is at the end of the range and so may lie beyond it.
    """
    from scipy.signal import fftconvolve

    start, wiggles = _cut(*template, window)
    first, record = _cut(*other, (window[0] + shifts[0], window[1] + shifts[1]))
    size = wiggles.shape[1]
    if (
        abs(template[0].rate_hz / other[0].rate_hz - 1) > 1e-6
        or len(wiggles) != len(record)
        or not 8 <= size <= record.shape[1] - 2
    ):
        return None
    wiggles -= wiggles.mean(axis=1, keepdims=True)
    record -= record.mean(axis=1, keepdims=True)
    sums, squares = (np.cumsum(np.pad(values, ((0, 0), (1, 0))), axis=1) for values in (record, record**2))
    variance = (squares[:, size:] - squares[:, :-size] - (sums[:, size:] - sums[:, :-size]) ** 2 / size).sum(axis=0)
    norm = np.sqrt(np.maximum(variance, 1e-9 * variance.max()) * (wiggles**2).sum())
    if not norm.all():
        return None
    scores = fftconvolve(record, wiggles[:, ::-1], "valid", axes=1).sum(axis=0) / norm
    peak = int(scores.argmax())
    if not 0 < peak < len(scores) - 1 or scores[peak] <= 0:
        return None
    left, middle, right = scores[peak - 1 : peak + 2]
    turn = np.arccos(np.clip((left + right) / (2 * middle), -0.999, 0.999999))
    angle = np.arctan((right - left) / (2 * middle * np.sin(turn)))
    shift_ns = other[0].time_ns(first + peak + angle / turn) - template[0].time_ns(start)
    return Match(shift_ns, min(float(middle / np.cos(angle)), 1.0))
