"""Phase picking and earthquake location. The names listed here are the public API; the rest is internal."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from seisdesk.api import locate, read_events, read_model, read_stations
    from seisdesk.core.traveltime.rays import TravelTimes, travel_times
    from seisdesk.model.catalogue import Solution
    from seisdesk.model.errors import InputError
    from seisdesk.model.event import Event
    from seisdesk.model.magnitude import Magnitude, MagnitudeScales, StationCorrection
    from seisdesk.model.origin import Arrival, Minimum, Origin, ReportedOrigin, Use
    from seisdesk.model.pick import Pick
    from seisdesk.model.settings import LocationSettings
    from seisdesk.model.station import Station
    from seisdesk.model.velocity import Layer, VelocityModel

__all__ = [
    "Arrival",
    "Event",
    "InputError",
    "Layer",
    "LocationSettings",
    "Magnitude",
    "MagnitudeScales",
    "Minimum",
    "Origin",
    "Pick",
    "ReportedOrigin",
    "Solution",
    "Station",
    "StationCorrection",
    "TravelTimes",
    "Use",
    "VelocityModel",
    "locate",
    "read_events",
    "read_model",
    "read_stations",
    "travel_times",
]

# Searched in this order, so that a record costs no import of polars or numba.
_HOMES = (
    *(
        f"model.{name}"
        for name in ("errors", "magnitude", "pick", "station", "origin", "event", "settings", "velocity", "catalogue")
    ),
    "api",
    "core.traveltime.rays",
)


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        if value := getattr(importlib.import_module(f"{__name__}.{home}"), name, None):
            return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
