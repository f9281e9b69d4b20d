"""The user's data folder."""

import os
from pathlib import Path

import platformdirs

from seisdesk.io.project.schema import SUFFIX

EXAMPLE_MASTER = f"master-2{SUFFIX}"  # a new number has the example built again; copies of the old one stay whole


def home_folder() -> Path:
    return Path(os.environ.get("SEISDESK_HOME") or platformdirs.user_data_dir("seisdesk")).resolve()


def example_master(home: Path) -> Path:
    """The example as it was built. The window works on copies."""
    return home / "example" / EXAMPLE_MASTER
