"""All that the routes share. Each is given this, and none is given another."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from gnssd.errors import GnssdError
from gnssd.field import waypoints
from gnssd.field.search import WaypointIndex
from gnssd.field.shown import Showing
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.sheets import Origins
from gnssd.maps.library import Library
from gnssd.maps.overlays.library import OverlayLibrary
from gnssd.page.daemon_link import DaemonLink
from gnssd.page.live import Live
from gnssd.page.systems import OfferedSystems
from gnssd.settings.config import Config
from gnssd.systems import sheet_origins
from gnssd.text.files import check_not_gone

_LOOK_EVERY_S = 1.0


class StoredWaypoints:
    """The file as it was at one moment, read only when it is first asked for."""

    def __init__(self, path: Path, showing: Showing) -> None:
        self._path, self.showing, stamp = path, showing, _stamp(path)
        self.stamp = (*stamp, showing.geoid) if stamp else ()

    @cached_property
    def all(self) -> list[Waypoint]:
        return self.showing.points(waypoints.read(self._path))

    @cached_property
    def index(self) -> WaypointIndex:
        return WaypointIndex(self.all)


class PageState:
    """A method that is not `async` uses the disk, so a route calls it in a thread."""

    def __init__(self, config: Config) -> None:
        self.config, self.waypoints_path = config, config.waypoints_path
        for folder in (config.maps_path, config.waypoints_path.parent):
            with suppress(OSError):  # seen at the start, it is not made anew if its stick goes
                check_not_gone(folder)
        self.live = Live()
        self.daemon = DaemonLink()
        self.systems = OfferedSystems(config)
        self.library = Library(config)
        self.overlays = OverlayLibrary(config)
        self.sheet_origins: Origins | None = {}  # None while their file cannot be read
        self.download_outcomes: dict[str, object] = {}  # by their tickets, oldest first
        self._settings_changed = asyncio.Event()
        self._origins_stamp: tuple[int, ...] = ()
        self._waypoints = StoredWaypoints(self.waypoints_path, Showing(config.geoid))
        self._announced = self._waypoints.stamp
        self.refresh_sheet_origins()

    async def change_settings(self, changes: Mapping[str, object]) -> None:
        """All of them or none. On return they are in force, stored, and in `config`."""
        await self.daemon.ask("change_settings", changes=changes)

    def use(self, config: Config) -> None:
        self.config = config
        self.live.announce("settings")
        self._settings_changed.set()
        self._settings_changed.clear()

    async def next_settings(self) -> None:
        await self._settings_changed.wait()

    async def watch(self) -> None:
        """Notice what other programs, such as `gnssd waypoints import`, do to the files."""
        while True:
            await asyncio.sleep(_LOOK_EVERY_S)
            await asyncio.to_thread(self.refresh_sheet_origins)
            if (await asyncio.to_thread(self.waypoints)).stamp != self._announced:
                await self.announce_waypoints()

    async def announce_waypoints(self) -> None:
        self._announced = (await asyncio.to_thread(self.waypoints)).stamp
        self.live.announce("waypoints")

    def waypoints(self) -> StoredWaypoints:
        if (showing := self._waypoints.showing).geoid != self.config.geoid:
            showing = Showing(self.config.geoid)
        fresh = StoredWaypoints(self.waypoints_path, showing)
        if fresh.stamp != self._waypoints.stamp or not fresh.stamp:
            self._waypoints = fresh
        return self._waypoints

    def refresh_sheet_origins(self) -> None:
        if (stamp := _stamp(self.library.folder / sheet_origins.FILE)) != self._origins_stamp:
            try:
                self.sheet_origins = sheet_origins.load(self.library.folder)
            except GnssdError:
                self.sheet_origins = None
            self._origins_stamp = stamp


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns
