"""Finding a table's header, and telling what its columns are."""

import csv
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from seisdesk.io.files import decode_head
from seisdesk.io.input_file import HEAD_BYTES, InputFile

SPACES = " "
_DELIMITERS = ",", ";", "\t", "|", SPACES
_MOST_TITLE_LINES = 100


@dataclass(frozen=True)
class Header:
    line: int  # from 1
    delimiter: str
    titles: list[str]
    names: list[str | None]  # the layout's name for each column


@dataclass(frozen=True)
class Layout:
    """Each column's name, with the other titles that it goes by. `fallbacks` count only where none of those occurs."""

    kind: str
    required: Mapping[str, str]
    optional: Mapping[str, str]
    fallbacks: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def _by_title(self) -> dict[str, str]:
        columns = {**self.required, **self.optional}
        return {plain_title(title): name for name, others in columns.items() for title in (name, *others.split())}

    def _names(self, titles: list[str]) -> list[str | None]:
        plain = [plain_title(title) for title in titles]
        names = [self._by_title.get(title) for title in plain]
        for name, others in self.fallbacks.items():
            for title in map(plain_title, others.split()):
                if name not in names and title in plain and not names[plain.index(title)]:
                    names[plain.index(title)] = name
        return names

    def missing(self, header: Header) -> list[str]:
        return [name for name in self.required if name not in header.names]

    def find_header(self, head: bytes) -> Header | None:
        """The line that names most required columns. A title or a comment may name them too, so the plainest wins."""
        text = decode_head(head[:HEAD_BYTES])
        best, least = None, (len(self.required), False, False, 0)
        for number, line in enumerate(re.split(r"\r*\n|\r", text, maxsplit=_MOST_TITLE_LINES)[:_MOST_TITLE_LINES], 1):
            for delimiter in _DELIMITERS if line and "\0" not in line else ():
                titles = (
                    line.lstrip("# ").split() if delimiter == SPACES else next(csv.reader([line], delimiter=delimiter))
                )
                header = Header(number, delimiter, titles, self._names(titles))
                unknown = sum(
                    bool(title.strip()) and not name for title, name in zip(titles, header.names, strict=True)
                )
                faults = len(self.missing(header)), line.startswith("#"), delimiter == SPACES, unknown
                if faults < least:
                    best, least = header, faults
            if not any(least[:3]):
                break
        return best

    def recognises(self, file: InputFile) -> bool:
        header = self.find_header(file.head)
        return header is not None and not self.missing(header)


@lru_cache(maxsize=4096)
def plain_title(title: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", title)).casefold()
