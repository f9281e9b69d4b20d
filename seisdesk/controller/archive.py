"""A project's waveform files, by station and sensor."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from seisdesk.core.signal.segments import assemble
from seisdesk.io import waveforms
from seisdesk.model.errors import InputError
from seisdesk.model.station import Inventory, StationKey
from seisdesk.model.times import SECOND_NS
from seisdesk.model.trace import Channel, ChannelId, Recording, Span, Trace, WaveformSpan

_COMPONENT_ORDER = "ZLNRQ1ET23"
# A file with many stations is read once for all of them, if that takes no more samples than this.
_MOST_SHARED_SAMPLES = 40_000_000

# The last file read for several stations.
FileCache = dict[tuple[Path, Span], list[Trace]]


def component_rank(component: str) -> int:
    return _COMPONENT_ORDER.find(component) % (len(_COMPONENT_ORDER) + 1)


class Archive:
    """It never changes, so any thread may read through it."""

    def __init__(self, spans: Iterable[WaveformSpan], inventory: Inventory) -> None:
        self._spans: dict[StationKey, list[WaveformSpan]] = defaultdict(list)
        self._files: dict[Path, dict[ChannelId, float]] = defaultdict(dict)
        for span in spans:
            self._spans[inventory.key_of(span.id.network, span.id.station)].append(span)
            self._files[span.path][span.id] = span.rate_hz
        self._times = {key: np.array([(s.start_ns, s.end_ns) for s in own]).T for key, own in self._spans.items()}
        self.extent: Span | None = None
        if self._times:
            self.extent = (
                int(min(t[0].min() for t in self._times.values())),
                int(max(t[1].max() for t in self._times.values())),
            )

    def spans(self, station: StationKey, window: Span) -> list[WaveformSpan]:
        if station not in self._times:
            return []
        starts, ends = self._times[station]
        return [self._spans[station][index] for index in np.flatnonzero((starts <= window[1]) & (ends >= window[0]))]

    def stations(self, window: Span) -> list[StationKey]:
        return [
            key for key, (starts, ends) in self._times.items() if ((starts <= window[1]) & (ends >= window[0])).any()
        ]

    def sensors(self, station: StationKey, window: Span) -> dict[str, list[WaveformSpan]]:
        """The best for picking first: seismometers before the rest, then more components, then faster sampling."""
        spans = self.spans(station, window)
        several_networks = len({span.id.network for span in spans}) > 1
        sensors: dict[str, list[WaveformSpan]] = defaultdict(list)
        for span in spans:
            sensors[f"{span.id.network} {span.id.sensor}".strip() if several_networks else span.id.sensor].append(span)

        def rank(name: str) -> tuple[bool, int, float, str]:
            own = sensors[name]
            return (
                own[0].id.channel[1:-1] not in ("H", "P", "L", ""),
                -min(len({s.id for s in own}), 3),
                -own[0].rate_hz,
                name,
            )

        return {name: sensors[name] for name in sorted(sensors, key=rank)}

    def read(
        self, station: StationKey, sensor: str | None, window: Span, check: Callable[[], None], cache: FileCache
    ) -> Recording:
        """The raw samples of that sensor, or else of the best one. A file that cannot be read is noted."""
        sensors = self.sensors(station, window)
        sensor = sensor if sensor is not None and sensor in sensors else next(iter(sensors), "")
        pieces: dict[ChannelId, list[Trace]] = {span.id: [] for span in sensors.get(sensor, ())}
        note = ""
        for path, format_name in {span.path: span.format for span in sensors.get(sensor, ())}.items():
            check()
            try:
                for trace in self._load(path, format_name, window, next(iter(pieces)), cache):
                    if trace.id in pieces:
                        pieces[trace.id].append(trace)
            except InputError as error:
                note = f"{path.name}: {error.cause}"
        names = sorted(pieces, key=lambda name: (component_rank(name.component), name))
        return Recording(
            sensor, window, tuple(assemble(pieces[n]) if pieces[n] else Channel(n, ()) for n in names), note=note
        )

    def _load(self, path: Path, format_name: str, window: Span, wanted: ChannelId, cache: FileCache) -> list[Trace]:
        channels = self._files[path]
        if len({name.station for name in channels}) == 1:
            return waveforms.load(path, format_name, window, single_channel=len(channels) == 1)
        if sum(channels.values()) * (window[1] - window[0]) / SECOND_NS > _MOST_SHARED_SAMPLES:
            return waveforms.load(path, format_name, window, station=wanted.station)
        if (path, window) not in cache:
            for stale in [key for key in cache if key[1] != window]:
                del cache[stale]
            cache[path, window] = waveforms.load(path, format_name, window)
        return cache[path, window]
