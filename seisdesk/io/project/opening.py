"""From files and folders to a project. It runs as a program, so that reading does not hold up the window.

Its arguments are the project to make, an earlier one to resume or '', and the paths. It prints lines of
JSON: {"progress": [done, total]}, and last the outcome or {"error": [cause, path, line]}.
"""

import gc
import json
import os
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from seisdesk.io.contents import Contents
from seisdesk.io.files import list_files
from seisdesk.io.project.importing import Stamps, file_stamps, store_contents
from seisdesk.io.project.store import Project
from seisdesk.model.errors import InputError

Progress = Callable[[int, int], None]


def read_changed(paths: Sequence[Path], known: Stamps, progress: Progress) -> tuple[Contents, Stamps]:
    """The files whose size or date is not among the `known`."""
    from seisdesk.io.registry import read_files

    files = list_files(paths)
    stamps = file_stamps(files)
    contents = read_files(
        {path: named for path, named in files.items() if known.get(str(path)) != stamps[str(path)]}, progress
    )
    if contents.is_empty and not known:
        raise InputError(" ".join(["no stations, picks, model or waveforms here.", *contents.notes[:3]]), paths[0])
    return contents, stamps


def is_up_to_date(project_path: Path, paths: Sequence[Path]) -> bool:
    with closing(Project(project_path)) as project:
        return bool(project.bookmark("stamps") == file_stamps(list_files(paths)))


def _resume(earlier: Path, paths: Sequence[Path], progress: Progress) -> Contents | None:
    """New records join the project, but changed tables cannot be merged with the analyst's edits."""
    with closing(Project(earlier)) as project:
        contents, stamps = read_changed(paths, project.bookmark("stamps") or {}, progress)
        if contents.stations or contents.picks or contents.models:
            return None
        project.edit(lambda: store_contents(project, contents))
        project.set_bookmark("stamps", stamps)
    return contents


def _create(path: Path, sources: Sequence[Path], progress: Progress) -> Contents:
    contents, stamps = read_changed(sources, {}, progress)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot keep unnamed projects here ({error.strerror}); set SEISDESK_HOME", path.parent
        ) from error
    with closing(Project(path, create=True)) as project:

        def fill() -> None:
            store_contents(project, contents)
            project.set_bookmark(
                "title", f"{sources[0].name if sources[0].is_dir() else sources[0].parent.name} (unnamed)"
            )
            project.set_bookmark("sources", [str(source) for source in sources])
            project.set_bookmark("stamps", stamps)

        project.edit(fill, undoable=False)
    return contents


def main(fresh: str, earlier: str, *names: str) -> dict[str, object]:
    due = 0.0

    def progress(done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + 0.1
            print(json.dumps({"progress": [done, total]}), flush=True)

    paths = [Path(name) for name in names]
    try:
        if earlier and (contents := _resume(Path(earlier), paths, progress)):
            return {"project": earlier, "summary": contents.summary, "notes": contents.notes}
        contents = _create(Path(fresh), paths, progress)
    except InputError as error:
        return {"error": [error.cause, error.path and str(error.path), error.line]}
    if earlier:
        contents.notes.append(
            "The files have changed, so this is a new project. The earlier one is under File > Open Recent."
        )
    return {"project": fresh, "summary": contents.summary, "notes": contents.notes}


if __name__ == "__main__":
    gc.disable()
    print(json.dumps(main(*sys.argv[1:])), flush=True)
    os._exit(0)  # the window is waiting, and all is written
