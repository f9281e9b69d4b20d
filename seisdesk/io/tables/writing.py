"""Tables as CSV that a spreadsheet shows as it is, and never runs."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import BinaryIO

import polars as pl

from seisdesk.io.files import replacing

# Text that starts like a formula or a comment gets an apostrophe, which reading takes off again.
GUARDED = r"'*(?:[=+\-@\t\r]|# )"
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


def iso_time(column: str) -> pl.Expr:
    """Of a column of nanoseconds, to the microsecond."""
    return ((pl.col(column) + 500) // 1000).cast(pl.Datetime("us"))


def write_table(table: pl.DataFrame, target: Path | BinaryIO) -> None:
    text = pl.col(pl.String)
    risky = text.str.contains(f"^{GUARDED}") & ~text.str.contains(_NUMBER)
    table = table.with_columns(
        pl.when(risky).then("'" + text).when(text != "").then(text).name.keep(),
        pl.col(pl.Float32, pl.Float64).fill_nan(None),
    )
    data = table.write_csv(datetime_format="%Y-%m-%dT%H:%M:%S%.6fZ", float_scientific=False).encode()
    if isinstance(target, Path):
        with replacing(target) as draft:
            draft.write_bytes(data)
    else:
        target.write(data)


def write_rows(titles: Sequence[str], rows: Iterable[Sequence[str]], target: Path | BinaryIO) -> None:
    write_table(pl.DataFrame(list(rows), schema=dict.fromkeys(titles, pl.String), orient="row"), target)
