"""The positions that the broker has not acknowledged, in an SQLite file.

While the disk fails they wait in memory, so that neither the feed nor the sharing stops.
"""

import hashlib
import itertools
import logging
import sqlite3
from pathlib import Path

from gnssd.errors import GnssdError, Reason, cause
from gnssd.text.files import check_not_gone, make_lasting_folder

VERSION = 1
MAX_POSITIONS = 500_000  # about 250 MB; 58 days of a position every 10 s
MAX_IN_MEMORY = 5000  # 14 hours of them

_DAMAGE_CODES = sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB
_ROOM_FOR_UNREAD_IDS = 2**48

_log = logging.getLogger("gnssd")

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
        self.damage: Reason | None = None  # that a file was set aside
        self.has_reopened = False
        self._db: sqlite3.Connection | None = None
        self._in_memory: dict[int, bytes] = {}  # by id; all are newer than those on the disk
        self._on_disk = self._last_id = 0
        self._id_shift: int | None = None  # our ids less the file's, once that has been read
        try:
            self._open()
        except (OSError, sqlite3.Error) as error:
            self._last_id = _ROOM_FOR_UNREAD_IDS  # what the file holds must come first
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
        query = (
            "SELECT id + :shift, message FROM waiting WHERE id > :id - :shift ORDER BY id LIMIT 1"
        )
        row: tuple[int, bytes] | None = None
        try:
            row = self._db.execute(query, self._naming(id)).fetchone() if self._db else None
        except sqlite3.Error as error:
            self._note_fault(error)
        return row or next((each for each in self._in_memory.items() if each[0] > id), None)

    def remove(self, id: int) -> None:
        """If this fails, or the power is cut before it is synced, the position goes twice."""
        if self._in_memory.pop(id, None) or not self._db:
            return
        try:
            self._db.execute("PRAGMA synchronous = NORMAL")
            with self._db as db:
                removed = db.execute(
                    "DELETE FROM waiting WHERE id = :id - :shift", self._naming(id)
                ).rowcount
            self._on_disk -= removed
        except sqlite3.Error as error:
            if _is_damage(error):
                self._note_fault(error)

    def retry(self) -> None:
        """Try a failed disk again, though no position has come."""
        if not self._db or self._in_memory:
            self._save()

    def close(self) -> None:
        if self._in_memory:
            self._save()
        self._let_go()

    def _naming(self, id: int) -> dict[str, int]:
        return {"id": id, "shift": self._id_shift or 0}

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
        self.newest = self.newest or (row[0] if row else None)
        if not self._last_id:  # at the start
            self._last_id, self._id_shift = last_id or 0, 0
        elif self._id_shift is None:
            self._id_shift = _ROOM_FOR_UNREAD_IDS - (last_id or 0)

    def _follow_disk(self) -> None:
        """Let go of a stick that was pulled out, and open the file as soon as that can be done."""
        try:
            check_not_gone(self.path.parent)
            if not self._db:
                self._open()
                self.has_reopened = True
        except (OSError, sqlite3.Error, GnssdError) as error:
            self._note_fault(error)
            self._let_go()

    def _let_go(self) -> None:
        if self._db:
            self._db.close()
            self._db = None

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
                rows = ((id, self._id_shift, each) for id, each in self._in_memory.items())
                db.executemany("INSERT INTO waiting VALUES (? - ?, ?)", rows)
                db.execute("REPLACE INTO newest VALUES (1, ?)", [self.newest])
                db.execute(drop_oldest, [excess])
        except sqlite3.Error as error:
            self._note_fault(error)
        else:
            self._on_disk, self._in_memory, self.fault = self.count - excess, {}, None

    def _set_aside(self) -> None:
        """Under a name of its own, with its journals. The next saving makes a new file."""
        self._let_go()
        names = (self.path.with_suffix(f".damaged-{number}") for number in itertools.count(1))
        aside = next(name for name in names if not name.exists())
        for suffix in ("-wal", "-shm", ""):
            if (part := Path(f"{self.path}{suffix}")).exists():
                part.rename(f"{aside}{suffix}")
        self._on_disk = 0
        text = "the outbox was damaged; its unsent positions are set aside in {0}"
        self.damage = Reason("outbox-damaged", text, aside)
        _log.warning("%s", self.damage)

    def _note_fault(self, error: Exception) -> None:
        if _is_damage(error):
            try:
                self._set_aside()
                return
            except OSError as obstacle:
                error = obstacle
        self.fault = Reason(
            "outbox-fails",
            "cannot use {0}: {1}; unsent positions will not survive a restart",
            self.path,
            cause(error) if isinstance(error, OSError) else error,
        )


def _is_damage(error: Exception) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGE_CODES  # less the extended code
