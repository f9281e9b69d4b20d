"""Qt's own dialogs: an error's message, and which file to read or write."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from seisdesk.model.errors import InputError

_LAST_FOLDER = "last folder"


def show_error(parent: QWidget, text: str) -> None:
    if any(box.text() == text and box.isVisible() for box in parent.findChildren(QMessageBox)):
        return
    box = QMessageBox(QMessageBox.Icon.Warning, "seisdesk", text, QMessageBox.StandardButton.Ok, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def _file_dialog(parent: QWidget, title: str) -> QFileDialog:
    """It starts where the window's last one ended."""
    window = parent.window()
    dialog = QFileDialog(parent, title, window.property(_LAST_FOLDER) or "")
    dialog.filesSelected.connect(lambda names: window.setProperty(_LAST_FOLDER, str(Path(names[0]).parent)))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return dialog


def ask_which(parent: QWidget, title: str, take: Callable[[list[Path]], object], is_folder: bool = False) -> None:
    mode = QFileDialog.FileMode.Directory if is_folder else QFileDialog.FileMode.ExistingFiles
    dialog = _file_dialog(parent, title)
    dialog.setFileMode(mode)
    dialog.filesSelected.connect(lambda names: take([Path(name) for name in names]))
    dialog.open()


def ask_where(
    parent: QWidget, title: str, name: str, formats: Mapping[str, str], save: Callable[[Path], object]
) -> None:
    """`formats` gives each format's suffix, which is added to a name that lacks one."""
    filters = {f"{label} (*{suffix})": suffix for label, suffix in formats.items()}
    dialog = _file_dialog(parent, title)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(filters))
    dialog.setDefaultSuffix(next(iter(filters.values())))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen]))
    dialog.selectFile(name)

    def accept(chosen: str) -> None:
        try:
            save(Path(chosen))
        except InputError as error:
            show_error(parent, str(error))

    dialog.fileSelected.connect(accept)
    dialog.open()
