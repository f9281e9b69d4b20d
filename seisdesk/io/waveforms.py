"""Waveform files, through ObsPy's readers. They are only ever read."""

import glob
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from seisdesk.io.contents import Contents
from seisdesk.model.errors import InputError
from seisdesk.model.instrument import Instrument
from seisdesk.model.trace import ChannelId, Span, Trace, WaveformSpan

# Even testing a file for this format unpickles it, which can run any code.
_UNSAFE_FORMATS = ("PICKLE",)
# ObsPy's miniSEED library keeps its error handlers in globals.
OBSPY_LOCK = threading.RLock()


def _format_of(path: str) -> str | None:
    from obspy.core.util.base import ENTRY_POINTS
    from obspy.core.util.misc import buffered_load_entry_point

    for name, entry in ENTRY_POINTS["waveform"].items():
        if name not in _UNSAFE_FORMATS:
            try:
                if buffered_load_entry_point(entry.dist.name, f"obspy.plugin.waveform.{name}", "isFormat")(path):
                    return str(name)
            except Exception:  # a test that trips over a file has not recognised it
                continue
    return None


def guarded(path: Path, notes: list[str], action: Callable[[], Any]) -> Any:
    """Run one of ObsPy's readers. Its failure becomes an InputError, and its word on damaged records a note."""
    with OBSPY_LOCK, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return action()
        except Exception as error:  # the readers raise every kind
            raise InputError(f"ObsPy cannot read it ({' '.join(str(error).split())[:200]})", path) from error
        finally:
            damage = [str(warning.message) for warning in caught if "MSEED" in warning.category.__name__]
            notes.extend(f"{path}: {' '.join(message.split())}" for message in damage[:1])


def _read(path: str, format_name: str, **options: Any) -> Any:
    import obspy

    return obspy.read(glob.escape(path), format=format_name, **options)


def _channel(stats: Any) -> ChannelId:
    network, location, channel = (str(code).strip() for code in (stats.network, stats.location, stats.channel))
    # Some SAC files carry the location code in the station's field, as in 'AGE  00'.
    station, _, rest = str(stats.station).strip().partition("  ")
    return ChannelId(network, station, location or rest.strip(), channel)


def index(path: Path) -> Contents | None:
    """What a file holds, without its samples. None if it is no waveform file."""
    from obspy import Stream
    from obspy.core.util.decorator import uncompress_file

    @uncompress_file
    def headers(name: str) -> Any:
        format_name = _format_of(name)
        return _read(name, format_name, headonly=True, check_compression=False) if format_name else Stream()

    contents = Contents()
    for trace in guarded(path, contents.notes, lambda: headers(str(path))):
        stats = trace.stats
        if stats.npts > 1 and stats.sampling_rate > 0:
            span = WaveformSpan(
                path, stats._format, _channel(stats), stats.starttime.ns, stats.endtime.ns, stats.sampling_rate
            )
            contents.waveforms.append(span)
            sac = stats.get("sac", {})
            if span.id.component not in "ZNE" and "cmpaz" in sac and "cmpinc" in sac:
                angles = float(sac["cmpaz"]), float(sac["cmpinc"]) - 90
                contents.instruments.append(Instrument(span.id, span.start_ns, span.end_ns, span.rate_hz, *angles))
    return contents if contents.waveforms else None


def load(path: Path, format_name: str, window: Span, *, station: str = "", single_channel: bool = False) -> list[Trace]:
    """Every channel of a file within a window. The two hints let the miniSEED reader skip the rest."""
    from obspy import UTCDateTime

    if format_name in _UNSAFE_FORMATS:
        raise InputError(f"the format {format_name} is not read, because its files can run code", path)
    if not path.is_file():
        raise InputError("the waveform file is missing", path)
    options: dict[str, Any] = {"starttime": UTCDateTime(ns=window[0]), "endtime": UTCDateTime(ns=window[1])}
    if format_name == "MSEED" and station.isalnum():
        options["sourcename"] = f"*.{station}.*"
    return [
        Trace(_channel(trace.stats), trace.stats.starttime.ns, trace.stats.sampling_rate, trace.data.astype(np.float32))
        for trace in guarded(path, [], lambda: _read(str(path), format_name, **options))
        if len(trace.data) > 1 and trace.data.dtype.kind in "iuf"
    ]


def write_miniseed(traces: list[Trace], path: Path) -> None:
    """Samples are rounded to whole counts."""
    import obspy

    stream = obspy.Stream()
    for trace in traces:
        stats = {
            **trace.id._asdict(),
            "starttime": obspy.UTCDateTime(ns=trace.start_ns),
            "sampling_rate": trace.rate_hz,
        }
        stream += obspy.Trace(np.round(trace.samples).astype(np.int32), stats)
    with OBSPY_LOCK:
        stream.write(str(path), format="MSEED")
