"""When phases should reach stations, from the tables that the locator uses."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from seisdesk.core.geodesy import distance_and_azimuths
from seisdesk.core.location.links import Links
from seisdesk.core.traveltime.phases import RayPath, ray_path
from seisdesk.core.traveltime.table import look_up_times
from seisdesk.model.errors import InputError
from seisdesk.model.origin import Origin
from seisdesk.model.station import Station
from seisdesk.model.times import to_ns
from seisdesk.model.velocity import VelocityModel


class Prediction(NamedTuple):
    """One station seen from a source. Phases that do not arrive are left out."""

    distance_km: float
    azimuth_deg: float
    back_azimuth_deg: float
    times_ns: dict[str, int]


def predict_arrivals(
    origin: Origin, stations: Sequence[Station], phases: Iterable[str], model: VelocityModel
) -> dict[Station, Prediction]:
    paths: dict[str, RayPath] = {}
    for phase in phases:
        with suppress(InputError):
            paths[phase] = ray_path(phase, model)
    places = np.array([(station.latitude, station.longitude) for station in stations]).reshape(-1, 2)
    geometry = distance_and_azimuths(origin.latitude, origin.longitude, places[:, 0], places[:, 1])
    links = Links(model)
    numbers = np.array([links.number(station, path) for station in stations for path in paths.values()], dtype=int)
    times = np.empty(len(numbers))
    look_up_times(links.sheets, links.records[numbers], np.repeat(geometry[0], len(paths)), origin.depth_km, times)
    rows = (times / origin.velocity_factor).reshape(len(stations), len(paths)).tolist()
    return {
        station: Prediction(
            distance,
            azimuth,
            back_azimuth,
            {phase: origin.time_ns + to_ns(time) for phase, time in zip(paths, row, strict=True) if not math.isnan(time)},
        )
        for station, row, distance, azimuth, back_azimuth in zip(stations, rows, *(x.tolist() for x in geometry), strict=True)
    }
