"""A table's cells as checked columns. Every complaint names the file and the line."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

import numpy as np
import polars as pl

from seisdesk.io.input_file import InputFile
from seisdesk.io.tables.digits import plain_digits
from seisdesk.io.tables.header import SPACES, Header, Layout, plain_title
from seisdesk.io.tables.writing import GUARDED
from seisdesk.model.arrays import Floats
from seisdesk.model.errors import InputError
from seisdesk.model.trace import ChannelId
from seisdesk.model.words import listed

_NO_VALUE = ["", "na", "n/a", "nan", "null", "none", "-", "?"]
_COMMENT = "# "


class Table:
    def __init__(self, file: InputFile, layout: Layout) -> None:
        self.file, self.path, data = file, file.path, file.utf8()
        self._header = header = _checked_header(data, layout, file.path)
        self._delimiter = header.delimiter
        # The header stays, so that the parser takes the number of columns from it.
        start = 0
        for _ in range(header.line - 1):
            start = data.index(b"\n", start) + 1
        self._body = data[start:].lstrip(b"#")
        if b"\0" in self._body:  # the padding of fixed-width exports
            self._body = re.sub(rb"\0{1,64}(?=[,;|\s]|$)", b"", self._body)
        if header.delimiter == SPACES:
            self._delimiter = "\t"
            self._body = re.sub(
                rb"(?m)^(#)\t", rb"\1 ", re.sub(rb"[ \t]+", b"\t", re.sub(rb"(?m)^[ \t]+|[ \t]+$", b"", self._body))
            )
        self._cells = self._parse()
        self._kept: pl.Series | None = None
        self._decimal_marks: dict[str, str] = {}
        titles = zip(header.titles, header.names, strict=True)
        self.unused = [title.strip() for title, name in titles if title.strip() and not name]
        if self.unused:
            file.skip(f"columns not used: {listed(self.unused)}")

    def __len__(self) -> int:
        return self._cells.height

    def _parse(self) -> pl.DataFrame:
        names = [name or f"unused {place}" for place, name in enumerate(self._header.names)]
        cells = None
        # The fast parser would keep, as text, quotation marks that follow a space.
        if not (b'"' in self._body and re.search(re.escape(self._delimiter.encode()) + b' +"', self._body)):
            with suppress(pl.exceptions.PolarsError):
                found = pl.read_csv(self._body, separator=self._delimiter, infer_schema=False, comment_prefix=_COMMENT)
                found.columns = names
                cells = found
        if cells is None:
            rows = [[*row, *[""] * len(names)][: len(names)] for _, row in self._rows()]
            cells = pl.DataFrame(rows, schema=dict.fromkeys(names, pl.String), orient="row")
        cells = cells.select(pl.all().str.strip_chars().fill_null(""))
        first, *others = (pl.nth(place) for place in range(len(names)))
        remark = ((first == "") | first.str.starts_with("#")) & pl.all_horizontal(other == "" for other in others)
        header = pl.all_horizontal(pl.nth(place) == title.strip() for place, title in enumerate(self._header.titles))
        return cells.filter(~(remark | header))

    def _holds_values(self, row: list[str]) -> bool:
        """Not blank, a remark or the header again. It must agree with `_parse`, or line numbers slip."""
        cells, titles = [cell.strip() for cell in row], [title.strip() for title in self._header.titles]
        remark = not any(cells[1:]) and "".join(cells)[:1] in ("", "#")
        return not remark and (cells + [""] * len(titles))[: len(titles)] != titles

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        """The slow and exact reading, which knows line numbers."""
        lines = ("\n" if line.startswith(_COMMENT) else line for line in io.StringIO(self._body.decode()))
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=self._delimiter != "\t", strict=True)
        line, width = self._header.line, len(self._header.names)
        try:
            for row in reader:
                if any(cell.strip() for cell in row[width:]):
                    raise InputError(f"{len(row)} values, but the header names {width} columns", self.path, line)
                if line > self._header.line and self._holds_values(row):
                    yield line, row
                line = self._header.line + reader.line_num
        except csv.Error as error:
            raise InputError(
                f"a quotation mark is not closed, or the line is damaged ({error})", self.path, line
            ) from None

    def line_of(self, row: int) -> int | None:
        row = row if self._kept is None else self._kept[row]
        return next((line for place, (line, _) in enumerate(self._rows()) if place == row), None)

    def fail(self, row: int, cause: str) -> NoReturn:
        raise InputError(cause, self.path, self.line_of(row))

    def refuse(self, bad: pl.Series, name: str, cause: str) -> None:
        """Complain of the first row where `bad` holds."""
        if bad.any():
            row = int(bad.arg_true()[0])
            cell = self._cells[name][row]
            self.fail(row, f"{name} {cell[:60]!r} {cause}" if cell else f"{name} is empty")

    @contextmanager
    def blaming(self, row: int) -> Iterator[None]:
        """Give a record's own complaint its place in the file."""
        try:
            yield
        except InputError as error:
            self.fail(row, error.cause)

    def title(self, name: str) -> str:
        return self._header.titles[self._header.names.index(name)].strip() if name in self._header.names else ""

    def text(self, name: str, required: bool = False) -> pl.Series:
        if not self.has(name):
            return pl.repeat("", len(self), eager=True).alias(name)
        cells = self._cells[name]
        if required:
            self.refuse(cells == "", name, "")
        if cells.str.starts_with("'").any():  # the guard that keeps a spreadsheet from running it
            cells = cells.str.replace(f"^'({GUARDED})", "$1")
        return cells

    def unpack_ids(self) -> None:
        """A column of identifiers such as NC.CAO..HHZ gives the codes that have no column."""
        if (
            plain_title(self.title("station")).endswith("id")
            and (ids := self.text("station")).str.contains(r"\.").all()
        ):
            parts = ids.str.splitn(".", 4).struct.rename_fields(ChannelId._fields).struct.unnest().fill_null("")
            self._cells = self._cells.with_columns(
                part for part in parts if part.name == "station" or not self.has(part.name)
            )

    def drop_rows_without(self, name: str) -> int:
        """Returns how many."""
        kept = self._cells[name] != ""
        self._cells, self._kept = self._cells.filter(kept), kept.arg_true()
        return len(kept) - len(self._cells)

    def has(self, name: str) -> bool:
        return name in self._cells.columns

    def numbers(self, name: str, default: float | None = None) -> Floats:
        """Without a default, every row must have a value."""
        cells = self.text(name, required=default is None)
        values = cells.cast(pl.Float64, strict=False)
        if values.null_count():
            cells = plain_digits(cells)
            values = cells.str.replace(",", ".").cast(pl.Float64, strict=False)
        if (bad := ~values.is_finite().fill_null(False)).any():
            self.refuse(
                bad if default is None else bad & ~cells.str.to_lowercase().is_in(_NO_VALUE), name, "is not a number"
            )
            values = values.zip_with(~bad, pl.Series([default], dtype=pl.Float64))
        for mark, other in (",", "."), (".", ","):
            if (marked := cells.str.contains(mark, literal=True)).any():
                self._decimal_marks.setdefault(mark, name)
                if other in self._decimal_marks:
                    self.refuse(
                        marked, name, f"is ambiguous: {self._decimal_marks[other]} has {other!r} as its decimal mark"
                    )
        return values.to_numpy().astype(np.float64)


def _checked_header(data: bytes, layout: Layout, path: Path) -> Header:
    if not data.strip():
        raise InputError("the file is empty", path)
    header = layout.find_header(data)
    wanted = ", ".join(layout.required)
    if header is None:
        raise InputError(f"no header of a {layout.kind} table; it needs the columns {wanted}", path, 1)
    if missing := layout.missing(header):
        raise InputError(f"no column {', '.join(missing)}; a {layout.kind} table needs {wanted}", path, header.line)
    for name in filter(None, header.names):
        if header.names.count(name) > 1:
            twins = [title.strip() for title, other in zip(header.titles, header.names, strict=True) if other == name]
            raise InputError(f"the columns {' and '.join(twins)} both mean {name}; keep one", path, header.line)
    return header
