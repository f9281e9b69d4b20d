"""Located events as a table, and their residuals as another."""

from pathlib import Path
from typing import BinaryIO

import polars as pl

from seisdesk.io.csv_picks import pick_columns
from seisdesk.io.tables.writing import iso_time, write_table
from seisdesk.model.catalogue import Catalogue
from seisdesk.model.origin import Use

_LEADING = (
    *("event", "time", "latitude", "longitude", "depth_km", "semi_major_km", "semi_minor_km", "major_azimuth_deg"),
    *("depth_low_km", "depth_high_km", "rms_s", "picks_used", "gap_deg", "status"),
)


def _rounded(table: pl.DataFrame) -> pl.DataFrame:
    def decimals(name: str) -> int:
        return 6 if name in ("latitude", "longitude") else 1 if name.endswith("_deg") else 4

    floats = [name for name, kind in table.schema.items() if kind.is_float()]
    return table.with_columns(pl.col(name).cast(pl.Float64).round(decimals(name)) + 0.0 for name in floats)


def write(catalogue: Catalogue, target: Path | BinaryIO) -> None:
    """An event that is not located keeps its row, with the reason in `status`."""
    table = _rounded(pl.DataFrame(dict(catalogue.origins))).rename({"time_ns": "time"}).with_columns(iso_time("time"))
    table = table.select(pl.when(pl.Series(catalogue.located)).then(pl.all()).name.keep()).with_columns(
        event=pl.Series(catalogue.picks.event_ids, dtype=pl.String), status=pl.Series(catalogue.status, dtype=pl.String)
    )
    for kind, values in catalogue.magnitudes.items():
        table = table.with_columns(pl.Series(kind.lower(), values[:, 0]).round(2))
    if (events := catalogue.picks.source) is not None:
        for name in "kind", "review", "comment":
            table = table.with_columns(pl.Series(name, [getattr(event, name) for event in events], pl.String))
    write_table(table.select(*_LEADING, pl.exclude(_LEADING)), target)


def write_residuals(catalogue: Catalogue, target: Path | BinaryIO) -> None:
    """A pick table with more columns, so it reads back as picks."""
    arrivals = _rounded(pl.DataFrame(dict(catalogue.arrivals)))
    labels = pl.col("use").replace_strict({int(use): use.label for use in Use}, return_dtype=pl.String)
    write_table(pick_columns(catalogue.picks).hstack(arrivals.with_columns(labels)), target)
