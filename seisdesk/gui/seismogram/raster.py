"""Traces as pixels. Each column shows the least and the greatest sample in it, so no spike is ever lost.

Columns are tied to time rather than to the screen, so a pan computes only those that come into view.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QColor, QImage

from seisdesk.model.arrays import Floats
from seisdesk.model.times import SECOND_NS
from seisdesk.model.trace import Channel

_SPARE_COLUMNS = 160


@dataclass(frozen=True)
class Lane:
    """A channel's place, in logical pixels. Lanes of one `group` can share a scale."""

    channel: Channel
    zero_ns: int
    centre: float
    half_height: float
    group: int


def column_extremes(channel: Channel, zero_ns: int, column_s: float, first: int, low: Floats, high: Floats) -> None:
    """Fill the columns from number `first` on. Those in a gap keep their NaN."""
    for trace in channel.traces:
        offset_s, count = (trace.start_ns - zero_ns) / SECOND_NS, len(trace.samples)
        start = max(math.floor(offset_s / column_s), first)
        end = min(math.floor((offset_s + (count - 1) / trace.rate_hz) / column_s) + 1, first + len(low))
        if start >= end:
            continue
        edges = np.ceil((np.arange(start, end + 1) * column_s - offset_s) * trace.rate_hz - 1e-6).astype(np.intp)
        edges[0] = max(edges[0], 0)
        samples, starts = trace.samples[: max(edges[-1], edges[-2] + 1)], np.minimum(edges[:-1], count - 1)
        place = slice(start - first, end - first)
        np.fmin(low[place], np.minimum.reduceat(samples, starts), out=low[place])
        np.fmax(high[place], np.maximum.reduceat(samples, starts), out=high[place])


class Envelopes:
    """The columns last computed for each lane."""

    def __init__(self) -> None:
        self._column_s, self._first = 0.0, 0
        self._rows: dict[tuple[Channel, int], int] = {}
        self._extremes = np.zeros((2, 0, 0), np.float32)

    def get(self, lanes: Sequence[Lane], column_s: float, first: int, count: int) -> Floats:
        """[least or greatest, lane, column]"""
        keys = [(lane.channel, lane.zero_ns) for lane in lanes]
        held_end = self._first + self._extremes.shape[2]
        if column_s != self._column_s or first >= held_end or first + count <= self._first:
            self._rows, self._column_s = {}, column_s
            self._recompute(keys, first, first + count)
        elif first < self._first or first + count > held_end:
            self._recompute(
                keys,
                first - _SPARE_COLUMNS * (first < self._first),
                first + count + _SPARE_COLUMNS * (first >= self._first),
            )
        elif keys != list(self._rows):
            self._recompute(keys, self._first, held_end)
        return self._extremes[:, :, first - self._first : first - self._first + count]

    def _recompute(self, keys: list[tuple[Channel, int]], first: int, end: int) -> None:
        extremes = np.full((2, len(keys), end - first), np.nan, np.float32)
        kept_first, kept_end = max(first, self._first), min(end, self._first + self._extremes.shape[2])
        for row, key in enumerate(keys):
            missing = [(first, end)]
            if key in self._rows:
                kept = self._extremes[:, self._rows[key], kept_first - self._first : kept_end - self._first]
                extremes[:, row, kept_first - first : kept_end - first] = kept
                missing = [(first, kept_first), (kept_end, end)]
            for start, stop in missing:
                if start < stop:
                    column_extremes(*key, self._column_s, start, *extremes[:, row, start - first : stop - first])
        self._extremes, self._first, self._rows = extremes, first, {key: row for row, key in enumerate(keys)}


def levels_and_peaks(extremes: Floats) -> tuple[Floats, Floats]:
    """Each lane's mean level in view, and its largest swing from that. NaN for a lane with nothing in view."""
    middles = extremes[0] + extremes[1]
    present = middles == middles
    with np.errstate(invalid="ignore"):
        levels = middles.sum(axis=1, where=present) / (2 * present.sum(axis=1, dtype=np.float32))
    return levels, np.fmax(np.fmax.reduce(extremes[1], axis=1) - levels, levels - np.fmin.reduce(extremes[0], axis=1))


def rasterise(
    extremes: Floats, levels: Floats, scales: Floats, centres: Floats, reach: int, height: int, ink: str
) -> QImage:
    """All in device pixels. A trace is cut off `reach` pixels from its centre."""
    width = extremes.shape[2]
    rows = (levels[:, None] - extremes) * scales[:, None].astype(np.float32)
    rows += reach + 0.5
    np.clip(rows, 0, 2 * reach, out=rows)
    with np.errstate(invalid="ignore"):
        bottom, top = rows.astype(np.int16)
    absent = np.isnan(rows[0])
    # Reach for the column before, so that a steep flank is a line and not dots. Absent columns pull on none.
    np.putmask(top, absent, -1)
    np.putmask(bottom, absent, 2 * reach + 1)
    before_top, before_bottom = top[:, :-1] - 1, bottom[:, :-1] + 1
    np.minimum(top[:, 1:], before_bottom, out=top[:, 1:])
    np.maximum(bottom[:, 1:], before_top, out=bottom[:, 1:])
    np.putmask(bottom, absent, -2)

    offsets = np.arange(2 * reach + 1, dtype=np.int16)[:, None]
    inked = (offsets >= top[:, None]) & (offsets <= bottom[:, None])
    margin = 2 * reach + 1
    canvas = np.zeros((height + 2 * margin, width), bool)
    for lane, first in enumerate((np.clip(centres, -reach - 1, height + reach).astype(int) - reach + margin).tolist()):
        canvas[first : first + margin] |= inked[lane]
    pixels = canvas[margin : margin + height]
    image = QImage(pixels.view(np.uint8).data, width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable([0, QColor(ink).rgba()])
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
