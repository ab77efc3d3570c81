"""The routes to the overlays. One is named by its id, so no request holds a path."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated

from aiohttp import web
from msgspec import Meta, Struct

from gnssd.errors import GnssdError
from gnssd.geodesy import geodesic
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.maps.overlays.model import Choices
from gnssd.page.exchange import Latitude, Longitude, Text, answer, body
from gnssd.page.jobs import watch_folder
from gnssd.page.state import PageState

_Metres = Annotated[float, Meta(ge=-1e9, le=1e9)]  # Web Mercator's


class _View(Struct):
    extent: tuple[_Metres, _Metres, _Metres, _Metres]
    resolution: Annotated[float, Meta(ge=1e-3, le=1e6)]
    choices: Choices = {}


class _Spot(Struct):
    place: tuple[Longitude, Latitude]
    reach: Annotated[float, Meta(ge=0, le=1e7)] = 0
    choices: Choices = {}


class _Search(Struct):
    text: Text
    near: tuple[Longitude, Latitude]
    choices: Choices = {}


class _SystemChoice(Struct):
    system: Text


class OverlayRoutes:
    def __init__(self, state: PageState) -> None:
        self._library, self._systems, self._live = state.overlays, state.systems, state.live
        self._painter = ThreadPoolExecutor(1)  # one view at a time bounds the memory
        state.live.editions["overlays"] = 0

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/overlays", self._list),
            web.post("/api/overlays/view", self._view),
            web.post("/api/overlays/at", self._at),
            web.post("/api/overlays/search", self._search),
            web.put("/api/overlays/{id:[0-9a-f]+}/system", self._choose_system),
        ]

    async def watch(self) -> None:
        library = self._library
        await watch_folder(
            self._live, "overlays", library.refresh, library.overlays, lambda: library.is_preparing
        )

    async def _list(self, _request: web.Request) -> web.Response:
        return answer(self._library.overlays())

    async def _view(self, request: web.Request) -> web.Response:
        view = await body(request, _View)
        west, south, east, north = view.extent
        if min(east - west, north - south) < view.resolution:
            raise GnssdError("bad request: the extent is smaller than a pixel")
        job = self._painter.submit(self._library.draw, view.choices, view.extent, view.resolution)
        return answer(await asyncio.wrap_future(job))

    async def _at(self, request: web.Request) -> web.Response:
        spot = await body(request, _Spot)
        search = self._library.features_at
        return answer(await asyncio.to_thread(search, spot.choices, *spot.place, spot.reach))

    async def _search(self, request: web.Request) -> web.Response:
        search = await body(request, _Search)
        find = self._library.features_labelled
        found = await asyncio.to_thread(find, search.choices, search.text, *search.near)
        lon, lat = search.near
        rows = []
        for feature in found:
            metres, azimuth, _ = geodesic.between(GRS80, lat, lon, *feature.place[::-1])
            rows.append({"feature": feature, "metres": metres, "azimuth": azimuth})
        return answer(rows)

    async def _choose_system(self, request: web.Request) -> web.Response:
        system = self._systems.find((await body(request, _SystemChoice)).system)
        if system.kind not in ("grid", "geographic"):
            raise GnssdError(f"an overlay cannot be in {system.label}; use a grid or degrees")
        await asyncio.to_thread(self._library.choose_system, request.match_info["id"], system.label)
        self._live.announce("overlays")
        return answer(None)
