"""A project: every edit is one transaction, on disk before the call returns."""

import itertools
import json
import os
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

from seisdesk.io.files import replacing
from seisdesk.io.project import records, schema
from seisdesk.io.project.journal import Journal, Step
from seisdesk.io.project.records import ORIGIN_COLUMNS, PICK_COLUMNS, STATION_COLUMNS
from seisdesk.model.catalogue import Solution
from seisdesk.model.errors import InputError
from seisdesk.model.event import Event, EventSummary
from seisdesk.model.instrument import Instrument
from seisdesk.model.origin import PastOrigin
from seisdesk.model.pick import Pick
from seisdesk.model.settings import LocationSettings
from seisdesk.model.station import Station
from seisdesk.model.trace import ChannelId, WaveformSpan
from seisdesk.model.velocity import VelocityModel

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_ORIGIN = ", ".join(f"origins.{name}" for name in (*ORIGIN_COLUMNS, "details"))
_WITH_ORIGIN = "LEFT JOIN solutions ON solutions.event_key = events.key LEFT JOIN origins ON origins.key = origin_key"
_AMONG = "IN (SELECT value FROM json_each(?))"
_DETAILS = "kind", "review", "comment"
_INSTRUMENT = "start_ns", "end_ns", "rate_hz", "azimuth_deg", "dip_deg", "response"
LOCATION_INPUTS = frozenset({"model", "location"})


def _insert(table: str, columns: Sequence[str]) -> str:
    return f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"


def _equal(columns: Sequence[str]) -> str:
    return f"({', '.join(columns)}) = ({', '.join('?' * len(columns))})"


