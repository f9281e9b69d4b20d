"""Opening, importing and saving.

Files that are opened without a project get an unnamed one in the user's data folder, so that edits are
stored from the first. Opening the same files again resumes it.
"""

import hashlib
import json
import shutil
import time
import uuid
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLockFile, QObject, Signal

from seisdesk.controller.jobs import Job
from seisdesk.controller.preferences import Preferences
from seisdesk.controller.reading import Reading
from seisdesk.controller.state import State
from seisdesk.io.contents import Contents
from seisdesk.io.home import example_master
from seisdesk.io.input_file import Answers
from seisdesk.io.project import opening
from seisdesk.io.project.importing import store_contents
from seisdesk.io.project.schema import SUFFIX, is_project
from seisdesk.io.project.store import Project
from seisdesk.model.errors import InputError
from seisdesk.model.report import Report

__all__ = ["IMPORT", "PROJECT_SUFFIX", "Files", "is_project"]

PROJECT_SUFFIX, IMPORT = SUFFIX, "Import"


class Files(QObject):
    renamed = Signal()

    def __init__(self, state: State, reading: Reading, preferences: Preferences) -> None:
        super().__init__(state)
        self._state, self._reading, self._preferences = state, reading, preferences
        self._lock: QLockFile | None = None
        self._queued: list[Path] = []  # added while another import was under way
        for worker in reading.worker, state.importer:
            worker.activity_changed.connect(self._add_queued)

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

    @property
    def is_example(self) -> bool:
        project = self._state.project
        return not (project and (self.sources or project.bookmark("title") == opening.NEW_TITLE))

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
        master = example_master(self._preferences.home)
        folder = master.parent

        def build(job: Job) -> None:
            if not master.is_file():
                job.run_module("seisdesk.example.build", str(master))

        def open_copy(_: None) -> None:
            copies = sorted(folder.glob(f"example-*{SUFFIX}"))
            if afresh or not copies or not self._is_free(copies[-1]):
                copies.append(Path(shutil.copyfile(master, folder / f"example-{_unique_name()}")))
            self.guarded(lambda: self._open_project(copies[-1]))

        self._reading.worker.submit(build, open_copy, "Making the example's synthetic seismograms")

    def new_project(self) -> None:
        def make() -> None:
            opening.create_empty(path := self._preferences.home / "unnamed" / _unique_name())
            self._queued.clear()
            self._reading.worker.cancel()
            self._open_project(path)

        self.guarded(make)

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
            self._queued.clear()
            self._reading.worker.cancel()
            self._open_project(projects[0])
            if others:
                self.add(others)

        self.guarded(open_paths)

    def add(self, paths: Sequence[Path]) -> None:
        """Import into the open project, as one undo step."""
        if not self._state.project or any(is_project(path) for path in paths):
            self.open(paths)
            return
        self._queued += paths
        self._add_queued()

    def _add_queued(self) -> None:
        state = self._state
        if not self._queued or self._reading.worker.will_deliver or self._reading.is_asking or state.is_importing:
            return
        paths, self._queued = self._queued, []

        def done(report: Report) -> None:
            if not state.current:
                state.show_event(min(state.summaries, default=0))
            self._reading.reported.emit(report)

        def store(contents: Contents) -> None:
            state.edit_in_background(
                IMPORT, lambda project, job: store_contents(project, contents, job.progress), done, "Importing"
            )

        self._reading.run(lambda job, answers: opening.read_changed(paths, {}, job.progress, answers)[0], store)

    def _open_sources(self, paths: list[Path], afresh: bool) -> None:
        setting = "sources/" + hashlib.sha256(repr(sorted(map(str, paths))).encode()).hexdigest()[:20]
        earlier = Path(self._preferences.get(setting, ""))
        resumable = not afresh and earlier.is_file() and self._is_free(earlier)
        fresh = self._preferences.home / "unnamed" / _unique_name()

        def work(job: Job, answers: Answers) -> dict[str, Any]:
            if resumable and opening.is_up_to_date(earlier, paths):
                return {"project": str(earlier)}
            arguments = str(fresh), str(earlier) if resumable else "", json.dumps(answers), *map(str, paths)
            return dict(job.run_module(opening.__name__, *arguments))

        def done(outcome: dict[str, Any]) -> None:
            self._open_project(path := Path(outcome["project"]))
            self._preferences.set(setting, str(path))
            self._state.bookmark("setting", setting)
            if "report" in outcome:
                self._reading.reported.emit(outcome["report"])
            if path == earlier:
                self._state.said.emit("Resumed your work on these files. File > Start Afresh reads them anew.")

        self._reading.run(work, lambda outcome: self.guarded(partial(done, outcome)))

    def start_afresh(self) -> None:
        if self.sources:
            self.open(self.sources, afresh=True)
        elif self.is_example:
            self.open_example(afresh=True)
        else:
            self.new_project()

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
        self._state.importer.stop()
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
            if not (old := self._state.project) or self._is_open(path) or self._state.refuses_edits():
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
