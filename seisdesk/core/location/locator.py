"""Locating a catalogue on all cores, or one event with its posterior."""

import os
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from seisdesk.core.location.layout import FAILED, NO_S_MINUS_P, OUTCOME, Work
from seisdesk.core.location.links import LinkedPicks, link_picks
from seisdesk.core.location.origin_time import fix_from_s_minus_p
from seisdesk.core.location.posterior import DRAFT_SPACING, SPACING
from seisdesk.core.location.solve import solve_events
from seisdesk.core.location.status import status_text
from seisdesk.core.magnitude import rate_events
from seisdesk.model.arrays import Floats, Records
from seisdesk.model.catalogue import Catalogue, Solution
from seisdesk.model.errors import InputError
from seisdesk.model.event import MOST_PICKS, Event
from seisdesk.model.origin import Use
from seisdesk.model.pick_table import PickTable
from seisdesk.model.progress import Progress
from seisdesk.model.settings import LocationSettings
from seisdesk.model.station import Inventory, Station
from seisdesk.model.times import SECOND_NS
from seisdesk.model.velocity import VelocityModel

_ORIGIN_COLUMNS = {
    "latitude": "latitude",
    "longitude": "longitude",
    "depth_km": "depth",
    "semi_major_km": "semi_major",
    "semi_minor_km": "semi_minor",
    "major_azimuth_deg": "major_azimuth",
    "depth_low_km": "depth_low",
    "depth_high_km": "depth_high",
    "rms_s": "rms",
    "picks_used": "picks",
    "gap_deg": "gap",
    "secondary_gap_deg": "secondary_gap",
    "nearest_km": "nearest",
    "stations_used": "stations",
    "blunders": "blunders",
    "east_error_km": "east_error",
    "north_error_km": "north_error",
    "depth_error_km": "depth_error",
    "time_error_s": "time_error",
    "model_error": "model_error",
}
_ARRIVAL_COLUMNS = {
    "residual_s": "residual",
    "distance_km": "distance",
    "azimuth_deg": "azimuth",
    "takeoff_deg": "takeoff",
}


@dataclass(frozen=True)
class Posterior:
    """In km east and north of the epicentre, and depth. A linearised solution has no cells."""

    covariance: Floats
    cells: Records
    lattice: Floats
    ceiling_km: float


class _Run:
    def __init__(
        self,
        picks: PickTable,
        inventory: Inventory,
        model: VelocityModel,
        settings: LocationSettings,
        is_draft: bool = False,
    ) -> None:
        self._spacing = DRAFT_SPACING if is_draft else SPACING
        sizes = np.diff(picks.starts)
        self._most = int(sizes.max(initial=0))
        if self._most > MOST_PICKS:
            name = picks.event_ids[int(sizes.argmax())]
            raise InputError(f"event {name} has {self._most} picks; at most {MOST_PICKS} can be located together")
        self._picks, self._settings, self._scratch = picks, settings, threading.local()
        self._linked: LinkedPicks = link_picks(picks, inventory, model, settings)
        self.outcomes = np.zeros(len(sizes), OUTCOME)

    @property
    def work(self) -> Work:
        """The calling thread's."""
        if not hasattr(self._scratch, "work"):
            work = self._scratch.work = Work.for_picks(self._most)
            work.state["fixed_depth"] = self._settings.fix_depth_km is not None
            work.state["fixed_km"] = self._settings.fix_depth_km or 0.0
            work.state["solve_scale"], work.state["robust"] = self._settings.solve_velocity, self._settings.robust
            work.state["spacing"] = self._spacing
            work.state["prior_error"] = self._settings.model_error
        return self._scratch.work

    def locate(self, progress: Progress | None) -> Catalogue:
        outcomes, rows = self.outcomes, self._linked.observations
        outcomes["time"] = np.nan
        time_fixed = np.zeros(len(outcomes), bool)
        if self._settings.origin_time == "s-p":
            self._solve(False, progress)
            time, error = fix_from_s_minus_p(
                self._linked, self._picks.event_of_row, outcomes, self._settings.model_error
            )
            time_fixed = np.isfinite(time)
            outcomes[:] = np.zeros(1, OUTCOME)
            outcomes["time"], outcomes["time_error"], outcomes["flags"] = time, error, ~time_fixed * NO_S_MINUS_P
        self._solve(self._settings.uncertainty == "posterior", progress)

        located = outcomes["flags"] & FAILED == 0
        with np.errstate(divide="ignore", invalid="ignore"):
            origins = {
                "time_ns": self._linked.reference_ns
                + np.round(np.where(located, outcomes["time"], 0) * SECOND_NS).astype(np.int64),
                **{name: outcomes[field] for name, field in _ORIGIN_COLUMNS.items()},
                "velocity_factor": 1 / outcomes["scale"],
                "velocity_factor_error": outcomes["scale_error"] / outcomes["scale"] ** 2,
                "depth_fixed": np.full(len(outcomes), self._settings.fix_depth_km is not None),
                "time_fixed": time_fixed,
            }
        arrivals = {name: rows[field] for name, field in _ARRIVAL_COLUMNS.items()}
        status = [status_text(flags) for flags in outcomes["flags"].tolist()]
        arrivals |= {"use": rows["use"], "weight": rows["weight"]}
        arrivals["magnitude"], magnitudes = rate_events(
            self._picks, arrivals, outcomes["depth"], self._settings.magnitudes
        )
        return Catalogue(
            self._picks, located, status, origins, outcomes["minima"], arrivals, magnitudes, self._linked.warnings
        )

    def _solve(self, posterior: bool, progress: Progress | None) -> None:
        links, rows, starts = self._linked.links, self._linked.observations, self._picks.starts
        sheets, records, total = links.sheets, links.records, len(self.outcomes)
        size = 16 if posterior else 256

        def solve_from(first: int) -> int:
            last = min(first + size, total)
            solve_events(
                self.work, sheets, records, rows, starts[first : last + 1], self.outcomes[first:last], posterior
            )
            return last

        if total <= size:
            solve_from(0)
        else:
            pool = ThreadPoolExecutor(
                len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
            )
            try:
                for done in pool.map(solve_from, range(0, total, size)):
                    if progress:
                        progress(done, total)
            finally:
                pool.shutdown(cancel_futures=True)
        failed = np.repeat(self.outcomes["flags"] & FAILED != 0, np.diff(starts))
        blank = np.flatnonzero(failed | (rows["link"] < 0))
        for field in _ARRIVAL_COLUMNS.values():
            rows[field][blank] = np.nan
        rows["weight"][blank] = 0
        rows["use"][blank[rows["use"][blank] == Use.BLUNDER]] = Use.USED


def locate_catalogue(
    picks: PickTable,
    stations: Iterable[Station] | Inventory,
    model: VelocityModel,
    settings: LocationSettings,
    progress: Progress | None = None,
) -> Catalogue:
    """Events are independent: each gets the same solution alone as in any catalogue."""
    inventory = stations if isinstance(stations, Inventory) else Inventory(stations)
    return _Run(picks, inventory, model, settings).locate(progress)


def locate_event(
    event: Event, inventory: Inventory, model: VelocityModel, settings: LocationSettings, is_draft: bool = False
) -> tuple[Solution, Posterior]:
    """A draft, for a drag, has the same hypocentre and a coarser posterior."""
    run = _Run(PickTable.from_events([event]), inventory, model, settings, is_draft)
    solution = run.locate(None).solution(0, event)
    state = run.work.state[0]
    cells = run.work.cells[: state["cells"]]
    return solution, Posterior(run.outcomes["covariance"][0], cells, state["lattice"], float(state["ceiling"]))
