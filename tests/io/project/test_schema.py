"""Files that cannot be opened are explained, and left as they are."""

import sqlite3
from contextlib import closing

import pytest

from seisdesk import InputError
from seisdesk.io.project.store import Project


def check_refused(path, cause):
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause), closing(Project(path)) as opened:
        opened.events()
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("PRAGMA user_version = 9999", "newer seisdesk"),
        ("PRAGMA application_id = 7", "not a seisdesk project"),
        ("DROP TABLE picks", "damaged"),
        ("DROP TABLE origins", "origins"),
    ],
)
def test_newer_foreign_or_altered_file(project, statement, cause):
    with closing(sqlite3.connect(project.path, isolation_level=None)) as connection:
        connection.execute(statement)
    check_refused(project.path, cause)


@pytest.mark.parametrize(("size", "cause"), [(0, "not a seisdesk project"), (10, "damaged"), (5000, "damaged")])
def test_file_cut_short(project, tmp_path, size, cause):
    (tmp_path / "cut.seisdesk").write_bytes(project.path.read_bytes()[:size])
    check_refused(tmp_path / "cut.seisdesk", cause)


def test_missing_file_is_not_created(tmp_path):
    with pytest.raises(InputError, match="no such project"):
        Project(tmp_path / "none.seisdesk")
    assert not (tmp_path / "none.seisdesk").exists()
