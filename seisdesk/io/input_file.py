"""A file as its reader sees it: its text, the user's answers about it, and a place for what it holds."""

import codecs
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from seisdesk.io.cards import Card
from seisdesk.io.contents import Contents
from seisdesk.io.files import decode_head, read_bytes, read_utf8
from seisdesk.model.errors import Ambiguity, InputError
from seisdesk.model.report import ASSUMED, SKIPPED, Remark

HEAD_BYTES = 1 << 16
SKIP_FILE = "skip"
YEAR_FIRST, DAY_FIRST, MONTH_FIRST = DATE_ORDERS = "year-first", "day-first", "month-first"
ELEVATION_UNITS = "m", "km"
_HARD_SPACE = "\N{NO-BREAK SPACE}"
_LONGEST_LINE = 1 << 16
# Answers by question: for every file, or under answer_key for one.
Answers = Mapping[str, str]


def checked_answers(dates: str | None, elevations: str | None, encoding: str | None, vp_vs: float | None) -> Answers:
    """Those that are given beforehand, for every file."""
    for name, word, allowed in ("dates", dates, DATE_ORDERS), ("elevations", elevations, ELEVATION_UNITS):
        if word not in (None, *allowed):
            raise InputError(f"{name} must be one of {', '.join(allowed)}, not {word!r}")
    if vp_vs is not None and not 1 < vp_vs < math.inf:
        raise InputError("Vp/Vs must be above 1")
    try:
        b"a".decode(encoding or "utf-8", "ignore")
    except LookupError:
        raise InputError(f"{encoding} is not a known encoding") from None
    given = {"dates": dates, "elevations": elevations, "encoding": encoding and codecs.lookup(encoding).name}
    return {name: str(value) for name, value in (given | {"vp-vs": vp_vs}).items() if value}


def answer_key(question: str, path: Path | str) -> str:
    return f"{question} of {path}"


class InputFile:
    def __init__(self, path: Path, answers: Answers | None = None, beside: Contents | None = None) -> None:
        """`beside` is what the same import has read so far."""
        self.path, self._answers, self.beside = path, answers or {}, beside or Contents()
        self.contents = Contents()
        self.line: int | None = None  # of the card in hand, to blame if reading fails
        self._tally: Counter[tuple[str, str]] = Counter()

    @cached_property
    def head(self) -> bytes:
        return read_bytes(self.path, HEAD_BYTES)

    @cached_property
    def opening(self) -> list[str]:
        """The whole lines of the head that are not blank. A binary file has none."""
        lines = re.split(r"\r*\n|\r", decode_head(self.head).replace(_HARD_SPACE, " ").rstrip("\x1a"))
        return [line for line in lines[: -1 if len(self.head) == HEAD_BYTES else None] if line.strip()]

    def utf8(self) -> bytes:
        data, guess = read_utf8(self.path, self.answer("encoding"))
        if guess:
            self.assume(f"not UTF-8, so read as {guess}; if names look wrong, save it as UTF-8")
        return data

    def cards(self) -> Iterator[Card]:
        *lines, rest = self.utf8().decode().replace(_HARD_SPACE, " ").split("\n")
        for self.line, text in enumerate([*lines, rest] if rest else lines, 1):
            if len(text) > _LONGEST_LINE:
                raise InputError(f"the line is longer than {_LONGEST_LINE:,} characters")
            card = Card(text)
            card.is_unfinished = self.line > len(lines)
            yield card
        self.line = None

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Give a complaint that names no place this file, and the line in hand."""
        try:
            yield
        except InputError as error:
            raise error if error.path else InputError(error.cause, self.path, self.line) from None
        except (ValueError, OverflowError, IndexError) as error:
            raise InputError(f"it is damaged here ({error})", self.path, self.line) from error

    def answer(self, question: str) -> str:
        return self._answers.get(answer_key(question, self.path)) or self._answers.get(question, "")

    def decide(self, ambiguity: Ambiguity) -> str:
        """The user's answer. Without one, the question is raised."""
        if (answer := self.answer(ambiguity.question)) not in ambiguity.readings:
            raise ambiguity
        self.assume(f"{ambiguity.question}: {answer}, as you chose")
        return answer

    def assume(self, text: str, times: int = 0) -> None:
        self._tally[ASSUMED, text] += times

    def skip(self, text: str, times: int = 0) -> None:
        self._tally[SKIPPED, text] += times

    @property
    def remarks(self) -> list[Remark]:
        return [Remark(section, text, str(self.path), times) for (section, text), times in self._tally.items()]
