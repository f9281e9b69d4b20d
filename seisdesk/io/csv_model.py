"""A velocity model as a table, a row a layer."""

from dataclasses import astuple, fields
from pathlib import Path

from seisdesk.io.contents import Contents
from seisdesk.io.tables.header import Layout
from seisdesk.io.tables.table import Table
from seisdesk.io.tables.writing import write_rows
from seisdesk.model.errors import InputError
from seisdesk.model.velocity import Layer, VelocityModel

LAYOUT = Layout(
    "velocity model",
    required={"depth_km": "depth top top_km", "vp_km_s": "vp", "vs_km_s": "vs"},
    optional={"vp_gradient": "vp_grad", "vs_gradient": "vs_grad"},
)


def read(path: Path) -> Contents:
    contents = Contents()
    table = Table(path, LAYOUT, contents.notes)
    columns = [table.numbers(name) for name in LAYOUT.required] + [table.numbers(name, 0.0) for name in LAYOUT.optional]
    layers: list[Layer] = []
    for row, values in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        with table.blaming(row):
            layers.append(Layer(*values))
            if row:
                layers[-2].check_above(layers[-1])
    try:
        contents.models.append(VelocityModel(tuple(layers), path.stem))
    except InputError as error:
        raise InputError(error.cause, path) from None
    return contents


def write(model: VelocityModel, path: Path) -> None:
    write_rows(
        [field.name for field in fields(Layer)], ([repr(x) for x in astuple(layer)] for layer in model.layers), path
    )
