"""Waveform files, through ObsPy's readers. They are only ever read."""

import bz2
import gzip
import io
import zipfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from seisdesk.io.formats import win_records
from seisdesk.io.formats.sac_headers import take_header
from seisdesk.io.input_file import InputFile
from seisdesk.io.miniseed_window import records_within
from seisdesk.io.obspy_calls import OBSPY_LOCK, guarded
from seisdesk.model.errors import InputError
from seisdesk.model.trace import ChannelId, Span, Trace, WaveformSpan

# Even testing a file for this format unpickles it, which can run any code.
_UNSAFE_FORMATS = ("PICKLE",)
_PACKED_SUFFIXES = ".gz", ".bz2", ".zip", ".tar", ".tgz"
_BISECT_FROM_BYTES = 1 << 20
_LARGEST_UNPACKED_BYTES = 2 << 30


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


def _check_unpacked_size(path: Path) -> None:
    """ObsPy unpacks into memory."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    else:
        size = path.stat().st_size
        for opener in gzip.open, bz2.open:
            with suppress(OSError), opener(path) as stream:
                size = stream.seek(_LARGEST_UNPACKED_BYTES + 1)
    if size > _LARGEST_UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than {_LARGEST_UNPACKED_BYTES >> 30} GB; unpack it first", path)


def _each_file(path: Path, read: Callable[[str], Any]) -> Any:
    """ObsPy unpacks an archive or a compressed file, and joins what its members hold."""
    from obspy.core.util.decorator import uncompress_file

    return uncompress_file(read)(str(path)) if path.suffix.lower() in _PACKED_SUFFIXES else read(str(path))


def _channel(stats: Any) -> ChannelId:
    network, location, channel = (str(code).strip() for code in (stats.network, stats.location, stats.channel))
    # Some SAC files carry the location code in the station's field, as in 'AGE  00'.
    station, _, rest = str(stats.station).strip().partition("  ")
    return ChannelId(network, station, location or rest.strip(), channel)


def index(file: InputFile) -> None:
    """What a file holds, without its samples. Nothing if it is no waveform file."""
    from obspy import Stream

    def headers(name: str) -> Any:
        format_name = _format_of(name)
        stream = _plugin(format_name, "readFormat")(name, headonly=True) if format_name else Stream()
        for trace in stream:
            trace.stats._format = format_name
        return stream

    path = file.path
    if path.suffix.lower() in _PACKED_SUFFIXES:
        guarded(file, lambda: _check_unpacked_size(path))
    for trace in guarded(file, lambda: _each_file(path, headers)):
        stats = trace.stats
        if stats.npts > 1 and stats.sampling_rate > 0:
            span = WaveformSpan(
                path, stats._format, _channel(stats), stats.starttime.ns, stats.endtime.ns, stats.sampling_rate
            )
            file.contents.waveforms.append(span)
            if "sac" in stats:
                take_header(file, stats.sac, span)


def load(
    path: Path, format_name: str, window: Span, *, station: str = "", unbroken: bool = False, exact: bool = False
) -> list[Trace]:
    """Every channel of a file within a window, in single precision unless `exact`.

    The two hints let the miniSEED reader skip the rest.
    """
    if not path.is_file():
        raise InputError("the waveform file is missing", path)
    if format_name == win_records.FORMAT:
        traces = win_records.load(path, window)
    else:
        traces = _load_with_obspy(path, format_name, window, station, unbroken)
    return cut(traces, window, exact)


def cut(traces: Iterable[Trace], window: Span, exact: bool = False) -> list[Trace]:
    parts = (part for trace in traces if len((part := trace.between(*window)).samples) > 1)
    return [part if exact else replace(part, samples=part.samples.astype(np.float32)) for part in parts]


def _load_with_obspy(path: Path, format_name: str, window: Span, station: str, unbroken: bool) -> list[Trace]:
    from obspy import Stream, UTCDateTime

    options: dict[str, Any] = {"starttime": UTCDateTime(ns=window[0]), "endtime": UTCDateTime(ns=window[1])}
    if format_name == "MSEED" and station.isalnum():
        options["sourcename"] = f"*.{station}.*"

    def samples(name: str) -> Any:
        is_long = format_name == "MSEED" and unbroken and Path(name).stat().st_size > _BISECT_FROM_BYTES
        if is_long and (records := records_within(Path(name), window)):
            return _plugin(format_name, "readFormat")(io.BytesIO(records), **options)
        own_format = _format_of(name) if name != str(path) else format_name
        return _plugin(own_format, "readFormat")(name, **options) if own_format else Stream()

    return traces_of(guarded(InputFile(path), lambda: _each_file(path, samples)))


def traces_of(stream: Any) -> list[Trace]:
    """Those of ObsPy's that are evenly sampled numbers."""
    return [
        Trace(_channel(trace.stats), trace.stats.starttime.ns, trace.stats.sampling_rate, trace.data)
        for trace in stream
        if trace.data.dtype.kind in "iuf" and trace.stats.sampling_rate > 0 and len(trace.data) > 1
    ]


def named(traces: Iterable[Trace], spans: Iterable[WaveformSpan]) -> list[Trace]:
    """The traces of a file that are of those spans' channels, under the spans' names."""
    names = {ChannelId("", span.part, "", "") if span.part else span.id: span.id for span in spans}
    return [replace(trace, id=names[trace.id]) for trace in traces if trace.id in names]


def miniseed_of(trace: Trace) -> bytes:
    """Whole counts are compressed, and other samples written as they are."""
    import obspy

    with np.errstate(invalid="ignore"):
        counts = trace.samples.astype(np.int32)
    is_whole = np.array_equal(counts, trace.samples)
    stats = {**trace.id._asdict(), "starttime": obspy.UTCDateTime(ns=trace.start_ns), "sampling_rate": trace.rate_hz}
    samples = counts if is_whole else trace.samples.astype(trace.samples.dtype.newbyteorder("="))
    encoding = None if not is_whole else "STEIM2" if abs(counts.astype(np.int64)).max() < 1 << 28 else "INT32"
    buffer = io.BytesIO()
    with OBSPY_LOCK:
        _plugin("MSEED", "writeFormat")(obspy.Stream(obspy.Trace(samples, stats)), buffer, encoding=encoding)
    return buffer.getvalue()


def write_miniseed(traces: list[Trace], path: Path) -> None:
    """Samples are rounded to whole counts."""
    path.write_bytes(b"".join(miniseed_of(replace(trace, samples=np.round(trace.samples))) for trace in traces))
