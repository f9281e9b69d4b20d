"""Shapes and text in pixels."""

import math
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
import shiboken6
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPainterPath, QPolygonF
from PySide6.QtWidgets import QWidget

from seisdesk.gui.theme import colours, pen
from seisdesk.model.arrays import Floats

Align = Qt.AlignmentFlag


@contextmanager
def painting(widget: QWidget) -> Iterator[QPainter]:
    """For a paint event. An exception that left one would crash Qt, so it is reported from here."""
    painter = QPainter(widget)
    try:
        yield painter
    except Exception as error:
        sys.excepthook(type(error), error, error.__traceback__)
    finally:
        painter.end()


def polygon(points: Floats) -> QPolygonF:
    """Filled through its memory, since making a QPointF for each point is a hundred times slower."""
    shape = QPolygonF()
    if len(points):
        shape.resize(len(points))
        memory = shiboken6.VoidPtr(shape.data(), 16 * len(points), True)  # type: ignore[attr-defined]
        np.frombuffer(memory, np.float64).reshape(-1, 2)[:] = points  # type: ignore[call-overload]
    return shape


def outline_path(lines: Iterable[Floats]) -> QPainterPath:
    path = QPainterPath()
    for line in lines:
        path.addPolygon(polygon(line))
    return path


def small_font(font: QFont) -> QFont:
    small = QFont(font)
    small.setPointSizeF(max(font.pointSizeF() - 1, 7.5))
    return small


def draw_star(painter: QPainter, centre: Floats, radius: float, fill: str | None, edge: str) -> None:
    angles = np.arange(10) * math.pi / 5
    radii = radius * np.tile([1.0, 0.42], 5)
    painter.setPen(pen(edge))
    painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
    painter.drawPolygon(polygon(centre + np.column_stack([radii * np.sin(angles), -radii * np.cos(angles)])))


def draw_text(painter: QPainter, x: float, y: float, text: str, align: Qt.AlignmentFlag = Align.AlignCenter) -> None:
    """`align` says which side of the text touches the point."""
    left = x if align & Align.AlignLeft else x - 2000 if align & Align.AlignRight else x - 1000
    top = y if align & Align.AlignTop else y - 100 if align & Align.AlignBottom else y - 50
    painter.drawText(QRectF(left, top, 2000, 100), align | Qt.TextFlag.TextSingleLine, text)


def draw_hint(painter: QPainter, area: QRectF, text: str) -> None:
    """What an empty panel needs."""
    painter.setPen(QColor(colours().faint))
    painter.drawText(area.adjusted(12, 4, -12, -4), Align.AlignCenter | Qt.TextFlag.TextWordWrap, text)


def nearest(points: Floats, position: QPointF, reach_px: float) -> int | None:
    if not len(points):
        return None
    distances = np.hypot(points[:, 0] - position.x(), points[:, 1] - position.y())
    return int(distances.argmin()) if distances.min() <= reach_px else None


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10... that is no smaller."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(digit * decade for digit in (1, 2, 5, 10) if digit * decade >= least * (1 - 1e-9))
