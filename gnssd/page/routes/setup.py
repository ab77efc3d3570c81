"""The routes to the systems: which there are, their grid lines, and where a typed point lies."""

import asyncio
import os

from aiohttp import web
from msgspec import Struct

from gnssd.geodesy import outlines
from gnssd.page import gridlines
from gnssd.page.exchange import Fields, Text, answer, body
from gnssd.page.state import PageState
from gnssd.page.systems import typed_position


class _TypedPlace(Struct):
    system: Text
    fields: Fields


class SetupRoutes:
    def __init__(self, state: PageState) -> None:
        self._state, self._systems = state, state.systems

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/setup", self._setup),
            web.post("/api/lines", self._lines),
            web.post("/api/place", self._place),
        ]

    async def _setup(self, _request: web.Request) -> web.Response:
        rings = await asyncio.to_thread(outlines.rings)
        return answer(
            {
                "systems": self._systems.menu(),
                "zones": {zone: [(lon, lat) for lat, lon in ring] for zone, ring in rings.items()},
                "online_map": self._state.config.online_map,
                "folder": os.fsencode(self._state.library.folder).decode(errors="replace"),
            }
        )

    async def _lines(self, request: web.Request) -> web.Response:
        return answer(gridlines.lines_in(await body(request, gridlines.Window), self._systems))

    async def _place(self, request: web.Request) -> web.Response:
        typed = await body(request, _TypedPlace)
        lat, lon = typed_position(self._systems.find(typed.system), typed.fields)
        return answer((lon, lat))
