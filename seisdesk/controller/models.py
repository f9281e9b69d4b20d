"""Where velocity models come from."""

from dataclasses import replace

from seisdesk.controller.state import State
from seisdesk.io.project.store import Project
from seisdesk.io.resources import BUILTIN_MODELS
from seisdesk.model.velocity import VelocityModel


class Models:
    builtin_names = BUILTIN_MODELS

    def __init__(self, state: State) -> None:
        self._state = state

    @property
    def _saved(self) -> dict[str, VelocityModel]:
        return self._state.project.saved_models() if self._state.project else {}

    @property
    def names(self) -> list[str]:
        """The project's own, and then the built-in ones."""
        return list(dict.fromkeys([*self._saved, *BUILTIN_MODELS]))

    def named(self, name: str) -> VelocityModel:
        from seisdesk.io.builtin_models import builtin_model

        return self._saved.get(name) or builtin_model(name)

    def is_builtin(self, model: VelocityModel) -> bool:
        from seisdesk.io.builtin_models import builtin_model

        return model.name in BUILTIN_MODELS and model == builtin_model(model.name)

    def candidates(self) -> list[VelocityModel]:
        """The one in use first."""
        return list(dict.fromkeys(filter(None, [self._state.model, *map(self.named, self.names)])))

    def use(self, model: VelocityModel) -> None:
        """The one in use is kept in the list, unless it is built in."""
        old = self._state.model
        keep = old and old != model and not self.is_builtin(old) and old.name not in self.names

        def change(project: Project) -> None:
            if old and keep:
                project.save_model(old)
            project.set_setting("model", model)

        self._state.edit(f"Use the model {model.name}", change)

    def drop_corrections(self) -> None:
        if (model := self._state.model) and model.corrections:
            self.use(replace(model.without_corrections(), name=f"{model.name}, layers alone"))
        else:
            self._state.said.emit("The model has no corrections.")
