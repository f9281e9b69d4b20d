"""Finding waveform files that have moved."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from seisdesk.io.files import list_files
from seisdesk.io.registry import read_files
from seisdesk.model.errors import InputError
from seisdesk.model.progress import Progress
from seisdesk.model.trace import WaveformSpan


def _shared_parts(one: Path, other: Path) -> int:
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(one.parts[::-1], other.parts[::-1], strict=False))))


def _holds(path: Path, spans: list[WaveformSpan]) -> bool:
    with suppress(InputError):
        found = {(span.part or span.id, span.start_ns) for span in read_files({path: True}).waveforms}
        return all((span.part or span.id, span.start_ns) in found for span in spans)
    return False


def find_moved(lost: Iterable[WaveformSpan], folder: Path, progress: Progress) -> dict[Path, Path]:
    """A file of the same name counts only if it holds the same channels from the same times."""
    by_name, by_path = defaultdict(list), defaultdict(list)
    for path in list_files([folder]):
        by_name[path.name].append(path)
    for span in lost:
        by_path[span.path].append(span)
    moves = {}
    for done, (old, spans) in enumerate(by_path.items()):
        progress(done, len(by_path))
        likeliest = sorted(by_name[old.name], key=lambda path: -_shared_parts(path, old))
        if new := next((path for path in likeliest if _holds(path, spans)), None):
            moves[old] = new
    return moves
