"""The File menu."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog, QWidget

from seisdesk.controller.controller import Controller
from seisdesk.controller.exports import EXPORTS
from seisdesk.controller.files import PROJECT_SUFFIX
from seisdesk.gui.commands import Commands
from seisdesk.gui.saving import ask_where


def add_file_commands(window: QWidget, controller: Controller, commands: Commands) -> None:
    files, keys = controller.files, QKeySequence.StandardKey

    def choose(title: str, mode: QFileDialog.FileMode, take: Callable[[Sequence[Path]], None]) -> None:
        dialog = QFileDialog(window, title, fileMode=mode)
        dialog.filesSelected.connect(lambda names: take([Path(name) for name in names]))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

    def list_recent() -> None:
        recent.clear()
        for path, title in controller.preferences.recent_projects():
            recent.addAction(title.replace("&", "&&"), partial(files.open, [path]))

    def save_as() -> None:
        ask_where(window, "Save Project As", "project", {"seisdesk project": PROJECT_SUFFIX}, files.save_as)

    def export(kind: str) -> None:
        title, suffix = EXPORTS[kind]
        ask_where(
            window,
            "Export",
            "residuals" if kind == "residuals" else "catalogue",
            {title: suffix},
            lambda path: files.export(kind, path),
        )

    several, folder = QFileDialog.FileMode.ExistingFiles, QFileDialog.FileMode.Directory
    commands.add("File/Open…", lambda: choose("Open a Project or Files", several, files.open), keys.Open)
    commands.add("File/Open Folder…", lambda: choose("Open a Folder", folder, files.open))
    recent = commands.menu("File/Open Recent")
    recent.aboutToShow.connect(list_recent)
    commands.add("File/Open Example", files.open_example)
    commands.add("File/Start Afresh", files.start_afresh)
    commands.separate("File")
    commands.add("File/Add Files…", lambda: choose("Add Files to the Project", several, files.add), "Ctrl+I")
    commands.add("File/Add Folder…", lambda: choose("Add a Folder to the Project", folder, files.add))
    commands.separate("File")
    commands.add(
        "File/Save",
        lambda: controller.state.said.emit("Every edit is saved as you make it.") if files.is_named else save_as(),
        keys.Save,
    )
    commands.add("File/Save As…", save_as, "Ctrl+Shift+S")
    for kind, (title, _) in EXPORTS.items():
        commands.add(f"File/Export/{title}…", partial(export, kind))
    commands.separate("File")
    commands.add("File/Quit", window.close, "Ctrl+Q")
