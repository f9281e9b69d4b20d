"""Columns of times, places and heights. What they leave open is put to the user."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import polars as pl

from seisdesk.io.input_file import DATE_ORDERS, InputFile
from seisdesk.io.tables.angles import parse_angle
from seisdesk.io.tables.digits import plain_digits
from seisdesk.io.tables.header import plain_title
from seisdesk.io.tables.table import Table
from seisdesk.io.tables.timestamps import ZONES, OpenOrder, TimeError, parse_times
from seisdesk.model.arrays import Floats
from seisdesk.model.errors import Ambiguity, InputError
from seisdesk.model.station import HIGHEST_SITE_M
from seisdesk.model.times import format_time

_PREVIEW_ROWS = 8
_CLOCK = r"^\d\d?:\d\d"
PLACE_COLUMNS = {"latitude": "lat latitude_deg lat_deg", "longitude": "lon long lng longitude_deg lon_deg"}
# Titles that state the hemisphere, as in 'Lon (°W)'.
SIDED_PLACES = {
    name: " ".join(f"{stem}_{unit}{side}" for stem in (name, name[:3]) for unit in ("", "deg_") for side in sides)
    for name, sides in (("latitude", "ns"), ("longitude", "ew"))
}
TIME_PARTS = {"date": "", "year": "yr", "month": "mo mon", "day": "dy", "hour": "hr", "minute": "min mi"}
OTHER_TIMES = " ".join([*(f"time_{zone}" for zone in ZONES), "second seconds sec"])
PLACE_PARTS = {
    **{f"{name}_min": f"{name[:3]}_min {name[:3]}_minutes {name}_minutes" for name in PLACE_COLUMNS},
    **{f"{name}_sec": f"{name[:3]}_sec {name[:3]}_seconds {name}_seconds" for name in PLACE_COLUMNS},
    "latitude_side": "ns lat_hem lat_hemisphere lat_dir",
    "longitude_side": "ew lon_hem lon_hemisphere lon_dir",
}


def _whole_times(table: Table, name: str, required: bool) -> pl.Series:
    """With the parts that have columns of their own, and the zone that the title names."""
    cells, title = table.text(name, required), plain_title(table.title(name))
    if title.startswith("sec"):
        if missing := [part for part in list(TIME_PARTS)[1:] if not table.has(part)]:
            raise InputError(f"there is a column of seconds, but no {' or '.join(missing)}", table.path)
        year, month, day, hour, minute = (table.text(part, required=True) for part in list(TIME_PARTS)[1:])
        return year + "-" + month + "-" + day + " " + hour + ":" + minute.str.zfill(2) + ":" + cells
    if table.has("date") and cells.str.contains(_CLOCK).all():
        cells = table.text("date", required) + " " + cells
    return cells + f" {zone}" if (zone := title.removeprefix("time")) in ZONES else cells


def times_ns(table: Table, name: str, required: bool = False) -> pl.Series:
    """Null where an optional time is left out. An optional one may be a date alone."""
    cells = _whole_times(table, name, required)
    try:
        return parse_times(cells, required)
    except TimeError as error:
        row, cause, is_open = error.row, f"{name} {cells[error.row][:60]!r} {error}", isinstance(error, OpenOrder)
    readings: dict[str, pl.Series] = {}
    for order in DATE_ORDERS if is_open else ():
        with suppress(TimeError):
            times = parse_times(cells, required, order)
            if not any(times.equals(other) for other in readings.values()) or table.file.answer("dates") == order:
                readings[order] = times
    if not readings:
        table.fail(row, cause)
    if len(readings) == 1:
        ((order, times),) = readings.items()
        table.file.assume(f"dates: {order}, the only order that makes them all dates")
        return times
    shown = cells.is_first_distinct().arg_true().filter(cells.filter(cells.is_first_distinct()) != "")[:_PREVIEW_ROWS]
    previews = {order: [format_time(time) for time in times[shown]] for order, times in readings.items()}
    return readings[
        table.file.decide(Ambiguity(cause, table.path, table.line_of(row), "dates", cells[shown].to_list(), previews))
    ]


def place(table: Table) -> tuple[Floats, Floats]:
    """Latitudes, and longitudes from -180 to 180."""
    north, east = _degrees(table, "latitude", "NS"), _degrees(table, "longitude", "EW")
    north, east = (
        _on_side(table, name, side, values)
        for values, name, side in ((north, "latitude", "s"), (east, "longitude", "w"))
    )
    return north, np.where((east > 180) & (east <= 360), east - 360, east)


def _on_side(table: Table, name: str, side: str, values: Floats) -> Floats:
    if not plain_title(table.title(name)).endswith(side):
        return values
    table.refuse(pl.Series(values < 0), name, f"is ambiguous: it is negative under the title {table.title(name)}")
    return -values


def _degrees(table: Table, name: str, letters: str) -> Floats:
    cells = plain_digits(table.text(name, required=True))
    parts = [table.text(f"{name}_{part}") for part in ("min", "sec", "side") if table.has(f"{name}_{part}")]
    if not parts and not cells.str.replace(",", ".").cast(pl.Float64, strict=False).null_count():
        return table.numbers(name)
    values = np.zeros(len(cells))
    for row, words in enumerate(zip(cells, *parts, strict=True)):
        try:
            values[row] = parse_angle(" ".join(words), letters)
        except InputError as error:
            table.fail(row, f"{name} {' '.join(words)[:60]!r} {error.cause}")
    return values


def heights_m(file: InputFile, title: str, values: Floats, line_of: Callable[[int], int | None], advice: str) -> Floats:
    """Of a column that states no unit. Small numbers with fractions could as well be kilometres."""
    if not ((values % 1).any() and abs(values).max() < HIGHEST_SITE_M / 1000):
        return values
    row = int(np.flatnonzero(values % 1)[0])
    shown, factors = values[row : row + _PREVIEW_ROWS].tolist(), {"m": 1, "km": 1000}
    readings = {unit: [f"{value * factor:,g} m" for value in shown] for unit, factor in factors.items()}
    cause = f"{title} {values[row]:g} could be metres or kilometres{advice}"
    samples = [f"{value:g}" for value in shown]
    return values * factors[file.decide(Ambiguity(cause, file.path, line_of(row), "elevations", samples, readings))]
