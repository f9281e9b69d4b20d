"""Where the files that ship with the package are."""

from pathlib import Path

RESOURCES = Path(__file__).parent.parent / "resources"
