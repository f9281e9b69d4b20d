"""Sites, orientations and responses from StationXML, FDSN text, SeisComP XML, dataless SEED and RESP, through ObsPy."""

import copy
import io
import re
import warnings
import zlib
from functools import lru_cache
from typing import Any

import numpy as np

from seisdesk.io import waveforms
from seisdesk.io.files import read_bytes
from seisdesk.io.input_file import InputFile
from seisdesk.io.obspy_calls import OBSPY_LOCK, guarded
from seisdesk.io.xml import checked_xml, root_name
from seisdesk.model.errors import InputError
from seisdesk.model.instrument import Instrument, Response
from seisdesk.model.station import Station
from seisdesk.model.times import EARLIEST_NS, LATEST_NS
from seisdesk.model.trace import ChannelId

_ROOTS = {"FDSNStationXML": "STATIONXML", "seiscomp": "SCML"}
_MARKS = {
    "SEED": re.compile(rb"\A\d{6}V[ *]0(10|08|05)"),
    "RESP": re.compile(rb"(?m)^B050F03 "),
}
_CHANNEL_TEXT = re.compile(r"(?i)\W*Network\s*\|\s*Station\s*\|\s*Location\s*\|\s*Channel\s*\|")
_BLANK_LINE = re.compile(rb"(?m)^[ \t|]*\n")
# How often an input unit is differentiated from displacement.
_UNITS = re.compile(r"(?P<prefix>[NCM]?)M(?P<first>/S(EC)?(?P<second>\*\*2|\^?2|/S(EC)?)?)?|M/\(S(EC)?\*\*2\)")
_GAUGE_UNITS = re.compile(r"(?:(?P<prefix>[NUM]?)(?:M/M|STRAIN|(?P<rotation>RAD(?:IANS?)?))|1)(?P<rate>/S(EC)?)?")
_PREFIXES = {"": 1.0, "C": 1e-2, "M": 1e-3, "U": 1e-6, "N": 1e-9}
_POINTS = 800
_APART_M = 50
_HEAD_BYTES = 4096


def _format_of(file: InputFile) -> str | None:
    """FDSN text of stations, not channels, is an ordinary table."""
    if file.opening and _CHANNEL_TEXT.match(file.opening[0]):
        return "STATIONTXT"
    marked = (name for name, mark in _MARKS.items() if mark.search(file.head, 0, _HEAD_BYTES))
    return _ROOTS.get(root_name(file)) or next(marked, None)


def recognises(file: InputFile) -> bool:
    return _format_of(file) is not None


def read(file: InputFile) -> None:
    import obspy

    contents, format_name = file.contents, _format_of(file)
    if format_name in _ROOTS.values():
        source = checked_xml(file)
    else:
        source = io.BytesIO(read_bytes(file.path) if format_name == "SEED" else _BLANK_LINE.sub(b"", file.utf8()))
    for network in guarded(file, lambda: obspy.read_inventory(source, format=format_name)):
        for station in network:
            contents.instruments += [_instrument(network.code, station, channel) for channel in station]
            if format_name == "STATIONTXT":
                contents.instrument_sites += _channel_sites(network.code, station)
            elif format_name != "RESP":  # which has no coordinates
                contents.instrument_sites.append(_site(network.code, station, file))
    if format_name == "SEED":
        waveforms.index(file)


def _span(node: Any) -> tuple[int, int]:
    start, end = (
        limit if date is None else date.ns
        for date, limit in ((node.start_date, EARLIEST_NS), (node.end_date, LATEST_NS))
    )
    return max(start, EARLIEST_NS), min(end, LATEST_NS)


def _placed(network: str, code: str, node: Any, elevation_m: float, burial_m: float) -> Station:
    start, end = _span(node)
    place = float(node.latitude), float(node.longitude), elevation_m
    return Station(code, *place, network=network, sensor_depth_m=burial_m, start_ns=start, end_ns=max(end, start + 1))


def _site(network: str, station: Any, file: InputFile) -> Station:
    seismic = [channel for channel in station if channel.code[1:2] in "HLNP"] or station
    burials = [max(float(channel.depth or 0), 0.0) for channel in seismic] or [0.0]
    if max(burials) - min(burials) > _APART_M:
        file.assume("a station with sensors at several depths is located as its shallowest", 1)
    return _placed(network, station.code, station, float(station.elevation), min(burials))


def _channel_sites(network: str, station: Any) -> list[Station]:
    """A channel's elevation is the sensor's. Of those that ran together, the shallowest counts."""
    sites: list[Station] = []
    for channel in sorted(station, key=lambda channel: channel.depth or 0):
        burial = max(float(channel.depth or 0), 0.0)
        site = _placed(network, station.code, channel, float(channel.elevation) + burial, burial)
        if site not in sites and not any(site.overlaps(other) and site.position != other.position for other in sites):
            sites.append(site)
    return sites


def _instrument(network: str, station: Any, channel: Any) -> Instrument:
    name = ChannelId(network, station.code, channel.location_code.strip(), channel.code)
    rate, azimuth, dip = (
        None if value is None else float(value) for value in (channel.sample_rate, channel.azimuth, channel.dip)
    )
    if channel.response and getattr(channel.response.instrument_sensitivity, "value", 0) is None:
        channel.response.instrument_sensitivity = None
    has_response = channel.response and (channel.response.response_stages or channel.response.instrument_sensitivity)
    return Instrument(
        name, *_span(channel), rate, azimuth, dip, _packed(network, station, channel) if has_response else None
    )


