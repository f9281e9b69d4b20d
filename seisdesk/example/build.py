"""Writes the example project and its waveform files. Run as a program, it takes the project's path."""

import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisdesk.example.seismograms import RATE_HZ, Ray, background, rays_to, shaking
from seisdesk.example.sources import FOLDER, Source, read_sources
from seisdesk.io import csv_picks, csv_stations, waveforms
from seisdesk.io.builtin_models import builtin_model
from seisdesk.io.files import replacing
from seisdesk.io.project.store import Project
from seisdesk.model.event import Event
from seisdesk.model.pick import Pick
from seisdesk.model.station import Station
from seisdesk.model.times import SECOND_NS, format_time, to_ns
from seisdesk.model.trace import ChannelId, Trace, WaveformSpan
from seisdesk.model.velocity import VelocityModel

TITLE = "Tottori example (synthetic seismograms)"
FIRST_SHOWN = "Shikano-19751114-0736"
_READINGS = {"P": (0.03, "HHZ"), "S": (0.06, "HHE"), "SxS": (0.1, "HHE"), "SP": (0.1, "HHN")}
_CLEAR_OF_OTHERS_S = 0.6
_CLEAR_COUNTS = 200.0


def _readings(station: Station, rays: dict[str, Ray], random: np.random.Generator) -> list[Pick]:
    """The onsets that stand clear of the noise and of each other, with reading errors."""
    picks = []
    for phase, ray in rays.items():
        nearest_s = min(abs(other.time_ns - ray.time_ns) for other in rays.values() if other is not ray) / SECOND_NS
        is_later = phase not in ("P", "S")
        if np.linalg.norm(ray.motion) > _CLEAR_COUNTS * (4 if is_later else 1) and (
            nearest_s > _CLEAR_OF_OTHERS_S or not is_later
        ):
            uncertainty, channel = _READINGS[phase]
            time_ns = ray.time_ns + to_ns(round(random.normal(0, uncertainty / 2), 3))
            polarity = ("up" if ray.motion[0] > 0 else "down") if phase == "P" else ""
            picks.append(
                Pick(station.code, phase, time_ns // 10**6 * 10**6, uncertainty, channel=channel, polarity=polarity)
            )
    return picks


def record(
    sources: list[Source], stations: list[Station], model: VelocityModel, path: Path, random: np.random.Generator
) -> tuple[list[WaveformSpan], list[Pick]]:
    """One file that runs through all the sources, and the readings of the first."""
    start_ns = (sources[0].time_ns // SECOND_NS - 15) * SECOND_NS
    count = int(((sources[-1].time_ns - start_ns) / SECOND_NS + 30 + 1.3 * sources[-1].duration_s) * RATE_HZ)
    traces, picks = [], []
    for station in stations:
        motion = background(random, station, count)
        for source in sources:
            rays = rays_to(source, station, model)
            motion += shaking(source, station, rays, start_ns, count)
            picks += _readings(station, rays, random) if source is sources[0] else []
        traces += [
            Trace(ChannelId("", station.code, "", f"HH{c}"), start_ns, RATE_HZ, row)
            for c, row in zip("ZNE", motion, strict=True)
        ]
    with replacing(path) as draft:
        waveforms.write_miniseed(traces, draft)
    return [WaveformSpan(path, "MSEED", trace.id, trace.start_ns, trace.end_ns, RATE_HZ) for trace in traces], picks


def build(path: Path) -> None:
    (folder := path.parent / "synthetic").mkdir(parents=True, exist_ok=True)
    stations, model = csv_stations.read(FOLDER / "stations.csv").stations, builtin_model("tottori")
    (blast,) = csv_picks.read(FOLDER / "tomieda-blast.csv").picks[0].events()
    events = [replace(blast, comment="Real readings of a quarry blast (Hashizume 1970); the date is a placeholder")]
    spans, random = [], np.random.default_rng(1976)
    for number, source in enumerate(read_sources(stations[0])):
        name = f"{source.region}-{format_time(source.time_ns)[:16].replace('-', '').replace(':', '').replace(' ', '-')}"
        own_spans, picks = record([source], stations, model, folder / f"{name}.mseed", random)
        spans += own_spans
        comment = f"Synthetic records of a hypocentre of Tsukuda (1976), {source.depth_km:g} km deep"
        events.append(Event(name, () if number % 4 == 3 else tuple(picks), time_ns=source.time_ns, comment=comment))

    def fill() -> None:
        project.add_stations(stations)
        project.set_setting("model", model)
        project.add_waveforms(spans)
        keys = {event.id: project.add_event(event) for event in events}
        project.set_bookmark("title", TITLE)
        project.set_bookmark("event", keys[FIRST_SHOWN])

    with replacing(path) as draft, closing(Project(draft, create=True)) as project:
        project.edit(fill)


if __name__ == "__main__":
    build(Path(sys.argv[1]))
