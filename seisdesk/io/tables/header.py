"""Finding a table's header, and telling what its columns are."""

import csv
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from seisdesk.io.files import marked_encoding

HEAD_BYTES = 1 << 16
SPACES = " "
_DELIMITERS = ",", ";", "\t", "|", SPACES
_MOST_TITLE_LINES = 100
# Control bytes among the first ones. A table may be padded with zeros, but has no others.
_BINARY = re.compile(rb"(?s)\0|.{0,512}[\x01-\x08]")


@dataclass(frozen=True)
class Header:
    line: int  # from 1
    delimiter: str
    titles: list[str]
    names: list[str | None]  # the layout's name for each column


@dataclass(frozen=True)
class Layout:
    """Each column's name, with the other titles that it goes by."""

    kind: str
    required: Mapping[str, str]
    optional: Mapping[str, str]

    @cached_property
    def _by_title(self) -> dict[str, str]:
        columns = {**self.required, **self.optional}
        return {_plain(title): name for name, others in columns.items() for title in (name, *others.split())}

    def missing(self, header: Header) -> list[str]:
        return [name for name in self.required if name not in header.names]

    def find_header(self, head: bytes) -> Header | None:
        """The line that names most required columns. A title or a comment may name them too, so the plainest wins."""
        if _BINARY.match(head) and not marked_encoding(head):
            return None
        text = head[:HEAD_BYTES].decode(marked_encoding(head) or "utf-8", "replace")
        best, least = None, (len(self.required), False, False, 0)
        for number, line in enumerate(re.split(r"\r*\n|\r", text, maxsplit=_MOST_TITLE_LINES)[:_MOST_TITLE_LINES], 1):
            for delimiter in _DELIMITERS if "\0" not in line else ():
                titles = (
                    line.lstrip("# ").split() if delimiter == SPACES else next(csv.reader([line], delimiter=delimiter))
                )
                header = Header(number, delimiter, titles, [self._by_title.get(_plain(title)) for title in titles])
                unknown = sum(
                    bool(title.strip()) and not name for title, name in zip(titles, header.names, strict=True)
                )
                faults = len(self.missing(header)), line.startswith("#"), delimiter == SPACES, unknown
                if faults < least:
                    best, least = header, faults
            if not any(least[:3]):
                break
        return best

    def recognises(self, head: bytes) -> bool:
        header = self.find_header(head)
        return header is not None and not self.missing(header)


def _plain(title: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", title)).casefold()
