"""The routes to all the sheets as one map, and to shifting the one that the user stands on."""

import asyncio
import time
from concurrent.futures import Executor
from typing import Annotated

import msgspec
from aiohttp import web
from msgspec import Struct

from gnssd.errors import Reason, failure
from gnssd.maps.calibration import shifting
from gnssd.maps.drawing import tiles
from gnssd.maps.drawing.atlas import Stacking, Unprepared
from gnssd.maps.library import Library
from gnssd.maps.model import Shift
from gnssd.maps.naming import in_file
from gnssd.page.exchange import Latitude, Longitude, Text, answer, body
from gnssd.page.live import Live

TILE_NUMBERS = "{z:[0-9][0-9]?}/{x:[0-9]{1,9}}/{y:[0-9]{1,9}}"
# The page puts the version of what a tile shows in its address.
CACHED = {"Cache-Control": "private, max-age=86400"}

_PREPARE_FOR_S = 0.3
_MercatorLatitude = Annotated[float, msgspec.Meta(ge=-86, le=86)]


class _Sight(Struct):
    bounds: tuple[Longitude, _MercatorLatitude, Longitude, _MercatorLatitude]
    zoom: Annotated[float, msgspec.Meta(ge=0, le=30)]  # of its tiles
    sheet: Text = ""  # the one that must be seen at the present position
    only: Annotated[list[Text], msgspec.Meta(max_length=2)] = []  # the ids of series


class _SeriesInSight(Struct):
    id: str
    title: str
    is_at_middle: bool


class _Preparing(Struct):
    title: str
    fraction: float
    left: int  # with this one


class _MosaicState(Struct):
    version: str
    copies_made: int
    stacking: Stacking
    series: list[_SeriesInSight]
    preparing: _Preparing | None
    problems: list[Reason]


class _Here(Struct):
    place: tuple[Longitude, Latitude]  # where the sheet shows the spot
    seq: int  # of the fix that says where the spot is
    sheet: Text = ""  # if one is chosen by hand
    stacking: Stacking = Stacking()


class _NewShift(Struct):
    shift: Shift | None


class MosaicRoutes:
    def __init__(self, library: Library, live: Live, cutters: Executor) -> None:
        self._library, self._live, self._cutters = library, live, cutters

    def routes(self) -> list[web.RouteDef]:
        return [
            web.post("/api/mosaic", self._prepare),
            web.get(f"/api/mosaic/{TILE_NUMBERS}", self._tile),
            web.post("/api/here", self._here),
            web.put("/api/sheets/{id:[0-9a-f]+}/shift", self._set_shift),
        ]

    async def _prepare(self, request: web.Request) -> web.Response:
        """Asked again and again, until nothing in sight is left to prepare."""
        return answer(await asyncio.to_thread(self._state, await body(request, _Sight)))

    def _state(self, sight: _Sight) -> _MosaicState:
        atlas, fix = self._library.atlas, self._live.placed
        west, south, east, north = sight.bounds
        box = tiles.world_box([(south, west), (north, east)])
        middle = (box[[0, 1, 0, 1]] + box[[2, 3, 2, 3]]) / 2
        stacking = Stacking()
        if fix and fix.lat is not None and fix.lon is not None:
            stacking = atlas.stacking_for(sight.sheet, fix.lat, fix.lon)
        series = [
            _SeriesInSight(series.id, series.title, bool(series.touching(middle)))
            for series in atlas.series
            if series.touching(box)
        ]
        preparing, problems = _prepare_some(atlas.unprepared(box, sight.zoom, sight.only))
        made = self._library.copies_made()
        return _MosaicState(atlas.version, made, stacking, series, preparing, problems)

    async def _tile(self, request: web.Request) -> web.Response:
        stacking = Stacking(*(request.query.get(key, "") for key in Stacking.__struct_fields__))
        mosaic = self._library.atlas.mosaic(stacking)
        z, x, y = (int(request.match_info[key]) for key in "zxy")
        png = await asyncio.wrap_future(self._cutters.submit(tiles.web_tile, mosaic, z, x, y))
        caching = CACHED if mosaic.is_whole else {"Cache-Control": "no-store"}
        return web.Response(body=png, content_type="image/png", headers=caching)

    async def _here(self, request: web.Request) -> web.Response:
        here, atlas = await body(request, _Here), self._library.atlas
        fix, (lon, lat) = self._live.fix_to_mark(here.seq), here.place
        assert fix.lat is not None and fix.lon is not None
        if here.sheet:
            scan = next((s for s in atlas.sheets_at(lat, lon) if s.id == here.sheet), None)
        else:
            scan = atlas.sheet_seen_at(lat, lon, here.stacking)
        if scan is None:
            raise failure("no-sheet-there", "there is no sheet at that place")
        shift = shifting.onto((lat, lon), (fix.lat, fix.lon), scan.shift)
        shifted = await asyncio.to_thread(self._library.shift, scan.id, shift)
        self._live.announce("sheets")
        return answer({"scan": shifted, "before": scan.shift})

    async def _set_shift(self, request: web.Request) -> web.Response:
        shift = (await body(request, _NewShift)).shift
        scan = await asyncio.to_thread(self._library.shift, request.match_info["id"], shift)
        self._live.announce("sheets")
        return answer(scan)


def _prepare_some(lacking: list[Unprepared]) -> tuple[_Preparing | None, list[Reason]]:
    """Make the first copies for a moment. Gives the one in work, and why others have failed."""
    deadline, problems = time.monotonic() + _PREPARE_FOR_S, []
    for done, (scan, sheet) in enumerate(lacking):
        progress = sheet.levels.prepare(max(0, deadline - time.monotonic()))
        if progress.state == "failed":
            problems.append(in_file(scan.title, progress.problem))
        elif progress.state != "ready":
            return _Preparing(scan.title, progress.fraction, len(lacking) - done), problems
    return None, problems
