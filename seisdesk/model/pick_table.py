"""The picks of many events as columns, so that millions need no Python object each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seisdesk.model.arrays import Bools, Floats, Ints
from seisdesk.model.event import Event
from seisdesk.model.pick import Pick


class Reading(NamedTuple):
    """The text fields of a pick. Few distinct ones occur, so rows refer to them by number."""

    network: str
    station: str
    location: str
    channel: str
    phase: str
    polarity: str


@dataclass(frozen=True)
class PickTable:
    """Rows `starts[k]` to `starts[k + 1]` belong to event `event_ids[k]`. An unstated uncertainty is NaN."""

    event_ids: Sequence[str]
    starts: Ints
    readings: Sequence[Reading]
    reading: Ints
    time_ns: Ints
    uncertainty_s: Floats
    excluded: Bools

    @classmethod
    def from_events(cls, events: Sequence[Event]) -> "PickTable":
        picks = [pick for event in events for pick in event.picks]
        numbers: dict[Reading, int] = {}
        reading = [
            numbers.setdefault(Reading(p.network, p.station, p.location, p.channel, p.phase, p.polarity), len(numbers))
            for p in picks
        ]
        return cls(
            event_ids=[event.id for event in events],
            starts=np.cumsum([0, *(len(event.picks) for event in events)], dtype=np.int64),
            readings=list(numbers),
            reading=np.array(reading, dtype=np.int64),
            time_ns=np.array([pick.time_ns for pick in picks], dtype=np.int64),
            uncertainty_s=np.array([pick.uncertainty_s or np.nan for pick in picks], dtype=float),
            excluded=np.array([pick.excluded for pick in picks], dtype=bool),
        )

    @property
    def event_of_row(self) -> Ints:
        return np.repeat(np.arange(len(self.event_ids)), np.diff(self.starts))

    def events(self) -> Iterator[Event]:
        for name, (start, end) in zip(self.event_ids, pairwise(self.starts.tolist()), strict=True):
            rows = zip(
                *(
                    column[start:end].tolist()
                    for column in (self.reading, self.time_ns, self.uncertainty_s, self.excluded)
                ),
                strict=True,
            )
            picks = (
                Pick(
                    **self.readings[reading]._asdict(),
                    time_ns=time_ns,
                    uncertainty_s=uncertainty if uncertainty > 0 else None,
                    excluded=excluded,
                )
                for reading, time_ns, uncertainty, excluded in rows
            )
            yield Event(name, tuple(picks))

    @classmethod
    def joined(cls, tables: Sequence["PickTable"]) -> "PickTable":
        """Picks of one event id come together, whichever table they are from."""
        if len(tables) <= 1:
            return tables[0] if tables else cls.from_events([])
        numbers: dict[str, int] = {}
        events, readings = [], np.cumsum([0, *(len(table.readings) for table in tables)])
        for table in tables:
            own = np.array([numbers.setdefault(name, len(numbers)) for name in table.event_ids], dtype=np.int64)
            events.append(own[table.event_of_row])
        event = np.concatenate(events)
        order = np.argsort(event, kind="stable")
        return cls(
            list(numbers),
            np.append(0, np.cumsum(np.bincount(event, minlength=len(numbers)))),
            [reading for table in tables for reading in table.readings],
            np.concatenate([table.reading + first for table, first in zip(tables, readings, strict=False)])[order],
            *(
                np.concatenate([getattr(table, name) for table in tables])[order]
                for name in ("time_ns", "uncertainty_s", "excluded")
            ),
        )
