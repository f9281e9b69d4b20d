from contextlib import closing

import pytest

from seisdesk.io.project.store import Project


@pytest.fixture
def project(tmp_path):
    with closing(Project(tmp_path / "one.seisdesk", create=True)) as opened:
        yield opened
