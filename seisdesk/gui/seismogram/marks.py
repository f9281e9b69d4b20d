"""Picks, predicted arrivals, the selection and the cursor, over the traces."""

from collections import defaultdict
from collections.abc import Iterator

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from seisdesk.gui.drawing import Align, draw_text
from seisdesk.gui.seismogram.canvas import Canvas, Row
from seisdesk.gui.theme import brush, colours, pen, phase_colour, tint
from seisdesk.model.origin import Use
from seisdesk.model.pick import Pick
from seisdesk.model.times import to_ns

_ARROWS = {"up": "↑", "down": "↓", "": ""}


def picks_in_rows(canvas: Canvas) -> Iterator[tuple[Row, Pick]]:
    state, rows = canvas.controller.state, {row.station: row for row in canvas.rows}
    return ((row, pick) for pick in state.picks if (row := rows.get(state.station_of(pick))))


def band_edges(canvas: Canvas, row: Row, pick: Pick) -> tuple[float, float]:
    early, late = canvas.controller.picking.uncertainties_s(pick)
    return canvas.x_of(row, pick.time_ns - to_ns(early)), canvas.x_of(row, pick.time_ns + to_ns(late))


def paint_selection(painter: QPainter, canvas: Canvas, close_up: Canvas) -> None:
    """The current station's row, and the part of it that the close-up shows."""
    if row := canvas.row_of(canvas.controller.state.station):
        painter.setClipRect(QRectF(0, 0, canvas.width(), canvas.area.height()))
        painter.fillRect(QRectF(0, row.top, 3, row.bottom - row.top), brush(colours().accent))
        painter.fillRect(
            QRectF(0, row.top, canvas.area.right(), row.bottom - row.top), brush(tint(colours().accent, 22))
        )
        if close_up.rows and close_up.isVisible():
            zero_ns, time = close_up.rows[0].zero_ns, close_up.time
            left, right = (canvas.x_of(row, zero_ns + to_ns(end)) for end in (time.start_s, time.end_s))
            painter.fillRect(
                QRectF(left, row.top, right - left, row.bottom - row.top) & canvas.area, tint(colours().accent, 30)
            )


def paint_predictions(painter: QPainter, canvas: Canvas) -> None:
    predictions, lines = canvas.controller.locating.predictions, defaultdict(list)
    if canvas.arrangement.shows_section and len(canvas.rows) > 1:
        return  # the curves show them
    for row in canvas.rows:
        for phase, time_ns in predictions[row.station].times_ns.items() if row.station in predictions else ():
            x = int(canvas.x_of(row, time_ns))
            lines[phase].append(QLineF(x, row.top + 1, x, row.bottom - 1))
    is_roomy = canvas.rows[0].bottom - canvas.rows[0].top > 3 * painter.fontMetrics().height()
    for phase, own in lines.items():
        painter.setPen(pen(phase_colour(phase), 1, Qt.PenStyle.DotLine))
        painter.drawLines(own)
        # One label a phase is enough for thin rows, where it stands clear of a pick's.
        picked = {row.top + 1 for row, pick in picks_in_rows(canvas) if pick.phase == phase}
        for line in own if is_roomy else [line for line in own if line.y1() not in picked][:1]:
            draw_text(painter, line.x1() - 3, line.y2(), phase, Align.AlignRight | Align.AlignBottom)


def paint_picks(painter: QPainter, canvas: Canvas) -> None:
    state, arrivals = canvas.controller.state, canvas.controller.locating.arrivals
    line = painter.fontMetrics().height()
    for row, pick in picks_in_rows(canvas):
        x, height, arrival = int(canvas.x_of(row, pick.time_ns)), row.bottom - row.top, arrivals.get(pick.key)
        colour, is_selected = colours().faint if pick.excluded else phase_colour(pick.phase), pick.key == state.pick_key
        left, right = band_edges(canvas, row, pick)
        painter.fillRect(QRectF(left, row.top, right - left, height), brush(tint(colour, 70 if is_selected else 36)))
        width = 3 if is_selected else 1 if pick.excluded else 2
        painter.fillRect(QRectF(x - width // 2, row.top, width, height), brush(colour))
        if height >= line:
            text = pick.phase + _ARROWS[pick.polarity]
            if arrival and not arrival.use.counts and arrival.use != Use.EXCLUDED:
                text += f" {arrival.use.label}"
            if arrival and arrival.residual_s is not None and height > 6 * line:
                text += f"  {arrival.residual_s:+.2f} s"
            paint_label(painter, x + 3, row.top, text, colour, is_struck=pick.excluded)


def paint_label(painter: QPainter, x: float, y: float, text: str, colour: str, is_struck: bool = False) -> None:
    metrics = painter.fontMetrics()
    box = QRectF(x, y, metrics.horizontalAdvance(text) + 2, metrics.height() - 1)
    painter.fillRect(box, brush(tint(colours().paper, 190)))
    painter.setPen(pen(colour))
    painter.drawText(int(x + 1), int(y + metrics.ascent()), text)
    if is_struck:
        painter.drawLine(QLineF(box.left(), box.center().y(), box.right(), box.center().y()))


def paint_cursor(painter: QPainter, canvas: Canvas) -> None:
    if (cursor := canvas.arrangement.cursor) and (row := canvas.row_of(cursor.station)):
        painter.fillRect(
            QRectF(int(canvas.x_of(row, cursor.time_ns)), row.top, 1, row.bottom - row.top), tint(colours().ink, 130)
        )
