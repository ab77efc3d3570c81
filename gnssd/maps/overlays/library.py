"""The overlays of one folder, and their stores in the cache. Every call is thread-safe."""

import math
import pickle
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress

import msgspec

from gnssd.errors import Reason, cause, failure
from gnssd.maps.folder import File
from gnssd.maps.naming import digest
from gnssd.maps.overlays.drawing import OverlayView, draw
from gnssd.maps.overlays.finding import OverlayFile, find_overlays
from gnssd.maps.overlays.model import Choices, FoundFeature, LabelledFeature, Overlay
from gnssd.maps.overlays.store import Extent, Store, is_whole, mercator
from gnssd.messages import Message
from gnssd.settings.config import Config
from gnssd.text.files import check_not_gone, make_private_folder

SUMMARY = "overlay.json"  # written last, so a store that has one is whole

_PATIENCE_S = 0.3
_EVERYWHERE = -math.inf, -math.inf, math.inf, math.inf


class OverlayLibrary:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._cache = config.map_cache_path / "overlays" / digest(str(config.maps_path.absolute()))
        self._lock = threading.RLock()
        self._worker: subprocess.Popen[bytes] | None = None
        self._ordered: list[Overlay] = []  # of the worker, which prepares them in turn
        self._is_closed = False
        # Both are by id, and are replaced whole, so readers need no lock.
        self._files: dict[str, OverlayFile] = {}
        self._overlays: dict[str, Overlay] = {}

    @property
    def is_preparing(self) -> bool:
        return self._worker is not None

    def overlays(self) -> list[Overlay]:
        """Without the archives and databases that turn out to hold none."""
        files = self._files
        return [
            overlay
            for overlay in self._overlays.values()
            if overlay.id in files
            and (overlay.bounds or overlay.problem or not files[overlay.id].may_be_no_overlay)
        ]

    def files(self) -> dict[str, list[File]]:
        """Those of each overlay, by its id. The main one comes first."""
        return {
            overlay_id: [file.main, *file.parts, *filter(None, [file.sidecar])]
            for overlay_id, file in self._files.items()
        }

    def refresh(self) -> None:
        """Notice new and changed files, and have them prepared."""
        with self._lock:
            status = self._worker.poll() if self._worker else None
            with suppress(OSError):  # so that nothing makes it anew once it is gone
                check_not_gone(self._config.maps_path)
            found = find_overlays(self._config.maps_path, self._config)
            overlays, waiting = {}, []
            for file in found:
                unread = file.unread(self._config)
                overlays[unread.id] = overlay = self._read_back(unread)
                if overlay is unread:
                    waiting.append(unread.id)
            self._files, self._overlays = dict(zip(overlays, found, strict=True)), overlays
            if status is not None:
                self._worker = None
                unfinished = [o.id for o in self._ordered if overlays.get(o.id) == o]
                if status and unfinished:
                    why = Reason("reader-stopped", "the reader stopped with status {0}", status)
                    self._fail(unfinished[0], why)
                    waiting.remove(unfinished[0])
            if waiting and not self._worker and not self._is_closed:
                self._prepare(waiting)

    def choose_system(self, overlay_id: str, label: str) -> None:
        if not (file := self._files.get(overlay_id)):
            raise failure("overlay-unknown", "the maps folder has no such overlay")
        file.choose_system(self._config.maps_path.resolve(), label)
        self.refresh()

    def draw(self, choices: Choices, extent: Extent, resolution: float) -> OverlayView:
        return draw(self._stores(extent), choices, extent, resolution)

    def features_at(
        self, choices: Choices, lon: float, lat: float, reach: float = 0
    ) -> list[FoundFeature]:
        """`reach` is in Mercator's metres."""
        x, y = mercator(lon, lat)
        if not (stores := list(self._stores((x - reach, y - reach, x + reach, y + reach)))):
            return []
        from gnssd.maps.overlays.searching import features_at  # shapely takes memory

        return features_at(stores, choices, x, y, reach)

    def features_labelled(
        self, choices: Choices, text: str, lon: float, lat: float
    ) -> list[LabelledFeature]:
        if not (text.strip() and (stores := list(self._stores(_EVERYWHERE)))):
            return []
        from gnssd.maps.overlays.labels import features_labelled  # shapely takes memory

        return features_labelled(stores, choices, text, *mercator(lon, lat))

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            if self._worker:
                self._worker.terminate()
                with suppress(subprocess.TimeoutExpired):
                    self._worker.wait(_PATIENCE_S)
                self._worker.kill()  # it hears no signal while it is inside GDAL
                self._worker.wait()

    def _stores(self, extent: Extent) -> Iterator[tuple[Overlay, Store]]:
        for overlay in self._overlays.values():
            if bounds := overlay.bounds:
                west, south = mercator(bounds.west, bounds.south)
                east, north = mercator(bounds.east, bounds.north)
                is_beside = west > extent[2] or east < extent[0]
                if not (is_beside or south > extent[3] or north < extent[1]):
                    if not self._is_stored(overlay):
                        self.refresh()
                        continue
                    with suppress(FileNotFoundError):  # its file has changed just now
                        yield overlay, Store(self._cache / overlay.version)

    def _is_stored(self, overlay: Overlay) -> bool:
        """False if the cache was cleared, or is damaged."""
        return not overlay.bounds or is_whole(self._cache / overlay.version)

    def _read_back(self, unread: Overlay) -> Overlay:
        """The overlay as it was prepared, or else `unread` itself."""
        summary, known = self._cache / unread.version / SUMMARY, self._overlays.get(unread.id)
        is_current = known and known.is_read and known.version == unread.version
        if known and is_current and self._is_stored(known):
            return known
        try:
            overlay = _decoded(summary.read_bytes())
        except (OSError, msgspec.MsgspecError, KeyError, TypeError, ValueError):
            return unread
        if not self._is_stored(overlay):
            return unread
        # A problem from an earlier run may have been a full disk, or a missing package.
        return unread if overlay.problem and unread not in self._ordered else overlay

    def _prepare(self, waiting: list[str]) -> None:
        """A process, so that no damaged file takes the page down, and its memory comes back."""
        self._ordered = [self._overlays[overlay_id] for overlay_id in waiting]
        versions = {overlay.version for overlay in self._overlays.values()}
        kept = versions - {overlay.version for overlay in self._ordered}
        try:
            make_private_folder(self._cache)
            for old in self._cache.iterdir():
                if old.name not in kept:
                    shutil.rmtree(old, ignore_errors=True)
            command = [sys.executable, "-P", "-m", "gnssd.maps.overlays"]
            self._worker = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL
            )
        except OSError as error:
            for overlay_id in waiting:
                self._fail(overlay_id, cause(error))
            return
        assert self._worker.stdin
        order = self._config, self._cache, [self._files[overlay_id] for overlay_id in waiting]
        with suppress(OSError), self._worker.stdin as pipe:  # its status will tell
            pickle.dump(order, pipe)

    def _fail(self, overlay_id: str, why: str) -> None:
        problem = Reason("overlay-unprepared", "cannot prepare it: {0}", why)
        failed = msgspec.structs.replace(self._overlays[overlay_id], is_read=True, problem=problem)
        self._overlays = self._overlays | {overlay_id: failed}


def _decoded(summary: bytes) -> Overlay:
    """With its reasons as they were, so that the page can say them in Polish."""
    fields = msgspec.json.decode(summary, type=dict)
    problem, warnings = fields.pop("problem"), fields.pop("warnings")
    overlay = msgspec.convert(fields, Overlay)
    overlay.problem = Reason.from_json(problem) if isinstance(problem, dict) else problem
    overlay.warnings = list(map(Message.from_json, warnings))
    return overlay
