"""Where velocity models come from."""

from seisdesk.controller.state import State
from seisdesk.io.resources import BUILTIN_MODELS


class Models:
    names = BUILTIN_MODELS

    def __init__(self, state: State) -> None:
        self._state = state

    def use_builtin(self, name: str) -> None:
        from seisdesk.io.builtin_models import builtin_model

        self._state.set_model(builtin_model(name), f"Use the model {name}")
