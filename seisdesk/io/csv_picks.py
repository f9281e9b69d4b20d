"""Picks as a table, a row each."""

from pathlib import Path
from typing import BinaryIO

import numpy as np
import polars as pl

from seisdesk.io.contents import Contents
from seisdesk.io.tables.header import Layout
from seisdesk.io.tables.table import Table
from seisdesk.io.tables.writing import iso_time, write_table
from seisdesk.model.arrays import Ints
from seisdesk.model.pick_table import PickTable, Reading

LAYOUT = Layout(
    "pick",
    required={
        "event": "event_id evid event_name event_index",
        "station": "sta station_code stn",
        "phase": "phase_type phase_name phase_hint",
        "time": "phase_time pick_time arrival_time time_utc datetime timestamp",
    },
    optional={
        "network": "net network_code",
        "location": "loc location_code",
        "channel": "cha chan channel_code",
        "uncertainty_s": "uncertainty sigma sigma_s error_s time_error",
        "polarity": "first_motion",
        "excluded": "",
    },
)
_POLARITIES = {
    **dict.fromkeys(("up", "u", "c", "+", "1", "+1", "positive", "compression"), "up"),
    **dict.fromkeys(("down", "d", "-", "-1", "negative", "dilatation"), "down"),
    **dict.fromkeys(("", "0", "?", ".", "na", "n/a", "nan", "null", "none", "undecidable", "unknown"), ""),
}
_TRUTH = {**dict.fromkeys(("true", "yes", "1"), True), **dict.fromkeys(("false", "no", "0", ""), False)}


def read(path: Path) -> Contents:
    contents = Contents()
    table = Table(path, LAYOUT, contents.notes)
    event = table.text("event", required=True)
    text = pl.DataFrame([table.text(name, required=name in LAYOUT.required) for name in Reading._fields])
    time_ns = table.times_ns("time", required=True).to_numpy()
    uncertainty = table.numbers("uncertainty_s", np.nan)
    if unstated := int((uncertainty <= 0).sum()):
        contents.notes.append(f"{path}: {unstated} uncertainties of 0 or less are taken as not stated")
        uncertainty[uncertainty <= 0] = np.nan
    excluded = np.zeros(len(table), bool)
    if table.title("excluded"):
        flags = table.text("excluded").str.to_lowercase()
        table.refuse(~flags.is_in(list(_TRUTH)), "excluded", "is neither true nor false")
        excluded = flags.replace_strict(_TRUTH, return_dtype=pl.Boolean).to_numpy()

    reading, examples = _number_rows(text.select(name for name in Reading._fields if table.title(name)))
    readings = [Reading(*row) for row in text[examples].rows()]
    for row, example in zip(examples.tolist(), readings, strict=True):
        if example.polarity.lower() not in _POLARITIES:
            table.fail(row, f"polarity {example.polarity!r} is not 'up', 'down' or empty")
    readings = [example._replace(polarity=_POLARITIES[example.polarity.lower()]) for example in readings]
    number, firsts = _number_rows(event.to_frame())
    order = slice(None) if (np.diff(number) >= 0).all() else np.argsort(number, kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(number)))
    picks = PickTable(
        event[firsts].to_list(), starts, readings, reading[order], time_ns[order], uncertainty[order], excluded[order]
    )
    contents.picks.append(picks)
    return contents


def _number_rows(columns: pl.DataFrame) -> tuple[Ints, Ints]:
    """Number the distinct rows in order of appearance. Also returns where each first appears."""
    first = columns.with_row_index("row").select(pl.col("row").first().over(columns.columns)).to_series().to_numpy()
    is_first = first == np.arange(len(first))
    return (np.cumsum(is_first) - 1)[first], np.flatnonzero(is_first)


def pick_columns(picks: PickTable) -> pl.DataFrame:
    readings = pl.DataFrame(list(picks.readings), schema=dict.fromkeys(Reading._fields, pl.String), orient="row")
    table = readings[picks.reading].with_columns(
        event=pl.Series(picks.event_ids, dtype=pl.String)[picks.event_of_row],
        time=picks.time_ns,
        uncertainty_s=picks.uncertainty_s,
        excluded=picks.excluded,
    )
    return table.select("event", *Reading._fields[:-1], iso_time("time"), "uncertainty_s", "polarity", "excluded")


def write(picks: PickTable, target: Path | BinaryIO) -> None:
    write_table(pick_columns(picks), target)
