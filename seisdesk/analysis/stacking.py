"""Looking for a reflector in the records of many located events."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seisdesk.analysis.study import Study, covering, plane_of, seen_from
from seisdesk.core.crust.overburden import Overburden, paths_in_line
from seisdesk.core.crust.stack import Stack, coda_excess, stack_envelopes
from seisdesk.core.signal.bands import confined
from seisdesk.core.traveltime.expected import local_times_s
from seisdesk.model.event import Event
from seisdesk.model.findings import NoAnswer, Summary
from seisdesk.model.times import SECOND_NS, to_ns

MOST_STACKED_EVENTS = 150
_DEPTHS_KM = np.arange(2, 50.01, 0.1)
_BAND_HZ = 2.0, 20.0
_FARTHEST_KM = 80.0
_SAME_SOURCE_KM = 3.0
_LOOSEST_DEPTH_KM = 3.0  # as a standard error; such an event would blur any reflection away


@dataclass(frozen=True)
class StackFindings:
    summary: Summary
    stack: Stack


def analyse_stack(study: Study, events: Sequence[Event], phase: str = "SxS") -> StackFindings:
    """SxS on the horizontals, or PxP on the vertical until S arrives. No pick of a later phase is looked at."""
    model, wave = study.need_model(), phase[0]
    located = [
        (event, event.origin) for event in events if event.origin and event.origin.depth_error_km < _LOOSEST_DEPTH_KM
    ]
    if not (located and study.archive.extent):
        raise NoAnswer("The stack takes well located events with waveforms.")
    overburden, excesses, delays, paths, owners = Overburden.of(model), [], [], list[str](), []
    cells = np.column_stack(
        [plane_of([origin for _, origin in located])[1], [origin.depth_km for _, origin in located]]
    )
    for number, (event, origin) in enumerate(study.counted_off(located)):
        span = origin.time_ns - 5 * SECOND_NS, origin.time_ns + 50 * SECOND_NS
        picks, sites = study.picks_of(event, wave), study.inventory.at(origin.time_ns)
        near = [sites[key] for key in study.archive.stations(span) if key in sites]
        for site, distance in zip(near, seen_from(origin, near)[0], strict=True):
            direct, s_wave = (
                local_times_s(model, w, distance[None], origin.depth_km, site.depth_km)[0] for w in (wave, "S")
            )
            if not (distance <= _FARTHEST_KM and np.isfinite(direct + s_wave)):
                continue
            onset_ns = picks[site].time_ns if site in picks else origin.time_ns + to_ns(direct)
            channels = study.upright(site.key, span)
            wanted = [channel for name, channel in channels.items() if (name == "Z") == (wave == "P")]
            traces = [covering(channel, (onset_ns - SECOND_NS, onset_ns + 3 * SECOND_NS)) for channel in wanted]
            usable = [trace for trace in traces if trace and 0.4 * trace.rate_hz > 2 * _BAND_HZ[0]]
            rays = paths_in_line(phase, distance, np.full(len(_DEPTHS_KM), origin.depth_km))
            rays.sensors[:, 2] = site.depth_km
            delay = np.where(rays.lower_end_km < _DEPTHS_KM, overburden.reflect(rays, _DEPTHS_KM)[0] - direct, np.nan)
            length_s = s_wave - direct - 1.2 if wave == "P" else np.nanmax(delay, initial=0)
            if not usable or length_s < 1:
                continue
            parts = [confined(trace, _BAND_HZ[0], min(_BAND_HZ[1], 0.32 * trace.rate_hz)) for trace in usable]
            if len((excess := coda_excess(parts, onset_ns, length_s)).samples) > 1:
                excesses.append(excess)
                delays.append(delay)
                paths.append(f"{site.label} {np.rint(cells[number] / _SAME_SOURCE_KM) + 0}")
                owners.append(number)
    numbers = np.unique(paths, return_inverse=True)[1]
    stack = stack_envelopes(excesses, np.array(delays), _DEPTHS_KM, numbers, np.array(owners))
    facts = {
        "depth_km": stack.depth,
        "peak_score": float(stack.scores.max()),
        "chance_score": stack.threshold,
        "records": len(excesses),
        "events": len(set(owners)),
    }
    cautions = [] if stack.depth else ["No depth stands out from chance."]
    if stack.depth and stack.depth.high - stack.depth.low > 3:
        cautions.append("Other choices of events put the peak elsewhere; there may be more than one reflector.")
    return StackFindings(Summary(facts, cautions=cautions, is_answered=bool(stack.depth)), stack)
