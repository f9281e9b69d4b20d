"""Orientations and responses from StationXML, dataless SEED and RESP, through ObsPy."""

import copy
import io
import re
import zlib
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from seisdesk.io import waveforms
from seisdesk.io.contents import Contents
from seisdesk.io.files import read_bytes
from seisdesk.model.errors import InputError
from seisdesk.model.instrument import Instrument, Response
from seisdesk.model.station import Station
from seisdesk.model.times import EARLIEST_NS, LATEST_NS
from seisdesk.model.trace import ChannelId

_MARKS = {
    "STATIONXML": re.compile(rb"<(\w+:)?FDSNStationXML"),
    "SEED": re.compile(rb"\A\d{6}V[ *]0(10|08|05)"),
    "RESP": re.compile(rb"(?m)^B050F03 "),
}
# How often an input unit is differentiated from displacement.
_UNITS = re.compile(r"(?P<prefix>[NCM]?)M(?P<first>/S(EC)?(?P<second>\*\*2|\^?2|/S(EC)?)?)?|M/\(S(EC)?\*\*2\)")
_METRES = {"": 1.0, "C": 1e-2, "M": 1e-3, "N": 1e-9}
_POINTS = 800
_HEAD_BYTES = 4096


def _format_of(head: bytes) -> str | None:
    return next((name for name, mark in _MARKS.items() if mark.search(head, 0, _HEAD_BYTES)), None)


def recognises(head: bytes) -> bool:
    return _format_of(head) is not None


def read(path: Path) -> Contents:
    import obspy

    data = read_bytes(path)
    if b"<!ENTITY" in data:
        raise InputError("it defines XML entities, which are not expanded", path)
    contents, format_name = Contents(), _format_of(data)
    inventory = waveforms.guarded(path, [], lambda: obspy.read_inventory(io.BytesIO(data), format=format_name))
    for network in inventory:
        for station in network:
            contents.instruments += [_instrument(network.code, station, channel) for channel in station]
            if format_name != "RESP":  # which has no coordinates
                contents.instrument_sites.append(_site(network.code, station, path))
    if format_name == "SEED" and (records := waveforms.index(path)):
        contents.extend(records)
    return contents


def _span(node: Any) -> tuple[int, int]:
    start, end = (
        limit if date is None else date.ns
        for date, limit in ((node.start_date, EARLIEST_NS), (node.end_date, LATEST_NS))
    )
    return max(start, EARLIEST_NS), min(end, LATEST_NS)


def _site(network: str, station: Any, path: Path) -> Station:
    start, end = _span(station)
    place = float(station.latitude), float(station.longitude), float(station.elevation)
    burial = min((max(float(channel.depth or 0), 0.0) for channel in station), default=0.0)
    try:
        return Station(
            station.code, *place, network=network, sensor_depth_m=burial, start_ns=start, end_ns=max(end, start + 1)
        )
    except InputError as error:
        raise InputError(error.cause, path) from None


def _instrument(network: str, station: Any, channel: Any) -> Instrument:
    name = ChannelId(network, station.code, channel.location_code.strip(), channel.code)
    rate, azimuth, dip = (
        None if value is None else float(value) for value in (channel.sample_rate, channel.azimuth, channel.dip)
    )
    has_response = channel.response and (channel.response.response_stages or channel.response.instrument_sensitivity)
    return Instrument(
        name, *_span(channel), rate, azimuth, dip, _packed(network, station, channel) if has_response else None
    )


def _packed(network: str, station: Any, channel: Any) -> bytes:
    from obspy.core.inventory import Inventory, Network

    alone, buffer = copy.copy(station), io.BytesIO()
    alone.channels = [channel]
    Inventory([Network(network, [alone])], "seisdesk").write(buffer, format="STATIONXML")
    return zlib.compress(buffer.getvalue())


def with_flat_response(name: ChannelId, rate_hz: float, counts_per_m_s: float) -> Instrument:
    """An ideal velocity sensor."""
    from obspy.core import inventory

    sensitivity = inventory.InstrumentSensitivity(counts_per_m_s, 1.0, "M/S", "COUNTS")
    response = inventory.Response(instrument_sensitivity=sensitivity)
    channel = inventory.Channel(name.channel, name.location, 0, 0, 0, 0, sample_rate=rate_hz, response=response)
    return _instrument(name.network, inventory.Station(name.station, 0, 0, 0), channel)


@lru_cache(maxsize=1024)
def response_of(packed: bytes, rate_hz: float) -> Response:
    """Raises InputError for one that is not of ground motion, or that cannot be evaluated."""
    import obspy

    response = obspy.read_inventory(io.BytesIO(zlib.decompress(packed)), format="STATIONXML")[0][0][0].response
    first = response.response_stages[0] if response.response_stages else response.instrument_sensitivity
    if not (unit := _UNITS.fullmatch((first.input_units or "").upper().replace(" ", ""))):
        raise InputError(f"its response is to {first.input_units}, not to ground motion")
    derivative = 2 if unit["second"] or unit["prefix"] is None else 1 if unit["first"] else 0
    nyquist = rate_hz / 2
    frequencies = np.unique([*np.geomspace(nyquist * 1e-5, nyquist, _POINTS), *np.linspace(0, nyquist, _POINTS)[1:]])
    if not response.response_stages:
        return Response(
            frequencies, np.full(len(frequencies), first.value / _METRES[unit["prefix"] or ""], complex), derivative
        )
    output = ("DISP", "VEL", "ACC")[derivative]
    try:
        with waveforms.OBSPY_LOCK:
            values = response.get_evalresp_response_for_frequencies(
                frequencies, output, hide_sensitivity_mismatch_warning=True
            )
    except Exception as error:  # evalresp raises every kind
        raise InputError(f"its response cannot be evaluated ({error})") from error
    return Response(frequencies, values, derivative)
