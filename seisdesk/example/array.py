"""An invented small array, which for one day records a repeat of a hypocentre."""

from dataclasses import replace

import numpy as np

from seisdesk.core.geodesy import LocalPlane
from seisdesk.example.sources import Source
from seisdesk.model.station import Station
from seisdesk.model.times import parse_time

NAME = "array"
COMMENT = "Synthetic records at an invented array of seven stations: see the Array workspace"
_OFFSETS_KM = (0, 0), (0.03, 0.16), (0.15, -0.09), (-0.17, -0.06), (0.36, 0.27), (-0.04, -0.46), (-0.41, 0.22)
_CENTRE_KM = 14.0, -9.0  # from TT


def array_stations(tottori: Station) -> list[Station]:
    plane = LocalPlane(*map(float, LocalPlane(tottori.latitude, tottori.longitude).geographic(*_CENTRE_KM)))
    start_ns, end_ns = parse_time("1975-12-05"), parse_time("1975-12-06")
    places = np.round(plane.geographic(*np.transpose(_OFFSETS_KM)), 6).T.tolist()
    return [
        Station(f"A{number}", latitude, longitude, 150, start_ns=start_ns, end_ns=end_ns)
        for number, (latitude, longitude) in enumerate(places, 1)
    ]


def array_source(sources: list[Source]) -> Source:
    shikano = [source for source in sources if source.region == "Shikano"][-1]
    return replace(shikano, time_ns=parse_time("1975-12-05T09:30:10"), duration_s=40.0)
