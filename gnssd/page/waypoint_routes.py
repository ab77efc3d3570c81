"""The routes to the waypoints."""

import asyncio
from pathlib import Path

from aiohttp import web
from msgspec import Struct

from gnssd.field import waypoints
from gnssd.page.exchange import answer, body
from gnssd.page.live import Live


class _Name(Struct):
    name: str


class _Mark(_Name):
    seq: int  # of the fix on the screen at the moment of the tap


class WaypointRoutes:
    def __init__(self, path: Path, live: Live) -> None:
        self._path, self._live = path, live

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/waypoints", self._list),
            web.post("/api/waypoints", self._mark),
            web.put("/api/waypoints/{id}", self._rename),
            web.delete("/api/waypoints/{id}", self._remove),
        ]

    async def _list(self, _request: web.Request) -> web.Response:
        return answer(await asyncio.to_thread(waypoints.read, self._path))

    async def _mark(self, request: web.Request) -> web.Response:
        mark = await body(request, _Mark)
        fix = self._live.fix_to_mark(mark.seq)
        return self._changed(await asyncio.to_thread(waypoints.add, self._path, mark.name, fix))

    async def _rename(self, request: web.Request) -> web.Response:
        waypoint_id, name = request.match_info["id"], (await body(request, _Name)).name
        renamed = await asyncio.to_thread(waypoints.rename, self._path, waypoint_id, name)
        return self._changed(renamed)

    async def _remove(self, request: web.Request) -> web.Response:
        waypoint_id = request.match_info["id"]
        return self._changed(await asyncio.to_thread(waypoints.remove, self._path, waypoint_id))

    def _changed(self, result: object) -> web.Response:
        self._live.announce("waypoints")
        return answer(result)
