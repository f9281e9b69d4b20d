"""A channel's orientation and response, and finding the one that recorded a trace."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seisdesk.model.arrays import Floats
from seisdesk.model.station import Inventory
from seisdesk.model.trace import ChannelId, Trace

_NOMINAL = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}


@dataclass(frozen=True)
class Instrument:
    """One epoch of a channel. The dip is down from level; `response` is compressed StationXML."""

    id: ChannelId
    start_ns: int
    end_ns: int
    rate_hz: float | None = None
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    response: bytes | None = None
    part: str = ""  # the name that waveform files know it by, where they hold no codes

    def has_rate(self, rate_hz: float) -> bool:
        return abs((self.rate_hz or rate_hz) / rate_hz - 1) < 1e-3


@dataclass(frozen=True, eq=False)
class Response:
    """Counts for a unit of displacement in metres, or of its first or second `derivative`."""

    frequencies_hz: Floats
    values: NDArray[np.complex128]
    derivative: int


class Instruments:
    def __init__(self, instruments: Iterable[Instrument], inventory: Inventory | None = None) -> None:
        self._key_of = (inventory or Inventory(())).key_of
        self._by_station: dict[str, list[Instrument]] = defaultdict(list)
        for instrument in instruments:
            self._by_station[self._key_of(*instrument.id[:2]).code].append(instrument)

    def find(self, trace: Trace, with_response: bool = False) -> Instrument | None:
        """By its exact name, or else the only one of that station with the same component, sensor type and rate."""
        name, station = trace.id, self._key_of(*trace.id[:2])
        active = [
            each
            for each in self._by_station.get(station.code, ())
            if each.start_ns <= trace.end_ns and trace.start_ns < each.end_ns and (each.response or not with_response)
        ]
        if exact := [each for each in active if each.id == name]:
            return max(
                exact,
                key=lambda each: (
                    each.has_rate(trace.rate_hz),
                    min(each.end_ns, trace.end_ns) - max(each.start_ns, trace.start_ns),
                    each.start_ns,
                ),
            )
        like = [
            each
            for each in active
            if (not name.network or not each.id.network or station == self._key_of(*each.id[:2]))
            and each.id.component == name.component
            and name.channel[1:-1] in ("", each.id.channel[1:-1])
            and each.has_rate(trace.rate_hz)
        ]
        like = [each for each in like if each.id.location == name.location] or like
        return like[0] if len(like) == 1 else None

    def orientation(self, trace: Trace) -> tuple[float, float] | None:
        """Azimuth and dip. Without metadata, Z, N and E are taken at their word."""
        found = self.find(trace)
        if found and found.azimuth_deg is not None and found.dip_deg is not None:
            return found.azimuth_deg, found.dip_deg
        return _NOMINAL.get(trace.id.component)
