"""Opening, importing, saving and exporting.

Files that are opened without a project get an unnamed one in the user's data folder, so that edits are
stored from the first. Opening the same files again resumes it.
"""

import hashlib
import shutil
import time
import uuid
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLockFile, QObject, Signal

from seisdesk.controller.jobs import Job, Worker
from seisdesk.controller.preferences import Preferences
from seisdesk.controller.state import State
from seisdesk.io.contents import Contents
from seisdesk.io.project import opening
from seisdesk.io.project.importing import store_contents
from seisdesk.io.project.schema import SUFFIX, is_project
from seisdesk.io.project.store import Project
from seisdesk.model.errors import InputError
from seisdesk.model.words import counted

__all__ = ["PROJECT_SUFFIX", "Files", "is_project"]

PROJECT_SUFFIX = SUFFIX


class Files(QObject):
    renamed = Signal()
    reported = Signal(list)  # what an import assumed or skipped

    def __init__(self, state: State, preferences: Preferences) -> None:
        super().__init__(state)
        self._state, self._preferences = state, preferences
        self._lock: QLockFile | None = None
        self.worker, self.exporter = Worker(self), Worker(self)

    @property
    def is_named(self) -> bool:
        return bool(self._state.project and self._preferences.home not in self._state.project.path.parents)

    @property
    def title(self) -> str:
        project = self._state.project
        return (
            ""
            if not project
            else project.path.stem
            if self.is_named
            else project.bookmark("title") or "Unnamed project"
        )

    @property
    def sources(self) -> list[Path]:
        """The files and folders that the project was first made from."""
        return [Path(path) for path in (self._state.project and self._state.project.bookmark("sources")) or ()]

    def guarded(self, action: Callable[[], object]) -> None:
        try:
            action()
        except InputError as error:
            self._state.failed.emit(error)

    def resume(self) -> None:
        """The last project, or else the example."""
        for path, _ in self._preferences.recent_projects()[:1]:
            self.guarded(partial(self._open_project, path))
        if not self._state.project:
            self.open_example()

    def open_example(self, afresh: bool = False) -> None:
        folder = self._preferences.home / "example"
        master = folder / f"master{SUFFIX}"

        def build(job: Job) -> None:
            if not master.is_file():
                job.run_module("seisdesk.example.build", str(master))

        def open_copy(_: None) -> None:
            copies = sorted(folder.glob(f"example-*{SUFFIX}"))
            if afresh or not copies or not self._is_free(copies[-1]):
                copies.append(Path(shutil.copyfile(master, folder / f"example-{_unique_name()}")))
            self.guarded(lambda: self._open_project(copies[-1]))

        self.worker.submit(build, open_copy, "Making the example's synthetic seismograms")

    def open(self, paths: Sequence[Path], afresh: bool = False) -> None:
        """A project, or files and folders of any kind, or a project and files to add to it."""

        def open_paths() -> None:
            projects = [path for path in paths if is_project(path)]
            others = [path.resolve() for path in paths if path not in projects]
            if len(projects) > 1:
                raise InputError("only one project can be open in a window", projects[1])
            if not projects:
                self._open_sources(others, afresh)
                return
            self._open_project(projects[0])
            if others:
                self.add(others)

        self.guarded(open_paths)

    def add(self, paths: Sequence[Path]) -> None:
        """Import into the open project, as one undo step."""
        if not self._state.project or any(is_project(path) for path in paths):
            self.open(paths)
            return

        def done(contents: Contents) -> None:
            state = self._state
            if state.edit("Import", lambda project: store_contents(project, contents)):
                if not state.current and contents.picks:
                    state.show_event(min(state.summaries, default=0))
                self._report(contents.summary, contents.notes)

        self.worker.submit(lambda job: opening.read_changed(paths, {}, job.progress)[0], done, "Reading files")

    def _open_sources(self, paths: list[Path], afresh: bool) -> None:
        setting = "sources/" + hashlib.sha256(repr(sorted(map(str, paths))).encode()).hexdigest()[:20]
        earlier = Path(self._preferences.get(setting, ""))
        resumable = not afresh and earlier.is_file() and self._is_free(earlier)
        fresh = self._preferences.home / "unnamed" / _unique_name()

        def work(job: Job) -> dict[str, Any]:
            if resumable and opening.is_up_to_date(earlier, paths):
                return {"project": str(earlier), "summary": "", "notes": []}
            return dict(
                job.run_module(opening.__name__, str(fresh), str(earlier) if resumable else "", *map(str, paths))
            )

        def done(outcome: dict[str, Any]) -> None:
            self._open_project(path := Path(outcome["project"]))
            self._preferences.set(setting, str(path))
            self._state.bookmark("setting", setting)
            self._report(outcome["summary"], outcome["notes"])
            if path == earlier:
                self._state.said.emit("Resumed your work on these files. File > Start Afresh reads them anew.")

        self.worker.submit(work, lambda outcome: self.guarded(partial(done, outcome)), "Reading files")

    def start_afresh(self) -> None:
        if self.sources:
            self.open(self.sources, afresh=True)
        else:
            self.open_example(afresh=True)

    def _report(self, summary: str, notes: list[str]) -> None:
        if summary:
            self._state.said.emit(f"Read {summary}")
        if notes:
            self.reported.emit(notes)

    def _is_open(self, path: Path) -> bool:
        return bool(self._state.project and self._state.project.path == path.resolve())

    def _is_free(self, path: Path) -> bool:
        try:
            if not self._is_open(path):
                _lock(path).unlock()
        except InputError:
            return False
        return True

    def _open_project(self, path: Path) -> None:
        lock = self._lock if self._is_open(path) else _lock(path)
        project = Project(path)
        try:
            self._state.attach(project)
        except InputError:
            project.close()
            raise
        self._adopt(lock)

    def _adopt(self, lock: QLockFile | None) -> None:
        assert self._state.project
        if self._lock and self._lock is not lock:
            self._lock.unlock()
        self._lock = lock
        started = (
            ""
            if self.is_named
            else time.strftime(", %Y-%m-%d %H:%M", time.localtime(self._state.project.path.stat().st_mtime))
        )
        self._preferences.remember_project(self._state.project.path, self.title + started)
        self.renamed.emit()

    def save_as(self, path: Path) -> None:
        """Work goes on in the new file, with its undo history."""

        def save() -> None:
            if not (old := self._state.project) or self._is_open(path):
                return
            lock, was_named = _lock(path), self.is_named
            self._state.project = old.copy_to(path)
            old.close()
            if not was_named:
                old.path.unlink(missing_ok=True)
                if setting := self._state.project.bookmark("setting"):
                    self._preferences.set(setting, str(path.resolve()))
            self._adopt(lock)
            self._state.said.emit(f"Saved as {path}. Every edit goes there from now on.")

        self.guarded(save)

    def export(self, kind: str, path: Path) -> None:
        """`kind` is one of `export_formats`. The events are located anew, so that no solution is out of date."""
        state = self._state
        if not (state.project and state.model):
            return
        events, stations, model, settings = (
            state.project.events(),
            state.inventory.stations,
            state.model,
            state.settings,
        )

        def work(job: Job) -> None:
            from seisdesk.core.location import warm_up
            from seisdesk.core.location.locator import locate_catalogue
            from seisdesk.io.writers import WRITERS
            from seisdesk.model.pick_table import PickTable

            if not warm_up.is_compiled():
                job.run_module(warm_up.__name__)
            WRITERS[kind].write(
                locate_catalogue(PickTable.from_events(events), stations, model, settings, job.progress), path
            )

        self.exporter.submit(
            work, lambda _: state.said.emit(f"Exported {counted(len(events), 'event')} to {path}"), "Exporting"
        )

    def close(self) -> None:
        self._state.detach()
        if self._lock:
            self._lock.unlock()


def _unique_name() -> str:
    return f"{time.time_ns()}-{uuid.uuid4().hex[:6]}{SUFFIX}"


def _lock(path: Path) -> QLockFile:
    """Two windows on one project would each undo the other's work. A dead process's lock does not count."""
    lock = QLockFile(f"{path.resolve()}.lock")
    lock.setStaleLockTime(0)
    if not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError:
        raise InputError("the project is open in another window", path)
    return lock
