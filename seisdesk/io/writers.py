"""The formats that a catalogue can be written in."""

import importlib
from pathlib import Path
from typing import BinaryIO, NamedTuple

from seisdesk.model.catalogue import Catalogue


class Writer(NamedTuple):
    """Its module is imported on first use, so that listing the formats in a menu costs nothing."""

    title: str
    suffixes: tuple[str, ...]
    module: str
    function: str = "write"

    def write(self, catalogue: Catalogue, target: Path | BinaryIO) -> None:
        getattr(importlib.import_module(f"seisdesk.io.{self.module}"), self.function)(catalogue, target)


WRITERS = {
    "csv": Writer("Catalogue as CSV", (".csv",), "csv_catalogue"),
    "quakeml": Writer("QuakeML", (".xml", ".quakeml", ".qml"), "quakeml"),
    "residuals": Writer("Picks and Residuals as CSV", (".csv",), "csv_catalogue", "write_residuals"),
}


def writer_for(path: Path | None) -> Writer:
    """By the file's suffix; CSV when that says nothing."""
    return next(
        (writer for writer in WRITERS.values() if path and path.suffix.lower() in writer.suffixes), WRITERS["csv"]
    )
