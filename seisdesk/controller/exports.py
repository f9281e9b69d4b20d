"""Writing what a panel shows."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from seisdesk.io.files import replacing
from seisdesk.io.resources import RESOURCES
from seisdesk.io.writers import WRITERS

__all__ = ["EXPORTS", "RESOURCES", "replacing", "write_rows"]

EXPORTS = {kind: (writer.title, writer.suffixes[0]) for kind, writer in WRITERS.items()}


def write_rows(titles: Sequence[str], rows: Iterable[Sequence[str]], path: Path) -> None:
    from seisdesk.io.tables import writing

    writing.write_rows(titles, rows, path)
