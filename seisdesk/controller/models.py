"""Where velocity models come from and go to."""

from pathlib import Path

from seisdesk.controller.state import State
from seisdesk.io.resources import BUILTIN_MODELS
from seisdesk.model.errors import InputError


class Models:
    names = BUILTIN_MODELS

    def __init__(self, state: State) -> None:
        self._state = state

    def use_builtin(self, name: str) -> None:
        from seisdesk.io.builtin_models import builtin_model

        self._state.set_model(builtin_model(name), f"Use the model {name}")

    def export(self, path: Path) -> None:
        from seisdesk.io import csv_model

        try:
            if self._state.model:
                csv_model.write(self._state.model, path)
        except InputError as error:
            self._state.failed.emit(error)
