"""Every origin that the event has had."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from seisdesk.controller.controller import Controller
from seisdesk.gui.commands import Commands
from seisdesk.gui.forms import column_of
from seisdesk.gui.table import Column, Table
from seisdesk.model.times import format_time

_COLUMNS = (
    Column("Latitude", lambda p: p.origin.latitude, "-00.0000", ".4f"),
    Column("Longitude", lambda p: p.origin.longitude, "-000.0000", ".4f"),
    Column("Depth km", lambda p: p.origin.depth_km, "000.00", ".2f"),
    Column("RMS s", lambda p: p.origin.rms_s, "0.00", ".2f"),
    Column("Picks", lambda p: p.origin.picks_used, "000", "d"),
    Column("Model", lambda p: p.model_name, "half-space, edited"),
    Column("Origin time (UTC)", lambda p: p.origin.time_ns, "0000-00-00 00:00:00.000", format_time),
    Column("Computed (UTC)", lambda p: p.created_ns, "0000-00-00 00:00:00", lambda time: format_time(time, 0)),
)


class OriginHistory(QWidget):
    def __init__(self, controller: Controller, commands: Commands) -> None:
        super().__init__()
        self._locating = controller.locating
        self.table = Table("origins", _COLUMNS)
        self.table.hint = "Each solution of the event is kept here, newest first."
        column_of(self, self.table)
        controller.locating.settled.connect(self._list)

    def showEvent(self, event: QShowEvent) -> None:
        self._list()

    def _list(self) -> None:
        if self.isVisible():
            self.table.set_rows(self._locating.past_origins()[::-1])
            self.table.follow(lambda past: past.origin == self._locating.origin)
