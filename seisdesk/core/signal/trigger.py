"""Finding events in continuous records: an energy trigger at each station, then coincidence between them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from seisdesk.core.signal.filters import filtered
from seisdesk.core.signal.onsets import energy_ratio
from seisdesk.core.signal.segments import runs
from seisdesk.model.recipe import Band, TriggerSettings
from seisdesk.model.station import StationKey
from seisdesk.model.times import to_ns
from seisdesk.model.trace import Trace

_RELEASE_RATIO = 1.5
_SETTLING_S = 2.0


class Trigger(NamedTuple):
    time_ns: int
    station: StationKey
    ratio: float


class Candidate(NamedTuple):
    time_ns: int  # the first trigger
    stations: int
    strength: float  # the sum of the logarithms of their ratios


def station_triggers(station: StationKey, trace: Trace, settings: TriggerSettings) -> list[Trigger]:
    """One for each stretch where the ratio stays up and passes the threshold. The start of a trace never triggers."""
    samples = filtered(trace, Band(settings.low_hz, settings.high_hz)).samples
    skipped = int(_SETTLING_S * trace.rate_hz)
    ratio = energy_ratio(samples[None, skipped:], trace.rate_hz, settings.short_s, settings.long_s)
    passing = np.flatnonzero(ratio >= settings.ratio)
    triggers = []
    for start, end in runs(ratio > min(_RELEASE_RATIO, settings.ratio / 2)) if len(passing) else ():
        place = int(np.searchsorted(passing, start))
        if place < len(passing) and passing[place] < end:
            # The short window looks ahead, so it passes the threshold up to its length before the onset.
            time_ns = trace.time_ns(skipped + passing[place]) + to_ns(settings.short_s / 2)
            triggers.append(Trigger(time_ns, station, float(ratio[start:end].max())))
    return triggers


def coincidences(triggers: Iterable[Trigger], settings: TriggerSettings) -> list[Candidate]:
    """The S waves and the far stations of one event trigger later, so a candidate also takes in the next window."""
    ordered, window_ns = sorted(triggers), to_ns(settings.window_s)
    times = np.array([trigger.time_ns for trigger in ordered], dtype=np.int64)
    candidates, first = [], 0
    while first < len(ordered):
        within = ordered[first : np.searchsorted(times, times[first] + window_ns, side="right")]
        best: dict[StationKey, float] = {}
        for trigger in within:
            best[trigger.station] = max(best.get(trigger.station, 0), trigger.ratio)
        if len(best) >= settings.stations:
            candidates.append(Candidate(ordered[first].time_ns, len(best), float(np.log10(list(best.values())).sum())))
            first = _end_of_event(ordered, first, window_ns, settings.stations)
        else:
            first += 1
    return candidates


def _end_of_event(ordered: list[Trigger], first: int, window_ns: int, stations: float) -> int:
    """The first trigger that is not this event's P or S: a station's third, or any after a quiet window."""
    counts: dict[StationKey, int] = {}
    for place in range(first, len(ordered)):
        trigger = ordered[place]
        counts[trigger.station] = counts.get(trigger.station, 0) + 1
        is_early = trigger.time_ns - ordered[first].time_ns <= 2 * window_ns
        # Past two windows only the stations that the waves reach late still belong to it.
        has_settled = trigger.station in {early.station for early in ordered[first : first + int(stations)]}
        if not is_early and (
            has_settled or counts[trigger.station] > 2 or trigger.time_ns - ordered[place - 1].time_ns > window_ns
        ):
            return place
    return len(ordered)
