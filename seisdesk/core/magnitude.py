"""Local and duration magnitudes, for each station and each event."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisdesk.core.statistics import MAD_TO_SIGMA
from seisdesk.model.arrays import Floats
from seisdesk.model.magnitude import MAGNITUDE_KINDS, MagnitudeScales
from seisdesk.model.pick import AMPLITUDE, CODA_END
from seisdesk.model.pick_table import PickTable
from seisdesk.model.times import SECOND_NS


def local_magnitude(amplitude_nm: float, hypocentral_km: float, scales: MagnitudeScales) -> float:
    distance_term = scales.ml_spreading * np.log10(hypocentral_km) + scales.ml_attenuation * hypocentral_km
    return float(np.log10(amplitude_nm) + distance_term + scales.ml_constant)


def duration_magnitude(duration_s: float, epicentral_km: float, scales: MagnitudeScales) -> float:
    """Without a distance term it needs no location."""
    distance_term = scales.md_distance * epicentral_km if scales.md_distance else 0.0
    return float(scales.md_slope * np.log10(duration_s) + distance_term + scales.md_constant)


def rate_events(
    picks: PickTable, arrivals: Mapping[str, NDArray[Any]], depths_km: Floats, scales: MagnitudeScales
) -> tuple[Floats, dict[str, Floats]]:
    """Each pick's station magnitude or NaN, and by kind each event's median, spread and number of stations.

    A station's components are averaged first. The residuals and take-off angles of these readings are blanked.
    """
    by_pick = np.full(len(picks.reading), np.nan, np.float32)
    by_event = {kind: np.tile([np.nan, np.nan, 0], (len(picks.event_ids), 1)) for kind in MAGNITUDE_KINDS}
    is_rated = np.array([reading.phase in (AMPLITUDE, CODA_END) for reading in picks.readings], dtype=bool)
    rows = np.flatnonzero(is_rated[picks.reading])
    arrivals["residual_s"][rows] = arrivals["takeoff_deg"][rows] = np.nan
    values: dict[tuple[str, int], dict[tuple[str, str], list[float]]] = defaultdict(lambda: defaultdict(list))
    for row, event in zip(rows.tolist(), (np.searchsorted(picks.starts, rows, side="right") - 1).tolist(), strict=True):
        reading, distance = picks.readings[picks.reading[row]], float(arrivals["distance_km"][row])
        correction = scales.correction(reading.station)
        with np.errstate(divide="ignore", invalid="ignore"):
            if reading.phase == AMPLITUDE:
                hypocentral = float(np.hypot(distance, depths_km[event]))
                kind, value = (
                    "ML",
                    local_magnitude(picks.numbers["amplitude_nm"][row], hypocentral, scales) + correction.ml,
                )
            else:
                kind, value = "Md", duration_magnitude(_duration_s(picks, event, row), distance, scales) + correction.md
        if np.isfinite(value):
            by_pick[row] = value
            if not picks.excluded[row]:
                values[kind, event][reading.network, reading.station].append(value)
    for (kind, event), stations in values.items():
        means = np.array([np.mean(own) for own in stations.values()])
        by_event[kind][event] = np.median(means), MAD_TO_SIGMA * np.median(abs(means - np.median(means))), len(means)
    return by_pick, by_event


def _duration_s(picks: PickTable, event: int, row: int) -> float:
    """From the station's first P pick; NaN if it has none."""
    network, station, *_ = picks.readings[picks.reading[row]]
    onsets = [
        picks.time_ns[other]
        for other in range(picks.starts[event], picks.starts[event + 1])
        if (reading := picks.readings[picks.reading[other]]).station == station
        and (network == reading.network or not (network and reading.network))
        and reading.phase[:1] in "Pp"
    ]
    return (picks.time_ns[row] - min(onsets)) / SECOND_NS if onsets else np.nan
