"""A dock of pages, of which only the one in sight is computed."""

import importlib

from PySide6.QtWidgets import QTabWidget

from seisdesk.controller.controller import Controller
from seisdesk.gui.commands import Commands


class AnalysisDock(QTabWidget):
    """`module` is one under `seisdesk.gui`, whose PAGES make a page for each title."""

    def __init__(self, module: str, controller: Controller, commands: Commands) -> None:
        super().__init__(documentMode=True)
        self._module, self._controller, self._commands = module, controller, commands
        self._is_in_sight = False
        self.currentChanged.connect(self._turn_page)

    def _turn_page(self) -> None:
        """Qt would hand the focus to the page's first field, where the next key would edit it."""
        self._tell_pages()
        if not self.tabBar().hasFocus():
            self._commands.return_focus()

    def set_in_sight(self, in_sight: bool) -> None:
        self._is_in_sight = in_sight
        if in_sight and not self.count():
            for title, make in importlib.import_module(f"seisdesk.gui.{self._module}").PAGES.items():
                self.addTab(make(self._controller), title)
            self.tabBar().setVisible(self.count() > 1)
        self._tell_pages()

    def _tell_pages(self) -> None:
        for index in range(self.count()):
            if hear := getattr(self.widget(index), "set_in_sight", None):
                hear(self._is_in_sight and index == self.currentIndex())
