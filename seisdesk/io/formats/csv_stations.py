"""Stations as a table."""

from collections.abc import Iterator

from seisdesk.io.export import Export
from seisdesk.io.input_file import InputFile
from seisdesk.io.tables.header import Layout, plain_title
from seisdesk.io.tables.quantities import PLACE_COLUMNS, PLACE_PARTS, SIDED_PLACES, heights_m, place, times_ns
from seisdesk.io.tables.table import Table
from seisdesk.io.tables.writing import csv_of_rows
from seisdesk.model.arrays import Floats
from seisdesk.model.station import Station
from seisdesk.model.times import EARLIEST_NS, LATEST_NS, iso_time

LAYOUT = Layout(
    "station",
    required={
        "station": "sta code station_code station_name stn",
        "latitude": f"{PLACE_COLUMNS['latitude']} stla",
        "longitude": f"{PLACE_COLUMNS['longitude']} stlo",
    },
    optional={
        "network": "net network_code",
        "elevation_m": "elevation elev elev_m height_m altitude_m altitude height stel",
        "elevation_km": "elev_km height_km altitude_km",
        "sensor_depth_m": "burial_m stdp",
        "start": "start_time start_date",
        "end": "end_time end_date",
        **PLACE_PARTS,
    },
    fallbacks={
        "station": "station_id name site id",
        "elevation_m": "alt alt_m ele elv elevation_ft elev_ft altitude_ft",
        "sensor_depth_m": "burial",
        **SIDED_PLACES,
    },
)
_FOOT_M = 0.3048
_OF_EVENTS = {"time", "origintime", "datetime", "year", "mag", "magnitude", "ml", "mw"}


def recognises(file: InputFile) -> bool:
    """A table of events, too, may have places and a column called id or name."""
    if not (header := LAYOUT.find_header(file.head)) or LAYOUT.missing(header):
        return False
    titles = [plain_title(title) for title in header.titles]
    return titles[header.names.index("station")] not in ("id", "name", "site") or not _OF_EVENTS & set(titles)


def _elevations_m(table: Table) -> Floats:
    if not (title := table.title("elevation_m")):
        return 1000 * table.numbers("elevation_km", 0.0)
    values = table.numbers("elevation_m", 0.0)
    if plain_title(title).endswith("ft"):
        return _FOOT_M * values
    if title.lower().rstrip(")]").endswith("m"):
        return values
    return heights_m(table.file, title, values, table.line_of, "; call the column elevation_m or elevation_km")


def read(file: InputFile) -> None:
    table = Table(file, LAYOUT)
    table.unpack_ids()
    columns = (
        table.text("station", required=True),
        *(degrees.tolist() for degrees in place(table)),
        _elevations_m(table).tolist(),
        table.text("network"),
        table.numbers("sensor_depth_m", 0.0).tolist(),
        times_ns(table, "start"),
        times_ns(table, "end"),
    )
    epochs: dict[str, list[Station]] = {}
    for row, (code, north, east, height, network, burial, start, end) in enumerate(zip(*columns, strict=True)):
        with table.blaming(row):
            station = Station(
                code, north, east, height, network=network, sensor_depth_m=burial, start_ns=start, end_ns=end
            )
        others = epochs.setdefault(station.label, [])
        if any(other.overlaps(station) and other.position != station.position for other in others):
            table.fail(row, f"{station.label} is listed twice, at different places; give each a start and an end")
        if station not in others:
            others.append(station)
            file.contents.stations.append(station)


def write(export: Export) -> Iterator[bytes]:
    rows = (
        [
            *station.key,
            *map(repr, (station.latitude, station.longitude, station.elevation_m, station.sensor_depth_m)),
            *("" if time in (EARLIEST_NS, LATEST_NS) else iso_time(time) for time in station.span_ns),
        ]
        for station in export.inventory.stations
    )
    titles = "network", "station", "latitude", "longitude", "elevation_m", "sensor_depth_m", "start", "end"
    yield csv_of_rows(titles, rows)
