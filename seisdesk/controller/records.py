"""The waveforms on show: all stations in the overview, and the current one close up."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from seisdesk.controller.archive import Archive
from seisdesk.controller.feed import Feed
from seisdesk.controller.locating import Locating
from seisdesk.controller.state import State
from seisdesk.io.project.journal import Step
from seisdesk.model.station import StationKey
from seisdesk.model.trace import Recording


@dataclass(frozen=True)
class _Treatment:
    sensor: str | None

    def apply(self, raw: Recording) -> Recording:
        return raw


class Records(QObject):
    archive_changed = Signal()

    def __init__(self, state: State, locating: Locating) -> None:
        super().__init__(state)
        self._state, self._locating = state, locating
        self.archive = Archive((), state.inventory)
        self._sensors: dict[StationKey, str] = {}
        self.overview, self.close_up = (Feed(self, lambda: self.archive, self._treatment) for _ in range(2))
        state.project_changed.connect(self._reindex)
        state.edited.connect(self._follow_edit)

    def _treatment(self, station: StationKey) -> _Treatment:
        return _Treatment(self._sensors.get(station))

    def _follow_edit(self, step: Step) -> None:
        if step.tables & {"waveforms", "stations"}:
            self._reindex()

    def _reindex(self) -> None:
        assert self._state.project
        self.archive = Archive(self._state.project.waveforms(), self._state.inventory)
        self.overview.clear()
        self.close_up.clear()
        self.archive_changed.emit()
