"""The positions that the broker has not acknowledged, in an SQLite file.

While the disk fails they wait in memory, so that neither the feed nor the sharing stops.
"""

import hashlib
import sqlite3
from contextlib import suppress
from pathlib import Path

from gnssd.errors import GnssdError, Reason, cause
from gnssd.text.files import check_not_gone, make_lasting_folder

VERSION = 1
MAX_POSITIONS = 500_000  # about 250 MB; 58 days of a position every 10 s
MAX_IN_MEMORY = 5000  # 14 hours of them

_SCHEMA = f"""
    PRAGMA journal_mode = WAL;
    PRAGMA cache_size = -256;
    CREATE TABLE IF NOT EXISTS waiting (id INTEGER PRIMARY KEY AUTOINCREMENT, message BLOB);
    CREATE TABLE IF NOT EXISTS newest (slot INTEGER PRIMARY KEY, message BLOB);
    PRAGMA user_version = {VERSION};
"""


class Outbox:
    """One for each broker and topic, so that a backlog never goes to somebody else."""

    def __init__(self, folder: Path, destination: str) -> None:
        self.path = folder / f"{hashlib.sha256(destination.encode()).hexdigest()[:16]}.sqlite"
        self.newest: bytes | None = None  # acknowledged or not
        self.fault: Reason | None = None
        self._db: sqlite3.Connection | None = None
        self._in_memory: dict[int, bytes] = {}  # by id; all are newer than those on the disk
        self._on_disk = self._last_id = 0
        self._is_gone = False
        try:
            self._open()
        except (OSError, sqlite3.Error) as error:
            self._note_fault(error)

    @property
    def count(self) -> int:
        return self._on_disk + len(self._in_memory)

    def add(self, message: bytes) -> int:
        """Store a position, and give its id. Beyond the limits the oldest gives way."""
        self._last_id += 1
        self.newest = self._in_memory[self._last_id] = message
        if len(self._in_memory) > MAX_IN_MEMORY:
            del self._in_memory[next(iter(self._in_memory))]
        self._save()
        return self._last_id

    def first_after(self, id: int) -> tuple[int, bytes] | None:
        query = "SELECT id, message FROM waiting WHERE id > ? ORDER BY id LIMIT 1"
        row: tuple[int, bytes] | None = None
        try:
            row = self._db.execute(query, [id]).fetchone() if self._db else None
        except sqlite3.Error as error:
            self._note_fault(error)
        return row or next((each for each in self._in_memory.items() if each[0] > id), None)

    def remove(self, id: int) -> None:
        """If this fails, or the power is cut before it is synced, the position goes twice."""
        if self._in_memory.pop(id, None) or not self._db:
            return
        with suppress(sqlite3.Error):
            self._db.execute("PRAGMA synchronous = NORMAL")
            with self._db as db:
                removed = db.execute("DELETE FROM waiting WHERE id = ?", [id]).rowcount
            self._on_disk -= removed

    def close(self) -> None:
        if self._in_memory:
            self._save()
        if self._db:
            self._db.close()

    def _open(self) -> None:
        make_lasting_folder(self.path.parent)
        db = sqlite3.connect(self.path, check_same_thread=False)
        try:
            (version,) = db.execute("PRAGMA user_version").fetchone()
            if version > VERSION:
                raise GnssdError(f"{self.path} is of version {version}; update gnssd")
            db.executescript(_SCHEMA)
            count, last_id = db.execute("SELECT count(*), max(id) FROM waiting").fetchone()
            row = db.execute("SELECT message FROM newest").fetchone()
        except Exception:
            db.close()
            raise
        self._db, self._on_disk = db, count
        if not self._is_gone:
            self._last_id, self.newest = last_id or 0, row[0] if row else None

    def _follow_disk(self) -> None:
        """Let go of a stick that was pulled out, and open the file again once it is back."""
        try:
            check_not_gone(self.path.parent)
            if self._is_gone:
                self._open()
                self._is_gone = False
        except (OSError, sqlite3.Error, GnssdError) as error:
            self._note_fault(error)
            if self._db:
                self._db.close()
                self._db, self._is_gone = None, True

    def _save(self) -> None:
        """Move to the disk all that is in memory."""
        self._follow_disk()
        if not self._db:
            return
        excess = max(self.count - MAX_POSITIONS, 0)
        drop_oldest = "DELETE FROM waiting WHERE id IN (SELECT id FROM waiting ORDER BY id LIMIT ?)"
        try:
            self._db.execute("PRAGMA synchronous = FULL")
            with self._db as db:
                db.executemany("INSERT INTO waiting VALUES (?, ?)", self._in_memory.items())
                db.execute("REPLACE INTO newest VALUES (1, ?)", [self.newest])
                db.execute(drop_oldest, [excess])
        except sqlite3.Error as error:
            self._note_fault(error)
        else:
            self._on_disk, self._in_memory, self.fault = self.count - excess, {}, None

    def _note_fault(self, error: Exception) -> None:
        self.fault = Reason(
            "outbox-fails",
            "cannot use {0}: {1}; unsent positions will not survive a restart",
            self.path,
            cause(error) if isinstance(error, OSError) else error,
        )
