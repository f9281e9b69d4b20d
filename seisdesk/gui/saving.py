"""Exporting any plot as a picture and any table as CSV."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QAbstractItemModel, QMarginsF, QPoint, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QWidget

from seisdesk.controller.file_access import replacing, write_rows
from seisdesk.gui.dialogs.asking import ask_where

PICTURE_FORMATS = {"PNG image": ".png", "SVG drawing": ".svg", "PDF document": ".pdf"}
_PNG_SCALE = 2


@contextmanager
def _painter_on(path: Path, area: QRectF) -> Iterator[QPainter]:
    if path.suffix.lower() == ".pdf":
        document = QPdfWriter(str(path))
        document.setResolution(96)
        document.setPageSize(
            QPageSize(QSizeF(area.size()) * 72 / 96, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch)
        )
        document.setPageMargins(QMarginsF())
        with QPainter(document) as painter:
            yield painter
    elif path.suffix.lower() == ".svg":
        from PySide6.QtSvg import QSvgGenerator

        drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        drawing.setFileName(str(path))
        drawing.setResolution(96)
        drawing.setSize(area.size().toSize())
        drawing.setViewBox(area)
        with QPainter(drawing) as painter:
            yield painter
    else:
        image = QImage((area.size() * _PNG_SCALE).toSize(), QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_SCALE)
        with QPainter(image) as painter:
            yield painter
        if not image.save(str(path)):
            raise OSError("use .png, .svg or .pdf")


def paint_for_print(widget: QWidget, painter: QPainter) -> None:
    """A widget with a method of this name draws itself as lines rather than from its cached pixels."""
    if paint := getattr(widget, "paint_for_print", None):
        paint(painter)
    else:
        widget.render(painter, QPoint())


def save_picture(widget: QWidget, path: Path) -> None:
    with replacing(path) as draft, _painter_on(draft, QRectF(widget.rect())) as painter:
        paint_for_print(widget, painter)


def ask_to_save_picture(widget: QWidget, name: str) -> None:
    ask_where(widget, "Export Plot", name, PICTURE_FORMATS, lambda path: save_picture(widget, path))


def save_table(model: QAbstractItemModel, path: Path) -> None:
    columns = range(model.columnCount())
    titles = [" ".join(str(model.headerData(column, Qt.Orientation.Horizontal)).split()) for column in columns]
    write_rows(
        titles, ([model.index(row, column).data() or "" for column in columns] for row in range(model.rowCount())), path
    )
