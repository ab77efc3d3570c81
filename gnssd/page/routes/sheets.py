"""The routes to the map library. A scan is named by its id, so no request holds a path."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Annotated

import msgspec
from aiohttp import web
from msgspec import Struct

from gnssd.errors import GnssdError
from gnssd.maps.model import Calibration, ControlPoint, Pixel
from gnssd.maps.placing.hints import likely_systems
from gnssd.page.exchange import Text, answer, body
from gnssd.page.frame_labels import TypedPoint, control_points, has_short_label
from gnssd.page.jobs import watch_folder
from gnssd.page.routes.mosaic import CACHED, TILE_NUMBERS, MosaicRoutes
from gnssd.page.state import PageState

_TILE_THREADS = 2
_Few = msgspec.Meta(max_length=200)


class _Draft(Struct):
    points: Annotated[list[TypedPoint], _Few]
    border: Annotated[list[Pixel], _Few] = []
    grid: Text = ""
    title: Text = ""
    quadratic: bool = False


class _Choice(Struct):
    system: Text


class SheetRoutes:
    def __init__(self, state: PageState) -> None:
        self._library, self._systems, self._live = state.library, state.systems, state.live
        # Threads of their own, so that a screenful of tiles never holds up a waypoint.
        self._cutters = ThreadPoolExecutor(_TILE_THREADS)

    def routes(self) -> list[web.RouteDef]:
        scan = "/api/sheets/{id:[0-9a-f]+}"
        return [
            web.get("/api/sheets", self._list),
            web.get(f"{scan}/{{kind:tile|pixels}}/{TILE_NUMBERS}", self._tile),
            web.post(f"{scan}/prepare", self._prepare),
            web.post(f"{scan}/fit", self._fit),
            web.get(f"{scan}/calibration", self._calibration),
            web.put(f"{scan}/calibration", self._save),
            web.put(f"{scan}/system", self._choose_system),
            web.get(f"{scan}/systems", self._likely_systems),
            *MosaicRoutes(self._library, self._live, self._cutters).routes(),
        ]

    async def watch(self) -> None:
        await watch_folder(self._live, "sheets", self._library.refresh, self._library.scans)

    async def _list(self, _request: web.Request) -> web.Response:
        return answer(self._library.scans())

    async def _tile(self, request: web.Request) -> web.Response:
        asked = request.match_info
        cut = self._library.tile if asked["kind"] == "tile" else self._library.pixel_tile
        z, x, y = (int(asked[key]) for key in "zxy")
        png = await asyncio.wrap_future(self._cutters.submit(cut, asked["id"], z, x, y))
        return web.Response(body=png, content_type="image/png", headers=CACHED)

    async def _prepare(self, request: web.Request) -> web.Response:
        scan_id = request.match_info["id"]
        return answer(await asyncio.to_thread(self._library.prepare, scan_id, wait=0.3))

    async def _calibration(self, request: web.Request) -> web.Response:
        return answer(await asyncio.to_thread(self._library.calibration, request.match_info["id"]))

    async def _fit(self, request: web.Request) -> web.Response:
        """A trial while the user types, so a bad point is part of the answer and no failure."""
        scan_id, draft = request.match_info["id"], await body(request, _Draft)
        results = self._points(scan_id, draft)
        points = [result for result in results if isinstance(result, ControlPoint)]
        about_points = {
            "problems": [str(r) if isinstance(r, GnssdError) else None for r in results],
            "completed": [
                (result.north, result.east)
                if isinstance(result, ControlPoint) and has_short_label(typed, self._systems)
                else None
                for typed, result in zip(draft.points, results, strict=True)
            ],
        }
        try:
            calibration = self._with_points(draft, points)
            fit = await asyncio.to_thread(self._library.try_fit, scan_id, calibration)
        except GnssdError as error:
            return answer({**about_points, "problem": str(error)})
        return answer({**about_points, "fit": fit})

    async def _save(self, request: web.Request) -> web.Response:
        scan_id, draft = request.match_info["id"], await body(request, _Draft)
        points = []
        for result in self._points(scan_id, draft):
            if isinstance(result, GnssdError):
                raise result
            points.append(result)
        calibration = self._with_points(draft, points)
        scan = await asyncio.to_thread(self._library.save, scan_id, calibration)
        self._live.announce("sheets")
        return answer(scan)

    async def _choose_system(self, request: web.Request) -> web.Response:
        scan_id, choice = request.match_info["id"], await body(request, _Choice)
        scan = await asyncio.to_thread(self._library.choose_system, scan_id, choice.system)
        self._live.announce("sheets")
        return answer(scan)

    async def _likely_systems(self, request: web.Request) -> web.Response:
        scan = self._library.scan(request.match_info["id"])
        configured = [system.name for system in self._systems.configured]
        return answer(likely_systems(scan, self._library.scans(), configured))

    def _points(self, scan_id: str, draft: _Draft) -> list[ControlPoint | GnssdError]:
        position_at = partial(self._library.position_at, scan_id)
        return control_points(draft.points, self._systems, position_at)

    def _with_points(self, draft: _Draft, points: list[ControlPoint]) -> Calibration:
        grid = draft.grid and self._systems.find(draft.grid).label
        return Calibration(
            points=points,
            border=draft.border,
            grid=grid,
            title=draft.title,
            quadratic=draft.quadratic,
        )
