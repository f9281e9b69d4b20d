"""Stations as a table."""

from pathlib import Path

import numpy as np

from seisdesk.io.contents import Contents
from seisdesk.io.tables.header import Layout
from seisdesk.io.tables.table import Table
from seisdesk.model.station import HIGHEST_SITE_M, Station

LAYOUT = Layout(
    "station",
    required={
        "station": "sta code station_code station_name stn",
        "latitude": "lat latitude_deg lat_deg stla",
        "longitude": "lon long lng longitude_deg lon_deg stlo",
    },
    optional={
        "network": "net network_code",
        "elevation_m": "elevation elev elev_m height_m altitude_m altitude height stel",
        "elevation_km": "elev_km height_km altitude_km",
        "sensor_depth_m": "burial_m stdp",
        "start": "start_time start_date",
        "end": "end_time end_date",
    },
)


def read(path: Path) -> Contents:
    contents = Contents()
    table = Table(path, LAYOUT, contents.notes)
    latitude, longitude = table.numbers("latitude"), table.numbers("longitude")
    elevation = table.numbers("elevation_m", 0.0)
    title = table.title("elevation_m")
    if not title:
        elevation = 1000 * table.numbers("elevation_km", 0.0)
    elif (
        not title.lower().rstrip(")]").endswith("m")
        and (elevation % 1).any()
        and abs(elevation).max() < HIGHEST_SITE_M / 1000
    ):
        row = int(np.flatnonzero(elevation % 1)[0])
        table.fail(
            row,
            f"{title} {elevation[row]:g} could be metres or kilometres; call the column elevation_m or elevation_km",
        )
    columns = (
        table.text("station", required=True),
        latitude.tolist(),
        np.where((longitude > 180) & (longitude <= 360), longitude - 360, longitude).tolist(),
        elevation.tolist(),
        table.text("network"),
        table.numbers("sensor_depth_m", 0.0).tolist(),
        table.times_ns("start"),
        table.times_ns("end"),
    )
    epochs: dict[str, list[Station]] = {}
    for row, (code, north, east, height, network, burial, start, end) in enumerate(zip(*columns, strict=True)):
        with table.blaming(row):
            station = Station(
                code, north, east, height, network=network, sensor_depth_m=burial, start_ns=start, end_ns=end
            )
        others = epochs.setdefault(station.label, [])
        for other in others:
            overlap = other.span_ns[0] < station.span_ns[1] and station.span_ns[0] < other.span_ns[1]
            if overlap and other.position != station.position:
                table.fail(row, f"{station.label} is listed twice, at different places; give each a start and an end")
        if station not in others:
            others.append(station)
            contents.stations.append(station)
    return contents
