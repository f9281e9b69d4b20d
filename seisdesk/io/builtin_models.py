"""The velocity models that ship with seisdesk."""

from pathlib import Path

from seisdesk.io import csv_model
from seisdesk.io.resources import BUILTIN_MODELS, RESOURCES
from seisdesk.model.errors import InputError
from seisdesk.model.velocity import VelocityModel

_OTHER_NAMES = {"halfspace": "half-space", "jb": "jeffreys-bullen"}


def builtin_model(name: str) -> VelocityModel:
    key = name.lower().replace("_", "-")
    key = _OTHER_NAMES.get(key, key)
    if key not in BUILTIN_MODELS:
        raise InputError(f"no such file, and no built-in model of that name ({', '.join(BUILTIN_MODELS)})", Path(name))
    return csv_model.read(RESOURCES / "models" / f"{key}.csv").models[0]
