"""The velocity models that ship with seisdesk."""

from pathlib import Path

from seisdesk.io import csv_model
from seisdesk.io.resources import RESOURCES
from seisdesk.model.errors import InputError
from seisdesk.model.velocity import VelocityModel

NAMES = ("half-space", "tottori", "iasp91", "ak135", "jeffreys-bullen")
_OTHER_NAMES = {"halfspace": "half-space", "jb": "jeffreys-bullen"}


def builtin_model(name: str) -> VelocityModel:
    key = name.lower().replace("_", "-")
    key = _OTHER_NAMES.get(key, key)
    if key not in NAMES:
        raise InputError(f"no such file, and no built-in model of that name ({', '.join(NAMES)})", Path(name))
    return csv_model.read(RESOURCES / "models" / f"{key}.csv").models[0]
