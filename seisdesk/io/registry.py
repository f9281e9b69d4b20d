"""Recognises files by their content."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from seisdesk.io import csv_model, csv_picks, csv_stations, instruments, waveforms
from seisdesk.io.builtin_models import builtin_model
from seisdesk.io.contents import Contents
from seisdesk.io.files import read_bytes
from seisdesk.io.tables.header import HEAD_BYTES
from seisdesk.model.errors import InputError
from seisdesk.model.velocity import VelocityModel
from seisdesk.model.words import counted


class Reader(NamedTuple):
    holds: str  # a field of Contents
    recognises: Callable[[bytes], bool]
    read: Callable[[Path], Contents]


# For each kind, the last reader explains what is wrong with a file that none recognises.
READERS = (
    Reader("instruments", instruments.recognises, instruments.read),
    Reader("picks", csv_picks.LAYOUT.recognises, csv_picks.read),
    Reader("stations", csv_stations.LAYOUT.recognises, csv_stations.read),
    Reader("models", csv_model.LAYOUT.recognises, csv_model.read),
)
_TABLES = csv_picks, csv_stations, csv_model


def read_kind(holds: str, paths: Iterable[Path]) -> Contents:
    """Files that must each hold stations, picks or models."""
    contents, readers = Contents(), [reader for reader in READERS if reader.holds == holds]
    for path in paths:
        head = read_bytes(path, HEAD_BYTES) if len(readers) > 1 else b""
        contents.extend(next((reader for reader in readers if reader.recognises(head)), readers[-1]).read(path))
    return contents


def read_model(name: str, notes: list[str]) -> VelocityModel:
    """From a file, or else the built-in model of that name."""
    if not Path(name).exists() or Path(name).is_dir():
        return builtin_model(name)
    contents = read_kind("models", [Path(name)])
    notes.extend(contents.notes)
    return contents.models[0]


def read_file(path: Path) -> Contents | None:
    """None if the format is unknown."""
    head = read_bytes(path, HEAD_BYTES)
    for reader in READERS:
        if reader.recognises(head):
            return reader.read(path)
    return waveforms.index(path) if head else None


def read_files(files: Mapping[Path, bool], progress: Callable[[int, int], None] = lambda done, total: None) -> Contents:
    """Files of any kind, as `list_files` gives them. A named one must be good; another is noted and skipped."""
    contents, unknown = Contents(), []
    for done, (path, named) in enumerate(files.items()):
        progress(done, len(files))
        try:
            if found := read_file(path):
                contents.extend(found)
            elif named:
                _explain(path)
            else:
                unknown.append(path.name)
        except InputError as error:
            if named:
                raise
            contents.notes.append(f"Skipped {error}")
    if unknown:
        names = ", ".join(unknown[:8]) + " …" * (len(unknown) > 8)
        contents.notes.append(f"Skipped {counted(len(unknown), 'file')} of unknown format: {names}")
    return contents


def _explain(path: Path) -> None:
    """A table that lacks only one column gets its own reader's complaint."""
    head = read_bytes(path, HEAD_BYTES)
    for table in _TABLES:
        if (header := table.LAYOUT.find_header(head)) and len(table.LAYOUT.missing(header)) == 1:
            table.read(path)
    raise InputError(
        "not a table of stations, picks or layers, nor a waveform file" if head else "the file is empty", path
    )
