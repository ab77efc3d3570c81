"""The routes to the waypoints."""

import asyncio
from collections import Counter
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated

from aiohttp import web
from msgspec import Meta, Struct

from gnssd import records
from gnssd.field import waypoints
from gnssd.field.export.formats import FORMATS
from gnssd.field.search import WaypointIndex
from gnssd.field.waypoints import Origin, Waypoint
from gnssd.geodesy import geodesic
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.system import System, Zoned
from gnssd.page.exchange import Latitude, Longitude, Text, answer, body
from gnssd.page.live import Live
from gnssd.page.routes.downloads import download
from gnssd.page.systems import OfferedSystems, typed_numbers, typed_position

_LOOK_EVERY_S = 1.0
_ROWS = 40  # of a search


class _Name(Struct):
    name: str


class _Mark(_Name):
    seq: int  # of the fix on the screen at the moment of the tap


class _Tapped(_Name):
    place: tuple[Longitude, Latitude]


class _Typed(_Name):
    system: Text
    fields: Annotated[list[Text], Meta(max_length=3)]


class _Search(Struct):
    text: Text
    near: tuple[Longitude, Latitude]


class _Snapshot:
    """The file as it was at one moment, read only when it is first asked for."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            status = path.stat()
            self.stamp: tuple[int, ...] = status.st_ino, status.st_size, status.st_mtime_ns
        except OSError:
            self.stamp = ()

    @cached_property
    def waypoints(self) -> list[Waypoint]:
        return waypoints.read(self._path)

    @cached_property
    def index(self) -> WaypointIndex:
        return WaypointIndex(self.waypoints)


class WaypointRoutes:
    def __init__(self, path: Path, systems: OfferedSystems, live: Live) -> None:
        self._path, self._systems, self._live = path, systems, live
        self._snapshot = _Snapshot(path)
        self._announced = self._snapshot.stamp

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/waypoints", self._list),
            web.post("/api/waypoints", self._mark),
            web.post("/api/waypoints/tapped", self._save_tapped),
            web.post("/api/waypoints/typed", self._save_typed),
            web.post("/api/waypoints/search", self._search),
            web.get("/api/waypoints/file", self._download),
            web.put("/api/waypoints/{id}", self._rename),
            web.delete("/api/waypoints/{id}", self._remove),
            web.get("/api/waypoint-lists", self._imported_lists),
            web.delete("/api/waypoint-lists", self._remove_list),
        ]

    async def watch(self) -> None:
        """Notice what other programs, such as `gnssd waypoints import`, do to the file."""
        while True:
            await asyncio.sleep(_LOOK_EVERY_S)
            if (await asyncio.to_thread(self._current)).stamp != self._announced:
                await self.announce()

    async def announce(self) -> None:
        self._announced = (await asyncio.to_thread(self._current)).stamp
        self._live.announce("waypoints")

    def _current(self) -> _Snapshot:
        if (fresh := _Snapshot(self._path)).stamp != self._snapshot.stamp or not fresh.stamp:
            self._snapshot = fresh
        return self._snapshot

    async def _list(self, _request: web.Request) -> web.Response:
        return answer(await asyncio.to_thread(lambda: self._current().waypoints))

    async def _search(self, request: web.Request) -> web.Response:
        return answer(await asyncio.to_thread(self._nearest, await body(request, _Search)))

    def _nearest(self, search: _Search) -> dict[str, object]:
        lon, lat = search.near
        found = self._current().index.find(search.text, (lat, lon))
        nearest = []
        for waypoint in found[:_ROWS]:
            metres, azimuth, _ = geodesic.between(GRS80, lat, lon, waypoint.lat, waypoint.lon)
            nearest.append({"waypoint": waypoint, "metres": metres, "azimuth": azimuth})
        return {"nearest": nearest, "more": len(found) - len(nearest)}

    async def _download(self, request: web.Request) -> web.StreamResponse:
        return await download(request, "waypoints", [self._path], self._systems)

    async def _mark(self, request: web.Request) -> web.Response:
        mark = await body(request, _Mark)
        fix = self._live.fix_to_mark(mark.seq)
        return await self._changed(
            await asyncio.to_thread(waypoints.add, self._path, mark.name, fix)
        )

    async def _save_tapped(self, request: web.Request) -> web.Response:
        tapped = await body(request, _Tapped)
        return await self._save(tapped.name, tapped.place[1], tapped.place[0])

    async def _save_typed(self, request: web.Request) -> web.Response:
        typed = await body(request, _Typed)
        system = self._systems.find(typed.system)
        lat, lon = typed_position(system, typed.fields)
        return await self._save(typed.name, lat, lon, _origin(system, typed.fields))

    async def _save(
        self, name: str, lat: float, lon: float, origin: Origin | None = None
    ) -> web.Response:
        waypoint = waypoints.new(
            name,
            lat=round(lat, 10),
            lon=round(lon, 10),
            time=records.utc_text(datetime.now(UTC)),
            quality="manual",  # so that no export passes it off as a measured position
            origin=origin,
        )
        await asyncio.to_thread(waypoints.add_all, self._path, [waypoint])
        return await self._changed(waypoint)

    async def _rename(self, request: web.Request) -> web.Response:
        waypoint_id, name = request.match_info["id"], (await body(request, _Name)).name
        renamed = await asyncio.to_thread(waypoints.rename, self._path, waypoint_id, name)
        return await self._changed(renamed)

    async def _remove(self, request: web.Request) -> web.Response:
        was_there = await asyncio.to_thread(waypoints.remove, self._path, request.match_info["id"])
        return await self._changed(was_there)

    async def _imported_lists(self, _request: web.Request) -> web.Response:
        stored = await asyncio.to_thread(lambda: self._current().waypoints)
        counts = Counter(filter(None, map(waypoints.imported_from, stored)))
        return answer({"lists": dict(counts), "formats": FORMATS})

    async def _remove_list(self, request: web.Request) -> web.Response:
        file = request.query.get("file", "")
        count = await asyncio.to_thread(waypoints.remove_imported, self._path, file)
        return await self._changed(count)

    async def _changed(self, result: object) -> web.Response:
        await self.announce()
        return answer(result)


def _origin(system: System, fields: list[str]) -> Origin | None:
    """A typed point keeps its figures, so that it can be staked out in its own grid."""
    if system.kind != "grid":
        return None
    north, east = typed_numbers(system, fields)
    if isinstance(system, Zoned) and system.key_of:
        system = system.zones[system.key_of(FLOAT, north, east)[0]]
    return Origin(system=system.label, coordinates=(north, east))
