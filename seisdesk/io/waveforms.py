"""Waveform files, through ObsPy's readers. They are only ever read."""

import io
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from seisdesk.io.contents import Contents
from seisdesk.io.miniseed_window import records_within
from seisdesk.model.errors import InputError
from seisdesk.model.instrument import Instrument
from seisdesk.model.trace import ChannelId, Span, Trace, WaveformSpan

# Even testing a file for this format unpickles it, which can run any code.
_UNSAFE_FORMATS = ("PICKLE",)
_PACKED_SUFFIXES = ".gz", ".bz2", ".zip", ".tar", ".tgz"
_BISECT_FROM_BYTES = 1 << 20
# ObsPy's miniSEED library keeps its error handlers in globals.
OBSPY_LOCK = threading.RLock()


@cache
def _formats() -> list[str]:
    from obspy.core.util.base import ENTRY_POINTS

    return [name for name in ENTRY_POINTS["waveform"] if name not in _UNSAFE_FORMATS]


@cache
def _plugin(format_name: str, function: str) -> Callable[..., Any]:
    """obspy.read looks these up anew for every file, which takes longer than reading a short one."""
    from obspy.core.util.misc import buffered_load_entry_point

    if format_name not in _formats():
        raise ValueError(f"the format {format_name} is not read")
    return buffered_load_entry_point(_distribution(format_name), f"obspy.plugin.waveform.{format_name}", function)


def _distribution(format_name: str) -> str:
    from obspy.core.util.base import ENTRY_POINTS

    return str(ENTRY_POINTS["waveform"][format_name].dist.name)


def warm_up() -> None:
    """Import ObsPy's commonest reader ahead of need."""
    with OBSPY_LOCK:
        _plugin("MSEED", "readFormat")


def _format_of(path: str) -> str | None:
    for name in _formats():
        with suppress(Exception):  # a test that trips over a file has not recognised it
            if _plugin(name, "isFormat")(path):
                return name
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


def _each_file(path: Path, read: Callable[[str], Any]) -> Any:
    """ObsPy unpacks an archive or a compressed file, and joins what its members hold."""
    from obspy.core.util.decorator import uncompress_file

    return uncompress_file(read)(str(path)) if path.suffix.lower() in _PACKED_SUFFIXES else read(str(path))


def _channel(stats: Any) -> ChannelId:
    network, location, channel = (str(code).strip() for code in (stats.network, stats.location, stats.channel))
    # Some SAC files carry the location code in the station's field, as in 'AGE  00'.
    station, _, rest = str(stats.station).strip().partition("  ")
    return ChannelId(network, station, location or rest.strip(), channel)


def index(path: Path) -> Contents | None:
    """What a file holds, without its samples. None if it is no waveform file."""
    from obspy import Stream

    def headers(name: str) -> Any:
        format_name = _format_of(name)
        stream = _plugin(format_name, "readFormat")(name, headonly=True) if format_name else Stream()
        for trace in stream:
            trace.stats._format = format_name
        return stream

    contents = Contents()
    for trace in guarded(path, contents.notes, lambda: _each_file(path, headers)):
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


def load(path: Path, format_name: str, window: Span, *, station: str = "", unbroken: bool = False) -> list[Trace]:
    """Every channel of a file within a window. The two hints let the miniSEED reader skip the rest."""
    from obspy import Stream, UTCDateTime

    if not path.is_file():
        raise InputError("the waveform file is missing", path)
    options: dict[str, Any] = {"starttime": UTCDateTime(ns=window[0]), "endtime": UTCDateTime(ns=window[1])}
    if format_name == "MSEED" and station.isalnum():
        options["sourcename"] = f"*.{station}.*"

    def samples(name: str) -> Any:
        is_long = format_name == "MSEED" and unbroken and Path(name).stat().st_size > _BISECT_FROM_BYTES
        if is_long and (records := records_within(Path(name), window)):
            return _plugin(format_name, "readFormat")(io.BytesIO(records), **options)
        own_format = _format_of(name) if name != str(path) else format_name
        return _plugin(own_format, "readFormat")(name, **options) if own_format else Stream()

    traces = (
        Trace(_channel(trace.stats), trace.stats.starttime.ns, trace.stats.sampling_rate, trace.data).between(*window)
        for trace in guarded(path, [], lambda: _each_file(path, samples))
        if trace.data.dtype.kind in "iuf" and trace.stats.sampling_rate > 0
    )
    return [replace(trace, samples=trace.samples.astype(np.float32)) for trace in traces if len(trace.samples) > 1]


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
