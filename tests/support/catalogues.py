"""Synthetic catalogues in a crust whose times are known in closed form, and their scores."""

import numpy as np

from seisdesk import Event, Layer, Pick, VelocityModel
from tests.support.synthetic import ORIGIN_NS, Site

SITE = Site()
LAYERED = VelocityModel((Layer(0, 5.3, 3.06), Layer(4, 5.8, 3.35), Layer(10, 6.3, 3.64)), "layered", flat_earth=True)


def tilted_crust_s(sources, sensors):
    """[source, sensor] of P where the velocity rises linearly downward and eastward, so that rays are arcs."""
    gradient = np.array([0.008, 0.0, 0.07])
    size, apart = np.linalg.norm(gradient), np.linalg.norm(sources[:, None] - sensors, axis=2)
    speeds = np.outer(5.2 + sources @ gradient, 5.2 + sensors @ gradient)
    return np.arccosh(1 + size**2 * apart**2 / (2 * speeds)) / size


def survey(rng, sources, count=12, reach_km=30.0):
    """Stations, events, and the exact times [event, station, P or S], with delays under the stations."""
    angles, radii = 2.4 * np.arange(count), reach_km * np.sqrt((np.arange(count) + 0.5) / count)
    points = np.c_[radii * np.sin(angles), radii * np.cos(angles)]
    stations = SITE.stations(points)
    exact = (tilted_crust_s(sources, np.pad(points, ((0, 0), (0, 1)))) + rng.normal(0, 0.06, count))[..., None] * [
        1,
        1.76,
    ]
    errors = np.array([0.03, 0.06])
    times = (
        exact
        + rng.normal(size=exact.shape) * errors
        + (rng.random(exact.shape) < 0.02) * rng.uniform(0.4, 1.5, exact.shape)
    )
    is_read = rng.random(exact.shape) < [0.9, 0.6]
    events = [
        Event(
            str(k + 1),
            tuple(
                Pick(
                    stations[j].code, "PS"[wave], ORIGIN_NS + round((3000 * k + times[k, j, wave]) * 1e9), errors[wave]
                )
                for j, wave in zip(*np.nonzero(is_read[k]), strict=True)
            ),
        )
        for k in range(len(sources))
    ]
    return stations, events, exact


def scattered(rng, count, reach_km=18.0):
    return np.c_[rng.uniform(-reach_km, reach_km, (count, 2)), rng.uniform(3, 13, count)]


def misses_km(catalogue, sources):
    """Rows of east, north and down."""
    origins = catalogue.origins
    places = [SITE.offset(Site(*place)) for place in zip(origins["latitude"], origins["longitude"], strict=True)]
    return np.c_[places, origins["depth_km"]] - sources


def median_km(misses):
    return float(np.median(np.linalg.norm(misses, axis=1)))
