"""A project of 100,000 events and 2 million picks: importing, opening, and stepping through its events."""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import polars as pl

from tests.benchmarks.common import SEISDESK, run_process
from tests.benchmarks.pan import probe

STATIONS, KM_PER_DEGREE = 10, 111.2


def write_tables(folder, events):
    """Synthetic: P and S at ten stations in a half-space, an event every five minutes."""
    folder.mkdir()
    random = np.random.default_rng(4)
    sites, sources = random.uniform(-30, 30, (STATIONS, 2)), random.uniform((-25, -25, 2), (25, 25, 15), (events, 3))
    codes = [f"S{number}" for number in range(STATIONS)]
    pl.DataFrame({"station": codes, "lat": sites[:, 1] / KM_PER_DEGREE, "lon": sites[:, 0] / KM_PER_DEGREE}).write_csv(
        folder / "stations.csv"
    )
    (folder / "model.csv").write_text("depth_km,vp_km_s,vs_km_s\n0,6,3.5\n")
    paths_km = np.linalg.norm(sources[:, None] - np.column_stack([sites, np.zeros(STATIONS)]), axis=2)
    seconds = paths_km[..., None] / (6, 3.5) + random.normal(0, 0.03, (events, STATIONS, 2))
    seconds += 1.5e9 + 300 * np.arange(events)[:, None, None]
    columns = {
        "event": np.repeat(np.arange(events) + 1, 2 * STATIONS),
        "station": np.tile(np.repeat(codes, 2), events),
        "phase": np.tile(["P", "S"], events * STATIONS),
        "time": pl.Series((seconds.ravel() * 1e6).astype(np.int64)).cast(pl.Datetime("us")),
    }
    pl.DataFrame(columns).write_csv(folder / "picks.csv", datetime_format="%Y-%m-%dT%H:%M:%S%.6fZ")


def mark_located(project):
    """Every event gets a copy of the first one's solution, moved a little, rather than minutes of locating."""
    with closing(sqlite3.connect(project)) as db, db:
        db.executescript(
            """INSERT INTO origins SELECT NULL, e.key, created_ns, model_name, e.time_ns,
                latitude + random() % 999 / 5e3, longitude + random() % 999 / 5e3, depth_km, rms_s, picks_used, details
                FROM events e, origins o WHERE o.key = 1 AND e.key NOT IN (SELECT event_key FROM solutions);
            INSERT OR IGNORE INTO solutions SELECT event_key, key, 'located', NULL, NULL, 1 FROM origins;"""
        )


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for events in 25_000, 50_000, 100_000:
            write_tables(folder := scratch / str(events), events)
            project = scratch / f"{events}.seisdesk"
            command = [SEISDESK[0], "-m", "seisdesk.io.project.opening", project, "", "{}", folder]
            seconds, megabytes, _ = run_process(command)
            print(f"{events:,} events in {seconds:.1f} s, {1e6 * seconds / events:.0f} µs each, {megabytes:.0f} MB")
        text = "opens in {opened_s:.2f} s; next event {median_ms:.0f} ms, 95 % {slow_ms:.0f} ms; {megabytes:.0f} MB"
        print("while it locates them all:", text.format(**probe("step", project, scratch / "home")))
        mark_located(project)
        print("once all are located:", text.format(**probe("step", project, scratch / "home")))


if __name__ == "__main__":
    main()