def _packed(network: str, station: Any, channel: Any) -> bytes:
    from obspy import UTCDateTime
    from obspy.core.inventory import Inventory, Network

    alone, buffer = copy.copy(station), io.BytesIO()
    alone.channels = [channel]
    # A fixed date makes the same channel the same bytes.
    Inventory([Network(network, [alone])], "seisdesk", created=UTCDateTime(0)).write(buffer, format="STATIONXML")
    return zlib.compress(buffer.getvalue())


def _with_response(name: ChannelId, rate_hz: float | None, response: Any) -> Instrument:
    from obspy.core import inventory

    channel = inventory.Channel(name.channel, name.location, 0, 0, 0, 0, sample_rate=rate_hz, response=response)
    return _instrument(name.network, inventory.Station(name.station, 0, 0, 0), channel)


def with_flat_response(name: ChannelId, rate_hz: float | None, counts: float, unit: str = "M/S") -> Instrument:
    """An ideal sensor."""
    from obspy.core.inventory import InstrumentSensitivity
    from obspy.core.inventory import Response as Stages

    return _with_response(
        name, rate_hz, Stages(instrument_sensitivity=InstrumentSensitivity(counts, 1.0, unit, "COUNTS"))
    )


@lru_cache(maxsize=4096)
def with_pendulum_response(name: ChannelId, counts: float, unit: str, period_s: float, damping: float) -> Instrument:
    """`counts` are for one `unit` well above the natural frequency. With no period the response is flat."""
    if min(period_s, damping) <= 0:
        return with_flat_response(name, None, counts, unit.upper())
    poles = np.roots([1, 2 * damping, 1]) * 2 * np.pi / period_s
    return with_poles(name, counts, unit.upper(), 2, poles, 10 / period_s)


def with_poles(name: ChannelId, gain: float, unit: str, zeros: int, poles: Any, hertz: float) -> Instrument:
    """A response of gain s^zeros / product(s - pole), whose sensitivity is stated at that frequency."""
    from obspy.core import inventory

    level = abs((2j * np.pi * hertz) ** zeros / np.prod(2j * np.pi * hertz - poles))
    units = unit, "COUNTS"
    stage = inventory.PolesZerosResponseStage(
        1, gain * level, hertz, *units, "LAPLACE (RADIANS/SECOND)", hertz, [0j] * zeros, list(poles + 0j), 1 / level
    )
    sensitivity = inventory.InstrumentSensitivity(gain * level, hertz, *units)
    return _with_response(name, None, inventory.Response(instrument_sensitivity=sensitivity, response_stages=[stage]))


def unpacked_channel(packed: bytes) -> Any:
    import obspy

    return obspy.read_inventory(io.BytesIO(zlib.decompress(packed)), format="STATIONXML")[0][0][0]


@lru_cache(maxsize=1024)
def response_of(packed: bytes, rate_hz: float) -> Response:
    """Raises InputError for one that is not of ground motion, or that cannot be evaluated."""
    response, units = _response_and_units(packed)
    if not (unit := _UNITS.fullmatch(units.upper())):
        raise InputError(f"its response is to {units}, not to ground motion")
    derivative = 2 if unit["second"] or unit["prefix"] is None else 1 if unit["first"] else 0
    # ObsPy converts stages to metres, but a bare sensitivity never reaches it.
    size = 1.0 if response.response_stages else _PREFIXES[unit["prefix"] or ""]
    return _evaluated(response, rate_hz, ("DISP", "VEL", "ACC")[derivative], size, derivative)


@lru_cache(maxsize=64)
def gauge_response_of(packed: bytes, rate_hz: float) -> tuple[Response, bool]:
    """Counts for a unit of strain or a radian, or for their rate, and whether it is of rotation."""
    response, units = _response_and_units(packed)
    if not (
        unit := _GAUGE_UNITS.fullmatch(re.sub("[()]", "", units).upper().replace("NANO", "N").replace("MICRO", "U"))
    ):
        raise InputError(f"its response is to {units}, not to strain or rotation")
    size = _PREFIXES[unit["prefix"] or ""]
    return _evaluated(response, rate_hz, "DEF", size, int(bool(unit["rate"]))), bool(unit["rotation"])


def _response_and_units(packed: bytes) -> tuple[Any, str]:
    response = unpacked_channel(packed).response
    first = response.response_stages[0] if response.response_stages else response.instrument_sensitivity
    return response, (first.input_units or "").replace(" ", "") or "nothing"


def _evaluated(response: Any, rate_hz: float, output: str, unit_size: float, derivative: int) -> Response:
    nyquist = rate_hz / 2
    frequencies = np.unique([*np.geomspace(nyquist * 1e-5, nyquist, _POINTS), *np.linspace(0, nyquist, _POINTS)[1:]])
    if not response.response_stages:
        values = np.full(len(frequencies), response.instrument_sensitivity.value, complex)
        return Response(frequencies, values / unit_size, derivative)
    try:
        with OBSPY_LOCK, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The unit .* is not known")  # of no account when it is not converted
            values = response.get_evalresp_response_for_frequencies(
                frequencies, output, hide_sensitivity_mismatch_warning=True
            )
    except Exception as error:  # evalresp raises every kind
        raise InputError(f"its response cannot be evaluated ({error})") from error
    return Response(frequencies, values / unit_size, derivative)
