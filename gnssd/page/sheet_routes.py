"""The routes to the map library. A scan is named by its id, so no request holds a path."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Annotated

import msgspec
from aiohttp import web
from msgspec import Struct

from gnssd.errors import GnssdError
from gnssd.maps.library import Library
from gnssd.maps.model import Calibration, ControlPoint, Pixel, Scan
from gnssd.page.exchange import Text, answer, body
from gnssd.page.live import Live
from gnssd.page.systems import DEGREES, OfferedSystems, typed_numbers, typed_position

_LOOK_EVERY_S = 2.0
_TILE_THREADS = 2
_Few = msgspec.Meta(max_length=200)


class _TypedPoint(Struct):
    column: float
    row: float
    system: Text
    fields: Annotated[list[Text], msgspec.Meta(max_length=3)]


class _Draft(Struct):
    points: Annotated[list[_TypedPoint], _Few]
    border: Annotated[list[Pixel], _Few] = []
    grid: Text = ""
    title: Text = ""
    quadratic: bool = False


class _Choice(Struct):
    system: Text


class SheetRoutes:
    def __init__(self, library: Library, systems: OfferedSystems, live: Live) -> None:
        self._library, self._systems, self._live = library, systems, live
        # Threads of their own, so that a screenful of tiles never holds up a waypoint.
        self._cutters = ThreadPoolExecutor(_TILE_THREADS)

    def routes(self) -> list[web.RouteDef]:
        scan, number = "/api/sheets/{id:[0-9a-f]+}", "[0-9]{1,9}"
        tile = f"{{kind:tile|pixels}}/{{z:[0-9][0-9]?}}/{{x:{number}}}/{{y:{number}}}"
        return [
            web.get("/api/sheets", self._list),
            web.get(f"{scan}/{tile}", self._tile),
            web.post(f"{scan}/prepare", self._prepare),
            web.post(f"{scan}/fit", self._fit),
            web.get(f"{scan}/calibration", self._calibration),
            web.put(f"{scan}/calibration", self._save),
            web.put(f"{scan}/system", self._choose_system),
        ]

    async def watch(self) -> None:
        """Notice the scans that come, change and go."""
        announced: list[Scan] = []
        while True:
            # A folder on a pulled-out stick is looked at again on the next round.
            with suppress(OSError):
                await asyncio.to_thread(self._library.refresh)
            if (scans := self._library.scans()) != announced:
                announced = scans
                self._live.announce("sheets")
            await asyncio.sleep(_LOOK_EVERY_S)

    async def _list(self, _request: web.Request) -> web.Response:
        return answer(self._library.scans())

    async def _tile(self, request: web.Request) -> web.Response:
        asked = request.match_info
        cut = self._library.tile if asked["kind"] == "tile" else self._library.pixel_tile
        z, x, y = (int(asked[key]) for key in "zxy")
        png = await asyncio.wrap_future(self._cutters.submit(cut, asked["id"], z, x, y))
        # The page puts the scan's version in the address.
        caching = {"Cache-Control": "private, max-age=86400"}
        return web.Response(body=png, content_type="image/png", headers=caching)

    async def _prepare(self, request: web.Request) -> web.Response:
        scan_id = request.match_info["id"]
        return answer(await asyncio.to_thread(self._library.prepare, scan_id, wait=0.3))

    async def _calibration(self, request: web.Request) -> web.Response:
        return answer(await asyncio.to_thread(self._library.calibration, request.match_info["id"]))

    async def _fit(self, request: web.Request) -> web.Response:
        """A trial while the user types, so a bad point is part of the answer and no failure."""
        scan_id, draft = request.match_info["id"], await body(request, _Draft)
        points, problems = [], list[str | None]()
        for typed in draft.points:
            try:
                points.append(self._point(typed))
                problems.append(None)
            except GnssdError as error:
                problems.append(str(error))
        try:
            calibration = self._with_points(draft, points)
            fit = await asyncio.to_thread(self._library.try_fit, scan_id, calibration)
        except GnssdError as error:
            return answer({"problems": problems, "problem": str(error)})
        return answer({"problems": problems, "fit": fit})

    async def _save(self, request: web.Request) -> web.Response:
        draft = await body(request, _Draft)
        calibration = self._with_points(draft, [self._point(typed) for typed in draft.points])
        scan = await asyncio.to_thread(self._library.save, request.match_info["id"], calibration)
        self._live.announce("sheets")
        return answer(scan)

    async def _choose_system(self, request: web.Request) -> web.Response:
        scan_id, choice = request.match_info["id"], await body(request, _Choice)
        scan = await asyncio.to_thread(self._library.choose_system, scan_id, choice.system)
        self._live.announce("sheets")
        return answer(scan)

    def _point(self, typed: _TypedPoint) -> ControlPoint:
        system = self._systems.find(typed.system)
        lat, lon = typed_position(system, typed.fields)
        if system.kind in ("mgrs", "geocentric"):
            return ControlPoint(typed.column, typed.row, DEGREES.label, lat, lon)
        north, east = typed_numbers(system, typed.fields)
        return ControlPoint(typed.column, typed.row, system.label, north, east)

    def _with_points(self, draft: _Draft, points: list[ControlPoint]) -> Calibration:
        grid = draft.grid and self._systems.find(draft.grid).label
        return Calibration(
            points=points,
            border=draft.border,
            grid=grid,
            title=draft.title,
            quadratic=draft.quadratic,
        )
