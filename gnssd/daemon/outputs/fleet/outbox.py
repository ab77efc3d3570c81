"""The positions that the broker has not acknowledged, in an SQLite file."""

import hashlib
import sqlite3
from pathlib import Path

from gnssd.errors import GnssdError
from gnssd.text.files import make_private_folder

VERSION = 1
MAX_POSITIONS = 500_000  # about 250 MB; 58 days of a position every 10 s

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
        make_private_folder(folder)
        try:
            self._db = sqlite3.connect(self.path, check_same_thread=False)
            (version,) = self._db.execute("PRAGMA user_version").fetchone()
            if version > VERSION:
                raise GnssdError(f"{self.path} is of version {version}; update gnssd")
            self._db.executescript(_SCHEMA)
            self.count: int = self._db.execute("SELECT count(*) FROM waiting").fetchone()[0]
            row = self._db.execute("SELECT message FROM newest").fetchone()
        except sqlite3.Error as error:
            raise GnssdError(
                f"cannot open the outbox {self.path}: {error}; move it away, or set mqtt_outbox"
            ) from None
        self.newest: bytes | None = row[0] if row else None  # acknowledged or not

    def add(self, message: bytes) -> int:
        """Store a position, and give its id. Beyond the limit the oldest gives way."""
        self.newest = message
        with self._db as db:
            id = db.execute("INSERT INTO waiting (message) VALUES (?)", [message]).lastrowid
            db.execute("REPLACE INTO newest VALUES (1, ?)", [message])
            if self.count >= MAX_POSITIONS:
                db.execute("DELETE FROM waiting WHERE id = (SELECT min(id) FROM waiting)")
        self.count = min(self.count + 1, MAX_POSITIONS)
        return id or 0

    def first_after(self, id: int) -> tuple[int, bytes] | None:
        query = "SELECT id, message FROM waiting WHERE id > ? ORDER BY id LIMIT 1"
        row: tuple[int, bytes] | None = self._db.execute(query, [id]).fetchone()
        return row

    def remove(self, id: int) -> None:
        # Not synced to the disk: a power cut at worst sends the position twice.
        self._db.execute("PRAGMA synchronous = NORMAL")
        with self._db as db:
            removed = db.execute("DELETE FROM waiting WHERE id = ?", [id]).rowcount
        self.count -= removed
        self._db.execute("PRAGMA synchronous = FULL")

    def close(self) -> None:
        self._db.close()
