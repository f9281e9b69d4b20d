"""The list of events."""

from PySide6.QtWidgets import QWidget

from seisdesk.controller.controller import Controller
from seisdesk.gui.commands import Commands
from seisdesk.gui.forms import column_of
from seisdesk.gui.table import Column, Table
from seisdesk.gui.theme import colours
from seisdesk.model.event import EventSummary
from seisdesk.model.times import format_time


def _colour(event: EventSummary) -> str | None:
    return colours().faint if event.latitude is None else None if event.status == "located" else colours().warning


_COLUMNS = (
    Column("Time (UTC)", lambda e: e.time_ns, "0000-00-00 00:00:00", lambda time: format_time(time, 0), colour=_colour),
    Column("km", lambda e: e.depth_km, "00.0", ".1f", "Depth below sea level"),
    Column("Picks", lambda e: e.picks_used, "000", "d", "Picks used"),
    Column("RMS s", lambda e: e.rms_s, "0.00", ".2f", "Root mean square residual"),
    Column("Event", lambda e: e.id, "00000000-000000"),
    Column("Status", lambda e: e.status, "located; depth poorly", colour=_colour),
    Column("Comment", lambda e: e.comment, "x" * 30),
)


class EventList(QWidget):
    def __init__(self, controller: Controller, commands: Commands) -> None:
        super().__init__()
        self._state = state = controller.state
        self.table = Table("events", _COLUMNS, sort_by=0)
        self.table.hint = "No events yet. Open a file of picks, or pick a phase on the seismograms."
        column_of(self, self.table)
        self.table.chosen.connect(lambda event: state.show_event(event.key))
        state.events_changed.connect(self._list)
        state.current_changed.connect(self._follow)
        commands.add("Event/Next Event", lambda: self._step(1), "PgDown")
        commands.add("Event/Previous Event", lambda: self._step(-1), "PgUp")

    def _list(self) -> None:
        self.table.set_rows(list(self._state.summaries.values()))

    def _follow(self) -> None:
        key = self._state.current.key if self._state.current else 0
        self.table.follow(lambda event: event.key == key)

    def _step(self, direction: int) -> None:
        place = self.table.currentIndex().row() + direction
        if 0 <= place < len(self.table.rows):
            self._state.show_event(self.table.rows[place].key)
