"""Undo for any change to the project's tables, whatever its size.

Temporary triggers copy each row aside when a step first touches it. Reverting puts those rows back, which
the triggers record as a new step, so redo is the revert of a revert. None of this enters the file.
"""

import sqlite3
from dataclasses import dataclass

EVENT_PARTS = "picks", "reported", "documents", "imports"
TABLES = (
    "settings",
    "stations",
    "events",
    *EVENT_PARTS,
    "waveforms",
    "instruments",
    "placements",
    "differential_times",
)


@dataclass(frozen=True)
class Step:
    """One edit, and what it touched."""

    number: int
    tables: frozenset[str]
    event_keys: frozenset[int]
    settings: frozenset[str]

    @property
    def moves_all_events(self) -> bool:
        return self.renames_stations or "placements" in self.tables or bool(self.settings & {"model", "location"})

    @property
    def renames_stations(self) -> bool:
        """Whether a name may now stand for another station."""
        return "stations" in self.tables or "aliases" in self.settings


class Journal:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self._columns: dict[str, str] = {}
        connection.execute("CREATE TEMP TABLE step AS SELECT 0 AS number")
        for table in TABLES:
            names = [row[1] for row in connection.execute(f"PRAGMA table_info({table})")]
            self._columns[table] = columns = ", ".join(names)
            connection.execute(
                f"CREATE TEMP TABLE was_{table} (step, existed, {columns}, PRIMARY KEY (step, key)) WITHOUT ROWID"
            )
            old = ", ".join(f"OLD.{name}" for name in names)
            for action, row, into, values in (
                ("INSERT", "NEW", "key", "0, NEW.key"),
                ("UPDATE", "OLD", columns, f"1, {old}"),
                ("DELETE", "OLD", columns, f"1, {old}"),
            ):
                connection.execute(
                    f"""CREATE TEMP TRIGGER note_{action}_{table} AFTER {action} ON main.{table} BEGIN
                        INSERT INTO was_{table} (step, existed, {into}) SELECT number, {values} FROM step
                        WHERE number > 0
                        AND NOT EXISTS (SELECT 1 FROM was_{table} WHERE step = number AND key = {row}.key);
                    END"""
                )
        self._last = 0

    def begin(self) -> None:
        self._last += 1
        self._db.execute("UPDATE step SET number = ?", (self._last,))

    def end(self) -> Step:
        number = self._last
        self._db.execute("UPDATE step SET number = 0")
        touched = {t for t in TABLES if self._db.execute(f"SELECT 1 FROM was_{t} WHERE step = ?", (number,)).fetchone()}
        events = self._values("events", "key").union(*(self._values(t, "event_key") for t in ("picks", "reported")))
        return Step(number, frozenset(touched), frozenset(events), frozenset(self._values("settings", "name")))

    def _values(self, table: str, column: str) -> set:
        """Of the rows that this step touched, before and after."""
        query = f"""SELECT {column} FROM was_{table} WHERE step = :step AND existed
                    UNION SELECT {column} FROM {table} WHERE key IN (SELECT key FROM was_{table} WHERE step = :step)"""
        return {value for (value,) in self._db.execute(query, {"step": self._last})}

    def revert(self, step: Step) -> None:
        for table in step.tables:
            columns, rows = self._columns[table], f"FROM was_{table} WHERE step = {step.number}"
            self._db.execute(f"DELETE FROM {table} WHERE key IN (SELECT key {rows})")
            self._db.execute(f"INSERT INTO {table} ({columns}) SELECT {columns} {rows} AND existed")
        self.forget(step)

    def forget(self, step: Step) -> None:
        for table in step.tables:
            self._db.execute(f"DELETE FROM was_{table} WHERE step = ?", (step.number,))

    def take_over(self, other: "Journal") -> None:
        """Carry the history of a project over to its copy."""
        self._last = other._last
        for table, columns in self._columns.items():
            places = ", ".join("?" * (columns.count(",") + 3))
            self._db.executemany(
                f"INSERT INTO was_{table} VALUES ({places})", other._db.execute(f"SELECT * FROM was_{table}")
            )
