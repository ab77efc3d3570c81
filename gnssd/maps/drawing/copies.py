"""The cache of tiled copies, and the thread that makes them."""

import os
import re
import threading
import time
from contextlib import suppress
from pathlib import Path

import msgspec

from gnssd.errors import Reason, cause
from gnssd.host.files import replace, sync
from gnssd.maps.drawing import pyramid
from gnssd.maps.drawing.pyramid import Thumbnail
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.model import MapError, Progress, outside_folder
from gnssd.maps.naming import printable
from gnssd.text.files import make_private_folder

MOST_BYTES = 4 << 30
_MOST_THUMBNAIL_BYTES = 512 << 20  # besides; enough for 2000 sheets
_RECOUNT_BYTES = 50 << 20  # the cache is measured again after so much, not after each small sheet
_MOST_QUEUED = 32
_RETRY_S = 30  # after a failure that is not the image's, such as a full disk
_ABANDONED_S = 600
_OURS = re.compile(r"[0-9a-f]{16}-[0-9a-f]{16}\.(tif|thumb|[0-9a-f]{8}\.part)")


class _Stopped(Exception):
    pass


class TileCache:
    """A copy's key is `owner-image`: 16 digits for the maps folder, 16 for the state of the image.

    A copy has its name only once it is whole, so several processes may share the cache.
    """

    def __init__(self, folder: Path, most_bytes: int = MOST_BYTES) -> None:
        self._folder, self._most_bytes = folder.absolute(), most_bytes
        self._changed = threading.Condition()
        self._queue: dict[str, ImageHeader] = {}  # the last is made next
        self._states: dict[str, Progress] = {}
        self._retry_at: dict[str, float] = {}
        self._faults: dict[str, MapError] = {}
        self._worker: threading.Thread | None = None
        self._is_closed = False
        self._spare_bytes: dict[str, int] = {}  # by suffix
        self.made_count = 0

    def path(self, key: str) -> Path:
        return self._folder / f"{key}.tif"

    def has_copy(self, key: str) -> bool:
        """Asking counts as using it, and the least recently used go first."""
        return self.has_thumbnail(key) and _touched(self.path(key))

    def has_thumbnail(self, key: str) -> bool:
        return _touched(self._thumbnail_path(key))

    def thumbnail(self, key: str) -> Thumbnail:
        """A missing one is an OSError, and a damaged one a ValueError."""
        try:
            return msgspec.msgpack.decode(self._thumbnail_path(key).read_bytes(), type=Thumbnail)
        except msgspec.DecodeError as error:
            raise ValueError from error

    def want(self, key: str, image: ImageHeader, wait: float = 0) -> Progress:
        """Put the copy first in the queue unless it exists, and wait up to `wait` s for it."""
        with self._changed:
            if time.monotonic() > self._retry_at.get(key, float("inf")):
                del self._retry_at[key], self._states[key]
            if key not in self._states and self.has_copy(key):
                return Progress("ready", 1)
            if key in self._queue or key not in self._states:
                self._enqueue(key, image)
            self._changed.wait_for(lambda: self._is_settled(key), wait)
            made = Progress("ready", 1) if self.has_copy(key) else Progress("queued")
            return self._states.get(key, made)

    def faults(self) -> dict[str, MapError]:
        """The images that turned out to be damaged."""
        with self._changed:
            return dict(self._faults)

    def discard(self, key: str) -> None:
        for path in (self.path(key), self._thumbnail_path(key)):
            with suppress(OSError):
                path.unlink()

    def keep_only(self, owner: str, keys: set[str]) -> None:
        """Forget the owner's copies of images that have changed or gone."""
        with self._changed:
            for table in (self._queue, self._states, self._retry_at, self._faults):
                for key in table.keys() - keys:
                    del table[key]
            self._changed.notify_all()
        for path, status in self._files():
            if path.suffix == ".part":
                is_stale = time.time() - status.st_mtime > _ABANDONED_S
            else:  # a folder with no images may be a disk that is not mounted yet
                is_stale = bool(keys) and path.name.startswith(owner) and path.stem not in keys
            if is_stale:
                with suppress(OSError):
                    path.unlink()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
            worker = self._worker
        if worker:
            worker.join()

    def _thumbnail_path(self, key: str) -> Path:
        return self._folder / f"{key}.thumb"

    def _is_settled(self, key: str) -> bool:
        return self._is_closed or key not in self._states or self._states[key].state == "failed"

    def _enqueue(self, key: str, image: ImageHeader) -> None:
        self._queue.pop(key, None)
        self._queue[key], self._states[key] = image, Progress("queued")
        if len(self._queue) > _MOST_QUEUED:  # the view has long moved on from the oldest
            oldest = next(iter(self._queue))
            del self._queue[oldest], self._states[oldest]
        if self._worker is None and not self._is_closed:
            self._worker = threading.Thread(target=self._work, name="tiled copies", daemon=True)
            self._worker.start()

    def _work(self) -> None:
        while True:
            with self._changed:
                if self._is_closed or not self._queue:
                    self._worker = None
                    return
                key, image = self._queue.popitem()
                self._states[key] = Progress("working")
            failure: Exception | None = None
            try:
                self._make(key, image)
            except _Stopped:
                pass
            except Exception as error:  # whatever it is, the other scans must still be made
                failure = error
            with self._changed:
                if key in self._states and key not in self._queue:
                    del self._states[key]
                    if failure:
                        self._fail(key, failure)
                self._changed.notify_all()

    def _fail(self, key: str, error: Exception) -> None:
        if isinstance(error, MapError):
            self._faults[key], problem = error, printable(error)
        else:
            reason = cause(error) if isinstance(error, OSError) else repr(error)
            template = "cannot make a tiled copy in {0}: {1}"
            problem = Reason("no-tiled-copy", template, self._folder, reason)
            self._retry_at[key] = time.monotonic() + _RETRY_S
        self._states[key] = Progress("failed", problem=problem)

    def _make(self, key: str, image: ImageHeader) -> None:
        def report(fraction: float) -> None:
            with self._changed:
                if self._is_closed or key not in self._states:
                    raise _Stopped
                self._states[key] = Progress("working", round(fraction, 3))

        if image.path.resolve() != image.path:
            raise outside_folder("image-became-link", "the image was replaced by a link")
        make_private_folder(self._folder)
        draft = self._folder / f"{key}.{os.urandom(4).hex()}.part"
        try:
            thumbnail = pyramid.build(image, draft, report)
            self._publish(draft, self.path(key), self._most_bytes)
            draft.write_bytes(msgspec.msgpack.encode(thumbnail))
            self._publish(draft, self._thumbnail_path(key), _MOST_THUMBNAIL_BYTES)
            self.made_count += 1
        finally:
            draft.unlink(missing_ok=True)

    def _publish(self, draft: Path, target: Path, most_bytes: int) -> None:
        """Give a file its name, and drop the oldest of its kind that are over the limit."""
        with draft.open("rb+") as file:
            sync(file.fileno())
        kind, size = target.suffix, draft.stat().st_size
        if size > self._spare_bytes.get(kind, 0):
            room = most_bytes
            alike = [file for file in self._files() if file[0].suffix == kind]
            for path, status in sorted(alike, key=lambda file: -file[1].st_mtime_ns):
                room -= status.st_size
                if room < size:
                    with suppress(OSError):
                        path.unlink()
            self._spare_bytes[kind] = min(room, _RECOUNT_BYTES)
        self._spare_bytes[kind] -= size
        replace(draft, target)

    def _files(self) -> list[tuple[Path, os.stat_result]]:
        """Only what we made, whatever else the folder holds."""
        found = []
        with suppress(OSError):
            for path in self._folder.iterdir():
                if _OURS.fullmatch(path.name):
                    with suppress(OSError):
                        found.append((path, path.stat()))
        return found


def _touched(path: Path) -> bool:
    """Whether the file is there to be read. It is marked as used, where it is ours to mark."""
    with suppress(OSError):
        os.utime(path)
    return os.access(path, os.R_OK)