def _decoding(
    method: Callable[Concatenate["Project", Arguments], Result],
) -> Callable[Concatenate["Project", Arguments], Result]:
    """For methods that make records of rows, which another program may have spoilt."""

    def decode(project: "Project", /, *arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        try:
            return method(project, *arguments, **named)
        except (TypeError, ValueError, KeyError, AttributeError) as error:
            if isinstance(error, InputError) and error.path:
                raise
            raise InputError(f"the project is damaged ({error})", project.path) from error

    return decode


class Project:
    def __init__(self, path: Path, create: bool = False) -> None:
        self.path = path.resolve()
        self._db = schema.connect(path, create)
        try:
            self._journal = Journal(self._db)
        except sqlite3.Error as error:
            self._db.close()
            raise InputError(f"the project is damaged ({error})", path) from error

    def close(self) -> None:
        self._db.close()

    def _rows(self, query: str, *parameters: object) -> list[Any]:
        try:
            return self._db.execute(query, parameters).fetchall()
        except sqlite3.Error as error:
            raise schema.explain(error, self.path) from error

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        try:
            self._db.execute("BEGIN IMMEDIATE")
            yield
            self._db.execute("COMMIT")
        except BaseException as error:
            if self._db.in_transaction:
                self._db.execute("ROLLBACK")
            if isinstance(error, sqlite3.Error):
                raise schema.explain(error, self.path) from error
            raise

    def edit(self, change: Callable[[], object], undoable: bool = True) -> Step:
        """Run `change`, which calls the methods that write, as one step that can be reverted."""
        with self._transaction():
            if undoable:
                self._journal.begin()
            change()
            step = self._journal.end()
            if "stations" in step.tables or step.settings & LOCATION_INPUTS:
                self._rows("UPDATE solutions SET is_current = 0")
            else:
                self._rows(
                    f"UPDATE solutions SET is_current = 0 WHERE event_key {_AMONG}", json.dumps(list(step.event_keys))
                )
        return step

    def revert(self, step: Step) -> Step:
        """Undo a step. Reverting the step returned redoes it."""
        return self.edit(lambda: self._journal.revert(step))

    def forget(self, step: Step) -> None:
        self._journal.forget(step)

    def copy_to(self, path: Path) -> "Project":
        """The same project under another name, with its undo history. Waveform paths are made relative to it."""

        def rebase(connection: sqlite3.Connection, table: str) -> None:
            connection.create_function("rebased", 1, lambda old: old and _relative(self._absolute(old), path.resolve()))
            connection.execute(f"UPDATE {table} SET path = rebased(path)")

        try:
            with replacing(path) as draft, closing(sqlite3.connect(draft, isolation_level=None)) as target:
                self._db.backup(target)
                rebase(target, "waveforms")
            copy = Project(path)
            copy._journal.take_over(self._journal)
            rebase(copy._db, "was_waveforms")
        except sqlite3.Error as error:
            raise schema.explain(error, path) from error
        return copy

    # Settings can be undone; bookmarks, such as the event last shown, cannot.

    @_decoding
    def setting(self, name: str, table: str = "settings") -> Any:
        rows = self._rows(f"SELECT value FROM {table} WHERE name = ?", name)
        return json.loads(rows[0][0]) if rows else None

    def set_setting(self, name: str, value: Any, table: str = "settings") -> None:
        self._rows(
            f"INSERT INTO {table} (name, value) VALUES (?, ?) "
            "ON CONFLICT (name) DO UPDATE SET value = excluded.value WHERE value != excluded.value",
            name,
            json.dumps(value, default=asdict),
        )

    def bookmark(self, name: str) -> Any:
        return self.setting(name, "bookmarks")

    def set_bookmark(self, name: str, value: Any) -> None:
        self.set_setting(name, value, "bookmarks")

    @_decoding
    def model(self) -> VelocityModel | None:
        value = self.setting("model")
        return records.model_from(value) if value else None

    @_decoding
    def location_settings(self) -> LocationSettings:
        return records.settings_from(self.setting("location") or {})

    @_decoding
    def stations(self) -> list[Station]:
        return [
            records.station_from(row)
            for row in self._rows(f"SELECT {', '.join(STATION_COLUMNS)} FROM stations ORDER BY key")
        ]

    def add_stations(self, stations: Iterable[Station]) -> None:
        """A station takes the place of a stored one with the same name and epoch."""
        stored = {(s.label, s.span_ns): s for s in self.stations()}
        for station in stations:
            if (old := stored.get((station.label, station.span_ns))) == station:
                continue
            if old:
                self._rows(
                    "DELETE FROM stations WHERE network = ? AND code = ? AND start_ns IS ? AND end_ns IS ?",
                    *records.values(old, ("network", "code", "start_ns", "end_ns")),
                )
            stored[station.label, station.span_ns] = station
            self._rows(_insert("stations", STATION_COLUMNS), *records.values(station, STATION_COLUMNS))

    def summaries(self, keys: Iterable[int] | None = None) -> list[EventSummary]:
        query = f"""SELECT events.key, id, coalesce(origins.time_ns, events.time_ns), latitude, longitude, depth_km,
            rms_s, picks_used, coalesce(status, ''), magnitude, magnitude_kind, kind, review, comment
            FROM events {_WITH_ORIGIN}"""
        rows = (
            self._rows(query)
            if keys is None
            else self._rows(f"{query} WHERE events.key {_AMONG}", json.dumps(list(keys)))
        )
        return [EventSummary(*row) for row in rows]

    @_decoding
    def events(self, keys: Iterable[int] | None = None) -> list[Event]:
        """In the order they were added."""
        chosen = json.dumps([key for (key,) in self._rows("SELECT key FROM events")] if keys is None else list(keys))
        picks: dict[int, list[Pick]] = {}
        query = f"SELECT event_key, key, {', '.join(PICK_COLUMNS)} FROM picks WHERE event_key {_AMONG} ORDER BY key"
        for event_key, key, *row in self._rows(query, chosen):
            picks.setdefault(event_key, []).append(records.pick_from(key, row))
        query = f"""SELECT events.key, id, events.time_ns, kind, review, comment, {_ORIGIN} FROM events {_WITH_ORIGIN}
            WHERE events.key {_AMONG} ORDER BY events.key"""
        return [
            Event(
                name,
                tuple(picks.get(key, ())),
                origin=records.origin_from(origin) if origin[-1] else None,
                time_ns=time_ns,
                kind=kind,
                review=review,
                comment=comment,
                key=key,
            )
            for key, name, time_ns, kind, review, comment, *origin in self._rows(query, chosen)
        ]

    def add_event(self, event: Event) -> int:
        """Returns its key. Picks for an id that the project has join that event, unless it has them already."""
        known = {}
        if rows := self._rows("SELECT key FROM events WHERE id = ?", event.id):
            key = rows[0][0]
            known = dict.fromkeys(
                self._rows("SELECT network, station, phase, time_ns FROM picks WHERE event_key = ?", key)
            )
        else:
            row = event.id, event.reference_ns, *records.values(event, _DETAILS)
            key = self._db.execute(_insert("events", ("id", "time_ns", *_DETAILS)), row).lastrowid
        fresh = (pick for pick in event.picks if (pick.network, pick.station, pick.phase, pick.time_ns) not in known)
        self._db.executemany(
            _insert("picks", ("event_key", *PICK_COLUMNS)),
            ([key, *records.values(pick, PICK_COLUMNS)] for pick in fresh),
        )
        return key

    def put_event(self, event: Event) -> None:
        """Overwrite its time, type, review status and comment."""
        columns = "time_ns", *_DETAILS
        self._rows(f"UPDATE events SET {_equal(columns)} WHERE key = ?", *records.values(event, columns), event.key)

    def remove_event(self, key: int) -> None:
        """With its picks. Its origins stay, for an undo to find."""
        self._rows("DELETE FROM picks WHERE event_key = ?", key)
        self._rows("DELETE FROM events WHERE key = ?", key)

    def unused_id(self, stem: str) -> str:
        names = (stem if number == 1 else f"{stem}-{number}" for number in itertools.count(1))
        return next(name for name in names if not self._rows("SELECT 1 FROM events WHERE id = ?", name))

    def put_pick(self, event_key: int, pick: Pick) -> int:
        """Add a pick, or overwrite the one with its key. Returns the key."""
        row = [event_key, *records.values(pick, PICK_COLUMNS)]
        if not pick.key:
            return self._db.execute(_insert("picks", ("event_key", *PICK_COLUMNS)), row).lastrowid or 0
        self._rows(
            f"UPDATE picks SET {_equal(('event_key', *PICK_COLUMNS))} WHERE key = ?",
            *row,
            pick.key,
        )
        return pick.key

    def remove_pick(self, key: int) -> None:
        self._rows("DELETE FROM picks WHERE key = ?", key)

    def outdated_events(self) -> list[int]:
        """Those whose picks, model, stations or settings changed since they were last located."""
        query = "SELECT key FROM events LEFT JOIN solutions ON event_key = key WHERE NOT coalesce(is_current, 0)"
        return [key for (key,) in self._rows(query)]

    def record_solutions(self, solutions: Iterable[Solution], model_name: str) -> bool:
        """Returns whether any was new.

        Earlier origins stay; one that recurs is not stored twice.
        """
        columns, changes = (*ORIGIN_COLUMNS, "details"), self._db.total_changes
        with self._transaction():
            for solution in solutions:
                event_key, key = solution.event.key, None
                if origin := solution.origin:
                    row = records.origin_row(origin)
                    same = self._rows(
                        f"SELECT key FROM origins WHERE event_key = ? AND {_equal(columns)}",
                        event_key,
                        *row,
                    )
                    insert = _insert("origins", ("event_key", "created_ns", "model_name", *columns))
                    key = (
                        same[0][0]
                        if same
                        else self._db.execute(insert, (event_key, time.time_ns(), model_name, *row)).lastrowid
                    )
                magnitude = next(((each.value, each.kind) for each in solution.magnitudes), (None, None))
                outcome = event_key, key, solution.status, *magnitude, 1
                if self._rows("SELECT * FROM solutions WHERE event_key = ?", event_key) != [outcome]:
                    self._rows("INSERT OR REPLACE INTO solutions VALUES (?, ?, ?, ?, ?, ?)", *outcome)
        return self._db.total_changes > changes

    @_decoding
    def origins(self, event_key: int) -> list[PastOrigin]:
        """Oldest first."""
        rows = self._rows(
            f"SELECT created_ns, model_name, {_ORIGIN} FROM origins WHERE event_key = ? ORDER BY key", event_key
        )
        return [PastOrigin(created_ns, model_name, records.origin_from(row)) for created_ns, model_name, *row in rows]

    def _absolute(self, relative: str) -> Path:
        return Path(os.path.normpath(self.path.parent / relative))

    def add_waveforms(self, spans: Sequence[WaveformSpan]) -> None:
        """What is known of these files is replaced."""
        paths = {path: _relative(path.resolve(), self.path) for path in {span.path for span in spans}}
        self._rows(f"DELETE FROM waveforms WHERE path {_AMONG}", json.dumps(list(paths.values())))
        self._db.executemany(
            _insert("waveforms", ("path", "format", *ChannelId._fields, "start_ns", "end_ns", "rate_hz")),
            ((paths[span.path], span.format, *span.id, span.start_ns, span.end_ns, span.rate_hz) for span in spans),
        )

    def waveforms(self) -> list[WaveformSpan]:
        rows = self._rows(
            f"SELECT path, format, {', '.join(ChannelId._fields)}, start_ns, end_ns, rate_hz FROM waveforms"
        )
        paths = {path: self._absolute(path) for path in {row[0] for row in rows}}
        return [WaveformSpan(paths[row[0]], row[1], ChannelId(*row[2:6]), *row[6:]) for row in rows]

    def add_instruments(self, instruments: Iterable[Instrument]) -> None:
        """One takes the place of a stored one of the same channel and start."""
        identity = (*ChannelId._fields, "start_ns")
        for instrument in instruments:
            row = [*instrument.id, *records.values(instrument, _INSTRUMENT)]
            self._rows(f"DELETE FROM instruments WHERE {_equal(identity)}", *row[: len(identity)])
            self._rows(_insert("instruments", (*ChannelId._fields, *_INSTRUMENT)), *row)

    def instruments(self) -> list[Instrument]:
        rows = self._rows(f"SELECT {', '.join((*ChannelId._fields, *_INSTRUMENT))} FROM instruments")
        return [Instrument(ChannelId(*row[:4]), *row[4:]) for row in rows]


def _relative(file: Path, project: Path) -> str:
    try:
        return Path(os.path.relpath(file, project.parent)).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()
