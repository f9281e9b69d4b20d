"""The stations, picks and model that several subcommands start from."""

import argparse
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from seisdesk.cli.console import number, warn
from seisdesk.io.resources import BUILTIN_MODELS
from seisdesk.model.errors import InputError
from seisdesk.model.pick_table import PickTable
from seisdesk.model.settings import LocationSettings
from seisdesk.model.station import Station
from seisdesk.model.velocity import VelocityModel


@dataclass(frozen=True)
class Inputs:
    stations: list[Station]
    picks: PickTable
    model: VelocityModel
    settings: LocationSettings


def add_model_arguments(parser: argparse.ArgumentParser, required: bool) -> None:
    names = ", ".join(BUILTIN_MODELS)
    parser.add_argument("--model", metavar="FILE|NAME", required=required, help=f"a file, or one of {names}")
    parser.add_argument(
        "--moho", type=number, metavar="KM", help="its depth, if not the top of the first layer of 7.5 km/s"
    )
    parser.add_argument(
        "--reflector", type=number, metavar="KM", help="depth of the x in SxS, if not the deepest step in the crust"
    )
    parser.add_argument("--flat-earth", action="store_true", help="ignore the earth's curvature")


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "project", nargs="?", type=Path, help="a project file, which is only read; options override its parts"
    )
    for kind in "stations", "picks":
        parser.add_argument(f"--{kind}", nargs="+", action="extend", type=Path, metavar="FILE")
    add_model_arguments(parser, required=False)


def chosen_model(options: argparse.Namespace, stored: VelocityModel | None = None) -> VelocityModel:
    from seisdesk.io.registry import read_model

    notes: list[str] = []
    model = read_model(options.model, notes) if options.model else stored
    for note in notes:
        warn(note)
    if model is None:
        raise InputError("the project has no velocity model; give --model")
    interfaces = {
        name: depth
        for name, depth in (("moho_km", options.moho), ("reflector_km", options.reflector))
        if depth is not None
    }
    return replace(model, flat_earth=model.flat_earth or options.flat_earth, **interfaces)


def read_inputs(options: argparse.Namespace) -> Inputs:
    from seisdesk.io.registry import read_kind

    stations, picks, model, settings = [], PickTable.from_events([]), None, LocationSettings()
    if options.project:
        from seisdesk.io.project.store import Project

        with closing(Project(options.project)) as project:
            stations, model, settings = project.stations(), project.model(), project.location_settings()
            picks = PickTable.from_events(project.events())
    elif missing := [f"--{name}" for name in ("stations", "picks", "model") if not getattr(options, name)]:
        raise InputError(f"give {' and '.join(missing)}, or a project file")
    model = chosen_model(options, model)
    contents = read_kind("stations", options.stations or [])
    contents.extend(read_kind("picks", options.picks or []))
    for note in contents.notes:
        warn(note)
    return Inputs(
        contents.stations if options.stations else stations,
        PickTable.joined(contents.picks) if options.picks else picks,
        model,
        settings,
    )


def check_outputs(options: argparse.Namespace, *outputs: Path | None) -> None:
    """Before the work starts, refuse what would overwrite an input or cannot be written."""
    taken = [
        Path(path)
        for path in (options.project, options.model, *(options.stations or ()), *(options.picks or ()))
        if path
    ]
    for output in filter(None, outputs):
        if any(output.resolve() == path.resolve() for path in taken):
            raise InputError("is named twice; writing it would lose what it holds", output)
        if not output.absolute().parent.is_dir():
            raise InputError("cannot be written (its folder does not exist)", output)
        taken.append(output)
