"""Stations with their channels and responses as StationXML, through ObsPy."""

import io
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from seisdesk.io.export import Export
from seisdesk.io.formats.instruments import unpacked_channel
from seisdesk.io.xml import printable
from seisdesk.model.errors import InputError
from seisdesk.model.instrument import Instrument
from seisdesk.model.station import Station
from seisdesk.model.times import EARLIEST_NS, LATEST_NS
from seisdesk.model.trace import ChannelId


def _dates(start_ns: int, end_ns: int) -> dict[str, Any]:
    from obspy import UTCDateTime

    limits = {"start_date": start_ns, "end_date": end_ns}
    return {name: None if time in (EARLIEST_NS, LATEST_NS) else UTCDateTime(ns=time) for name, time in limits.items()}


def _place(site: Station) -> tuple[float, float]:
    return site.latitude, site.longitude - 360 * (site.longitude > 180)


def _channel(instrument: Instrument, site: Station) -> Any:
    """One that came with a place of its own keeps it."""
    from obspy.core.inventory import Channel

    channel = unpacked_channel(instrument.response) if instrument.response else None
    if channel and (channel.latitude or channel.longitude):
        return channel
    return Channel(
        printable(instrument.id.channel),
        printable(instrument.id.location),
        *_place(site),
        -1000 * site.depth_km,
        site.sensor_depth_m,
        azimuth=None if instrument.azimuth_deg is None else instrument.azimuth_deg % 360,
        dip=instrument.dip_deg,
        sample_rate=instrument.rate_hz,
        response=channel.response if channel else None,
        **_dates(instrument.start_ns, instrument.end_ns),
    )


def write(export: Export) -> Iterator[bytes]:
    from obspy.core import inventory

    if not export.inventory.stations:
        raise InputError("there are no stations to write")
    channels: dict[int, list[Instrument]] = defaultdict(list)
    for instrument in export.instruments:
        spans = {
            index: export.inventory.stations[index].span_ns for index in export.inventory.candidates(*instrument.id[:2])
        }
        shared = {
            index: min(end, instrument.end_ns) - max(start, instrument.start_ns)
            for index, (start, end) in spans.items()
        }
        if shared:
            channels[max(shared, key=shared.__getitem__)].append(instrument)
        else:
            export.lose("channels of stations that have no coordinates")
    networks: dict[str, list[Any]] = defaultdict(list)
    for index, site in enumerate(export.inventory.stations):
        # Only a channel can say how deep a sensor lies.
        unnamed = [Instrument(ChannelId(*site.key, "", ""), *site.span_ns)] * bool(site.sensor_depth_m)
        station = inventory.Station(printable(site.code), *_place(site), site.elevation_m, **_dates(*site.span_ns))
        station.channels = [_channel(instrument, site) for instrument in channels[index] or unnamed]
        station.site = inventory.Site(station.code)
        networks[printable(site.network)].append(station)
    buffer = io.BytesIO()
    whole = inventory.Inventory([inventory.Network(code, stations) for code, stations in networks.items()], "seisdesk")
    whole.write(buffer, format="STATIONXML")
    yield buffer.getvalue()
