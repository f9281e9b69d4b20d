"""Files of any kind, or a project, opened as the window would open them."""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from seisdesk.cli.console import show_progress
from seisdesk.cli.inputs import add_answer_arguments, answers_of
from seisdesk.io.contents import Contents
from seisdesk.io.project.importing import describe, store_contents
from seisdesk.io.project.opening import read_changed
from seisdesk.io.project.schema import SUFFIX, is_project
from seisdesk.io.project.store import Project
from seisdesk.model.errors import InputError
from seisdesk.model.report import Report


def add_path_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="+", type=Path, metavar="PATH", help="a project, or files and folders of any kind"
    )
    add_answer_arguments(parser)


@contextmanager
def opened(options: argparse.Namespace) -> Iterator[tuple[Project, Report, Contents | None]]:
    """A project is only read. Loose files make one that is gone afterwards, and also give what was read."""
    for path in options.paths:
        if not path.exists():
            raise InputError("no such file or folder", path)
    if projects := list(filter(is_project, options.paths)):
        if len(options.paths) > 1:
            raise InputError("give a project alone, or else files and folders", projects[0])
        with closing(Project(projects[0], only_read=True)) as project:
            yield project, describe(project), None
        return
    contents = read_changed(options.paths, {}, show_progress, answers_of(options))[0]
    with tempfile.TemporaryDirectory() as folder, closing(Project(Path(folder, SUFFIX), create=True)) as project:
        project.edit(lambda: store_contents(project, contents, show_progress), undoable=False)
        show_progress(1, 1)
        yield project, project.bookmark("report"), contents
