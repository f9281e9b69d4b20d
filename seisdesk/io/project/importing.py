"""Putting what was read into a project."""

from collections.abc import Iterable
from pathlib import Path

from seisdesk.io.contents import Contents
from seisdesk.io.project.store import Project
from seisdesk.model.pick_table import PickTable
from seisdesk.model.station import Inventory

DEFAULT_MODEL = "iasp91"

# Each file's size and date, by path.
Stamps = dict[str, list[int]]


def file_stamps(paths: Iterable[Path]) -> Stamps:
    def stamp(path: Path) -> list[int]:
        try:
            status = path.stat()
        except OSError:
            return []
        return [status.st_size, status.st_mtime_ns]

    return {str(path): stamp(path) for path in paths}


def store_contents(project: Project, contents: Contents) -> None:
    """Call it within `Project.edit`. What has to be assumed is added to the notes."""
    places = {(station.label, station.span_ns): station.position for station in project.stations()}
    if moved := [s.label for s in contents.stations if places.get((s.label, s.span_ns), s.position) != s.position]:
        contents.notes.append(f"These stations now stand at another place than before: {', '.join(moved)}")
    project.add_stations(contents.stations)
    known = Inventory(project.stations())
    project.add_stations(site for site in contents.instrument_sites if not known.candidates(site.network, site.code))
    project.add_instruments(contents.instruments)
    for event in PickTable.joined(contents.picks).events():
        project.add_event(event)
    project.add_waveforms(contents.waveforms)
    if len(contents.models) > 1:
        contents.notes.append(f"Of {len(contents.models)} velocity models, {contents.models[-1].name} is used.")
    if contents.models:
        project.set_setting("model", contents.models[-1])
    elif not project.model():
        from seisdesk.io.builtin_models import builtin_model

        project.set_setting("model", builtin_model(DEFAULT_MODEL))
        if contents.picks:
            contents.notes.append(
                f"No velocity model was given, so {DEFAULT_MODEL} is used. Choose another in the Model dock."
            )
