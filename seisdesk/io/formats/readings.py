"""Small tables and shapes that only the analyses read."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from seisdesk.io.input_file import InputFile
from seisdesk.io.tables.header import Layout
from seisdesk.io.tables.quantities import PLACE_COLUMNS, PLACE_PARTS, TIME_PARTS, place, times_ns
from seisdesk.io.tables.table import Table
from seisdesk.model.analyses import DelayReading, Region
from seisdesk.model.arrays import Floats
from seisdesk.model.errors import InputError
from seisdesk.model.relocation import Anchor

_DELAYS = Layout(
    "reading",
    required={"s_minus_p_s": "s_minus_p s_p s_p_s ps ps_time", "sxs_minus_s_s": "sxs_minus_s sxs_s sxs_s_s"},
    optional={"event": "event_id id no", "station": "sta station_code"},
)
_ANCHORS = Layout(
    "anchor",
    required={"event": "event_id evid id", **PLACE_COLUMNS},
    optional={"depth_km": "depth", "time": "origin_time datetime", **PLACE_PARTS, **TIME_PARTS},
)
_VELOCITY_PAIRS = Layout(
    "velocity pair",
    required={"expected_km_s": "expected theory theoretical", "measured_km_s": "measured observed observed_km_s ratio"},
    optional={},
)


def read_delays(file: InputFile) -> list[DelayReading]:
    with file.blaming():
        table = Table(file, _DELAYS)
        names = [name or str(number) for number, name in enumerate(table.text("event"), 1)]
        times = (table.numbers(name).tolist() for name in _DELAYS.required)
        return [DelayReading(*row) for row in zip(names, table.text("station"), *times, strict=True)]


def read_anchors(file: InputFile) -> dict[str, Anchor]:
    with file.blaming():
        table, anchors = Table(file, _ANCHORS), dict[str, Anchor]()
        if title := next((title for title in table.unused if title.lower().startswith("dep")), None):
            raise InputError(f"the column {title} is not understood; give depth_km")
        columns = (
            table.text("event", required=True),
            *(each.tolist() for each in (*place(table), table.numbers("depth_km", np.nan))),
        )
        for row, (name, north, east, depth, time_ns) in enumerate(zip(*columns, times_ns(table, "time"), strict=True)):
            if name in anchors:
                table.fail(row, f"the event {name} is listed twice")
            with table.blaming(row):
                anchors[name] = Anchor(north, east, None if np.isnan(depth) else depth, time_ns)
    return anchors


def read_velocity_pairs(file: InputFile) -> Floats:
    """Rows of expected and measured velocity."""
    with file.blaming():
        table = Table(file, _VELOCITY_PAIRS)
        pairs = np.column_stack([table.numbers(name) for name in _VELOCITY_PAIRS.required])
    if not len(pairs):
        raise InputError("there are no velocities in it", file.path)
    for row in np.flatnonzero(~pairs.all(axis=1)).tolist():
        table.fail(row, "a velocity cannot be 0")
    return pairs


def read_regions(file: InputFile) -> list[Region]:
    """The polygons of a GeoJSON file, by their `name` property."""
    try:
        root = json.loads(file.utf8())
    except json.JSONDecodeError as error:
        raise InputError(f"it is not GeoJSON ({error.msg})", file.path, error.lineno) from None
    try:
        features = root.get("features", [root])
        regions = [region for number, each in enumerate(features, 1) if (region := _region(each, number, file.path))]
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise (
            error if isinstance(error, InputError) else InputError("it is not well-formed GeoJSON", file.path)
        ) from None
    if not regions:
        raise InputError("there is no polygon in it", file.path)
    return regions


def _region(feature: Any, number: int, path: Path) -> Region | None:
    geometry = feature.get("geometry", feature) or {}
    if geometry.get("type") not in ("Polygon", "MultiPolygon"):
        return None
    name = str((feature.get("properties") or {}).get("name") or f"Region {number}")
    rings = geometry["coordinates"]
    ring, *others = rings if geometry["type"] == "Polygon" else [ring for part in rings for ring in part]
    if others:
        raise InputError(f"{name} has a hole or several parts; give each region one outline", path)
    longitudes, latitudes = np.array([corner[:2] for corner in ring], float).T
    if len(ring) < 3 or not ((np.abs(latitudes) <= 90) & (np.abs(longitudes) <= 360)).all():
        raise InputError(f"{name} needs 3 corners, each a longitude and then a latitude in degrees", path)
    return Region(name, tuple(latitudes.tolist()), tuple(longitudes.tolist()))
