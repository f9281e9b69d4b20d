"""A velocity model as a table, a row a layer."""

from collections.abc import Iterator
from dataclasses import astuple, fields

from seisdesk.io.export import Export
from seisdesk.io.input_file import InputFile
from seisdesk.io.tables.header import Layout, plain_title
from seisdesk.io.tables.table import Table
from seisdesk.io.tables.writing import csv_of_rows
from seisdesk.model.errors import InputError
from seisdesk.model.velocity import Layer, VelocityModel

LAYOUT = Layout(
    "velocity model",
    required={"depth_km": "depth top top_km", "vp_km_s": "vp", "vs_km_s": "vs"},
    optional={"vp_gradient": "vp_grad", "vs_gradient": "vs_grad"},
    fallbacks={"depth_km": "z z_km top_depth depth_top", "vp_km_s": "p_velocity", "vs_km_s": "s_velocity vp_vs"},
)
recognises = LAYOUT.recognises


def read(file: InputFile) -> None:
    table = Table(file, LAYOUT)
    columns = [table.numbers(name) for name in LAYOUT.required] + [table.numbers(name, 0.0) for name in LAYOUT.optional]
    if plain_title(table.title("vs_km_s")) == "vpvs":
        ratio = columns[2].clip(1e-9)
        columns[2], columns[4] = columns[1] / ratio, columns[3] / ratio
    layers: list[Layer] = []
    for row, values in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        with table.blaming(row):
            layers.append(Layer(*values))
            if row:
                layers[-2].check_above(layers[-1])
    file.contents.models.append(VelocityModel(tuple(layers), file.path.stem))


def write(export: Export) -> Iterator[bytes]:
    if not export.model:
        raise InputError("there is no model to write")
    rows = ([repr(value) for value in astuple(layer)] for layer in export.model.layers)
    yield csv_of_rows([field.name for field in fields(Layer)], rows)
