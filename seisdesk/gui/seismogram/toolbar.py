"""The most used choices above the traces, and the line that names the close-up's station."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QComboBox, QLabel, QMenu, QSizePolicy, QToolBar, QToolButton

from seisdesk.controller.controller import Controller
from seisdesk.gui.commands import Commands
from seisdesk.gui.forms import number_box
from seisdesk.gui.seismogram.arrangement import Arrangement
from seisdesk.gui.seismogram.navigation import Navigation
from seisdesk.gui.seismogram.pick_commands import PickCommands
from seisdesk.gui.theme import LATER_PHASES


def choice_button(menu: QMenu, group: QActionGroup, tip: str) -> QToolButton:
    """Shows what is chosen in a menu, and opens it."""
    button = QToolButton(autoRaise=True)
    button.setToolTip(tip)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setMenu(menu)

    def show_choice() -> None:
        button.setText(f"{group.checkedAction().text() if group.checkedAction() else menu.title()}  ")

    for action in group.actions():
        action.toggled.connect(show_choice)
    show_choice()
    return button


class Bar(QToolBar):
    def __init__(self) -> None:
        super().__init__()
        self.setIconSize(QSize(12, 12))
        self.setContentsMargins(2, 0, 2, 0)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)


class ViewBar(Bar):
    def __init__(
        self,
        commands: Commands,
        groups: dict[str, QActionGroup],
        arrangement: Arrangement,
        navigation: Navigation,
        picks: PickCommands,
    ) -> None:
        super().__init__()
        self.phase = QComboBox(editable=True)
        self.phase.setToolTip("The phase that a double-click or Space picks. Type any name.")
        self.phase.addItems(["P", "S", *LATER_PHASES])
        self.phase.setCompleter(None)  # type: ignore[arg-type]
        self.phase.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.phase.textActivated.connect(picks.choose_phase)
        self.phase.textActivated.connect(lambda: navigation.overview.setFocus())
        arrangement.phase_changed.connect(lambda: self.phase.setEditText(arrangement.phase))
        self.addWidget(QLabel("Phase "))
        self.addWidget(self.phase)
        self.addSeparator()
        tips = {
            "Components": "Components in the overview",
            "Sort": "Sort the stations by",
            "Align": "Align the traces on",
            "Gain": "Gain",
        }
        for name, group in groups.items():
            self.addWidget(choice_button(commands.menu(f"Traces/{name}"), group, tips[name]))
        section = commands["Traces/Record Section"]
        section.setIconText("Section")
        self.addAction(section)
        self.reduction = number_box((0, 15), 1, "km/s")
        self.reduction.setSpecialValueText("unreduced")
        self.reduction.setToolTip("Reduction velocity")
        self.reduction.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        slot = self.addWidget(self.reduction)
        slot.setVisible(False)
        section.toggled.connect(slot.setVisible)

        def reduce(speed: float) -> None:
            arrangement.reduction_km_s = speed
            navigation.rearrange(refit=True)

        self.reduction.valueChanged.connect(reduce)


class StationBar(Bar):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.title = QLabel(textFormat=Qt.TextFormat.PlainText)
        self.addWidget(self.title)
        for signal in (
            controller.state.selection_changed,
            controller.locating.settled,
            controller.records.close_up.loaded,
        ):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        station = self._controller.state.station
        prediction = self._controller.locating.predictions.get(station) if station else None
        where = f"   {prediction.distance_km:.1f} km at {prediction.azimuth_deg:.0f}°" if prediction else ""
        self.title.setText(f" {station.label}{where}  " if station else "")
