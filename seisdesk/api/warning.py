"""What was assumed or left out reaches a script as a warning."""

import warnings
from collections.abc import Iterable


def warn(notes: Iterable[str], depth: int = 0) -> None:
    """`depth` counts the calls between the public function and this one's caller."""
    for note in notes:
        warnings.warn(note, stacklevel=3 + depth)
