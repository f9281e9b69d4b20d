"""WIN waveforms. ObsPy's reader closes up missing seconds and puts every year in this century."""

import struct
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from seisdesk.io.cards import clock_ns
from seisdesk.io.files import read_bytes
from seisdesk.io.input_file import InputFile
from seisdesk.model.arrays import Ints
from seisdesk.model.errors import InputError
from seisdesk.model.times import SECOND_NS
from seisdesk.model.trace import ChannelId, Span, Trace, WaveformSpan

FORMAT = "WIN-1"  # projects of format 1 may name ObsPy's reader as WIN
_SECOND_HEADER, _CHANNEL_HEADER = 10, 8  # bytes; the latter with the first sample
# A channel's second: its time, rate, place in the file, and bytes a difference.
Block = tuple[int, int, int, int]


def _second(data: bytes, start: int) -> tuple[int, int]:
    """Its end in the file, and its time, which is in binary-coded decimal."""
    size, digits = int.from_bytes(data[start : start + 4]), data[start + 4 : start + _SECOND_HEADER].hex()
    if size < _SECOND_HEADER or len(digits) < 12 or not digits.isdigit():
        raise InputError(f"no second starts at byte {start:,}")
    return start + size, clock_ns(*(int(digits[place : place + 2]) for place in range(0, 12, 2)))


def _channels(data: bytes, start: int, end: int, time_ns: int) -> Iterator[tuple[str, Block]]:
    while start < end:
        if start + _CHANNEL_HEADER > len(data):
            raise InputError("it is cut short")
        number, packed = struct.unpack_from(">HH", data, start)
        width, rate = divmod(packed, 1 << 12)
        following = start + _CHANNEL_HEADER + (width * (rate - 1) if width else rate // 2)
        if width > 4 or not rate or following > end:
            raise InputError(f"no channel starts at byte {start:,}")
        if following > len(data):
            raise InputError("it is cut short")
        yield f"{number:04X}", (time_ns, rate, start + 4, width)
        start = following


def recognises(file: InputFile) -> bool:
    """The channels of its first second must fill that exactly, as far as the head goes."""
    count = 0
    try:
        for _ in _channels(file.head, _SECOND_HEADER, *_second(file.head, 0)):
            count += 1
    except InputError as error:
        return count > 8 and error.cause == "it is cut short"
    return count > 0


def _runs(data: bytes, window: Span | None, damage: list[str]) -> Iterator[tuple[str, list[Block]]]:
    """Each channel's unbroken stretches, up to any damage."""
    runs: dict[str, list[list[Block]]] = defaultdict(list)
    start = 0
    try:
        while data[start : start + 4].strip(b"\0"):
            end, time_ns = _second(data, start)
            if not window or window[0] - SECOND_NS < time_ns <= window[1]:
                for number, block in _channels(data, start + _SECOND_HEADER, end, time_ns):
                    if not runs[number] or runs[number][-1][-1][:2] != (time_ns - SECOND_NS, block[1]):
                        runs[number].append([])
                    runs[number][-1].append(block)
            start = end
    except InputError as error:
        damage.append(error.cause)
    return ((number, run) for number, own in runs.items() for run in own)


def index(file: InputFile, names: Mapping[str, ChannelId]) -> None:
    damage: list[str] = []
    for number, run in _runs(read_bytes(file.path), None, damage):
        (start_ns, rate, *_), name = run[0], names.get(number, ChannelId("", number, "", ""))
        end_ns = run[-1][0] + SECOND_NS - SECOND_NS // rate
        file.contents.waveforms.append(WaveformSpan(file.path, FORMAT, name, start_ns, end_ns, rate, number))
        if number not in names:
            file.assume("channels that no channel table names go by their numbers; open the table with the records")
    for cause in damage:
        file.skip(f"the rest, as {cause}")


def _samples(data: bytes, block: Block) -> Ints:
    _, rate, start, width = block
    if width:
        padded = np.zeros((rate - 1, 4), np.uint8)
        padded[:, :width] = np.frombuffer(data, np.uint8, width * (rate - 1), start + 4).reshape(-1, width)
        steps = padded.view(">i4").ravel() >> 8 * (4 - width)
    else:
        pairs = np.frombuffer(data, np.int8, rate // 2, start + 4)
        steps = np.column_stack([pairs >> 4, pairs << 4 >> 4]).ravel()[: rate - 1]
    return np.cumsum(np.append(np.frombuffer(data, ">i4", 1, start), steps), dtype=np.int32)


def load(path: Path, window: Span) -> list[Trace]:
    """Each goes by its number, in the place of a station's code."""
    data = read_bytes(path)
    return [
        Trace(ChannelId("", number, "", ""), *run[0][:2], np.concatenate([_samples(data, block) for block in run]))
        for number, run in _runs(data, window, [])
    ]
