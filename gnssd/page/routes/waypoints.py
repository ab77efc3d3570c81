"""The routes to the waypoints."""

import asyncio
from collections import Counter
from datetime import UTC, datetime
from typing import Annotated

from aiohttp import web
from msgspec import Meta, Struct

from gnssd import records
from gnssd.errors import CoordinateError
from gnssd.field import waypoints
from gnssd.field.export.formats import FORMATS
from gnssd.field.shown import correct_pole
from gnssd.field.waypoints import Origin
from gnssd.geodesy import geodesic
from gnssd.geodesy.catalog import LAT_LON
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.page.exchange import Fields, Latitude, Longitude, Text, answer, body
from gnssd.page.pasted import PastedReader
from gnssd.page.routes.downloads import download
from gnssd.page.state import PageState
from gnssd.page.systems import typed_origin, typed_position

_ROWS = 40  # of a search


class _Name(Struct, kw_only=True):
    name: str | None = None  # by default the next number


class _Edit(Struct):
    name: str
    note: Annotated[str, Meta(max_length=waypoints.NOTE_LIMIT)] | None = None


class _Pole(Struct):
    metres: float


class _Mark(_Name):
    seq: int  # of the fix on the screen at the moment of the tap
    even_suspect: bool = False  # the user was asked


class _Tapped(_Name):
    place: tuple[Longitude, Latitude]
    origin: Origin | None = None  # of a pasted position


class _Typed(_Name):
    system: Text
    fields: Fields


class _Search(Struct):
    text: Annotated[str, Meta(max_length=2000)]  # a link to a map is long
    near: tuple[Longitude, Latitude]
    grid: Text = "wgs84"  # the readout's, in which bare metres are read first


class WaypointRoutes:
    def __init__(self, state: PageState) -> None:
        self._state, self._path = state, state.waypoints_path

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/waypoints", self._list),
            web.post("/api/waypoints", self._mark),
            web.post("/api/waypoints/tapped", self._save_tapped),
            web.post("/api/waypoints/typed", self._save_typed),
            web.post("/api/waypoints/search", self._search),
            web.get("/api/waypoints/file", self._download),
            web.get("/api/waypoints/{id}/readings", self._readings),
            web.put("/api/waypoints/{id}", self._rename),
            web.put("/api/waypoints/{id}/pole", self._correct_pole),
            web.delete("/api/waypoints/{id}", self._remove),
            web.get("/api/waypoint-lists", self._imported_lists),
            web.delete("/api/waypoint-lists", self._remove_list),
        ]

    async def _list(self, _request: web.Request) -> web.Response:
        return answer(await asyncio.to_thread(lambda: self._state.waypoints().all))

    async def _search(self, request: web.Request) -> web.Response:
        return answer(await asyncio.to_thread(self._nearest, await body(request, _Search)))

    def _nearest(self, search: _Search) -> dict[str, object]:
        lon, lat = search.near
        found = self._state.waypoints().index.find(search.text, (lat, lon))
        nearest = []
        for waypoint in found[:_ROWS]:
            metres, azimuth, _ = geodesic.between(GRS80, lat, lon, waypoint.lat, waypoint.lon)
            nearest.append({"waypoint": waypoint, "metres": metres, "azimuth": azimuth})
        return {"nearest": nearest, "more": len(found) - len(nearest), **self._as_position(search)}

    def _as_position(self, search: _Search) -> dict[str, object]:
        systems, fix = self._state.systems, self._state.live.placed
        h = fix.h_ellipsoid if fix else None
        reader = PastedReader(systems, systems.find(search.grid), search.near, h)
        try:
            return {"meanings": reader.meanings(search.text)}
        except CoordinateError as error:
            return {"meanings": [], "misread": str(error)}

    async def _readings(self, request: web.Request) -> web.Response:
        """In its own grid, in the query's `grid`, and in degrees."""
        stored = await asyncio.to_thread(lambda: self._state.waypoints().all)
        point, systems = waypoints.with_id(stored, request.match_info["id"]), self._state.systems
        wanted = systems.grid_of(point), systems.get(request.query.get("grid")), LAT_LON
        readings = (systems.read_waypoint(system, point) for system in wanted if system)
        return answer(list({reading.label: reading for reading in readings}.values()))

    async def _download(self, request: web.Request) -> web.StreamResponse:
        return await download(request, self._state, "waypoints", [self._path])

    async def _mark(self, request: web.Request) -> web.Response:
        mark = await body(request, _Mark)
        fix = self._state.live.fix_to_mark(mark.seq, mark.even_suspect)
        pole = self._state.config.antenna_height, self._state.config.antenna_offset
        return await self._changed(
            await asyncio.to_thread(waypoints.add, self._path, mark.name, fix, *pole)
        )

    async def _save_tapped(self, request: web.Request) -> web.Response:
        tapped = await body(request, _Tapped)
        return await self._save(tapped.name, tapped.place[1], tapped.place[0], tapped.origin)

    async def _save_typed(self, request: web.Request) -> web.Response:
        typed = await body(request, _Typed)
        system = self._state.systems.find(typed.system)
        lat, lon = typed_position(system, typed.fields)
        return await self._save(typed.name, lat, lon, typed_origin(system, typed.fields))

    async def _save(
        self, name: str | None, lat: float, lon: float, origin: Origin | None = None
    ) -> web.Response:
        waypoint = await asyncio.to_thread(
            waypoints.add_new,
            self._path,
            name,
            lat=round(lat, 10),
            lon=round(lon, 10),
            time=records.utc_text(datetime.now(UTC)),
            quality="manual",  # so that no export passes it off as a measured position
            origin=origin,
        )
        return await self._changed(waypoint)

    async def _rename(self, request: web.Request) -> web.Response:
        waypoint_id, edit = request.match_info["id"], await body(request, _Edit)
        renamed = await asyncio.to_thread(
            waypoints.rename, self._path, waypoint_id, edit.name, edit.note
        )
        return await self._changed(renamed)

    async def _correct_pole(self, request: web.Request) -> web.Response:
        pole, stored = (
            await body(request, _Pole),
            await asyncio.to_thread(waypoints.read, self._path),
        )
        point = waypoints.with_id(stored, request.match_info["id"])
        await asyncio.to_thread(correct_pole, self._path, [point], pole.metres)
        return await self._changed(None)

    async def _remove(self, request: web.Request) -> web.Response:
        was_there = await asyncio.to_thread(waypoints.remove, self._path, request.match_info["id"])
        return await self._changed(was_there)

    async def _imported_lists(self, _request: web.Request) -> web.Response:
        stored = await asyncio.to_thread(lambda: self._state.waypoints().all)
        counts = Counter(filter(None, map(waypoints.imported_from, stored)))
        return answer({"lists": dict(counts), "formats": FORMATS})

    async def _remove_list(self, request: web.Request) -> web.Response:
        file = request.query.get("file", "")
        count = await asyncio.to_thread(waypoints.remove_imported, self._path, file)
        return await self._changed(count)

    async def _changed(self, result: object) -> web.Response:
        await self._state.announce_waypoints()
        return answer(result)
