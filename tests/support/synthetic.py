"""Synthetic networks and picks, with distances from pyproj rather than from the locator's own geometry."""

from dataclasses import dataclass

import numpy as np
import pyproj

from seisdesk import Event, Layer, Pick, Station, VelocityModel, travel_times

GEOD = pyproj.Geod(ellps="WGS84")
ORIGIN_NS = 1_700_000_000 * 10**9
CRUST = VelocityModel(
    (Layer(0, 4.8, 2.77), Layer(2.5, 5.7, 3.3), Layer(8, 6.1, 3.52), Layer(18, 6.7, 3.85), Layer(33, 7.9, 4.5)), "crust"
)
UNIFORM = VelocityModel((Layer(0, 6.0, 3.5),), "uniform")


@dataclass(frozen=True)
class Site:
    """Places in km east and north of a centre."""

    latitude: float = 44.0
    longitude: float = 12.0

    def place(self, east, north):
        azimuth, metres = np.degrees(np.arctan2(east, north)), 1000 * np.hypot(east, north)
        longitude, latitude, _ = GEOD.fwd(self.longitude, self.latitude, azimuth, metres)
        return latitude, longitude

    def offset(self, found):
        azimuth, _, metres = GEOD.inv(self.longitude, self.latitude, found.longitude, found.latitude)
        return np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))]) * metres / 1000

    def stations(self, points, elevation_m=0.0):
        return [Station(f"S{number}", *self.place(*point), elevation_m) for number, point in enumerate(points)]

    def ring(self, count=8, radius_km=20.0):
        angles = np.arange(count - 1) * 2 * np.pi / (count - 1) + 0.3
        radii = radius_km * (1 + 0.3 * np.cos(3.7 * np.arange(count - 1)))
        return self.stations([(1.0, -2.0), *zip(radii * np.sin(angles), radii * np.cos(angles), strict=True)])

    def event(self, stations, source, model=CRUST, phases=("P", "S"), sigma=(0.03, 0.06), rng=None, name="e"):
        """Exact times, or with `rng` times with the stated Gaussian errors."""
        latitude, longitude = self.place(*source[:2])
        distances = np.array([GEOD.inv(longitude, latitude, s.longitude, s.latitude)[2] / 1000 for s in stations])
        heights = np.array([-1000 * station.depth_km for station in stations])
        picks = []
        for phase in phases:
            times, error = np.empty(len(stations)), sigma[phase != "P"]
            for height in np.unique(heights):
                level = heights == height
                times[level] = travel_times(model, phase, distances[level], source[2], elevation_m=height).time_s
            times += rng.normal(0, error, len(times)) if rng else 0
            picks += [
                Pick(station.code, phase, ORIGIN_NS + round(time * 1e9), error)
                for station, time in zip(stations, times, strict=True)
                if np.isfinite(time)
            ]
        return Event(name, tuple(picks))

    def miss_km(self, origin, source):
        return float(np.linalg.norm([*(self.offset(origin) - source[:2]), origin.depth_km - source[2]]))

    def holds(self, origin, source):
        """Whether the ellipse, and the depth interval, hold the source."""
        east, north = source[:2] - self.offset(origin)
        sine, cosine = np.sin(np.radians(origin.major_azimuth_deg)), np.cos(np.radians(origin.major_azimuth_deg))
        radius = np.hypot(
            (east * sine + north * cosine) / origin.semi_major_km, (east * cosine - north * sine) / origin.semi_minor_km
        )
        return radius <= 1, origin.depth_low_km <= source[2] <= origin.depth_high_km
