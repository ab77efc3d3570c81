"""Towns and villages: the names that fit a view, and a search."""

import asyncio
import math
from typing import Annotated

from aiohttp import web
from msgspec import Meta, Struct

from gnssd.field.places import Place, gazetteer
from gnssd.geodesy import geodesic
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.page.exchange import Latitude, Longitude, Text, answer, body
from gnssd.page.trail import METRES_A_DEGREE

_VILLAGES_UP_TO_M, _TOWNS_UP_TO_M = 45, 400  # a pixel
_LETTER_PX, _LINE_PX, _GAP_PX = 8, 34, 24
_MOST_TRIED, _MOST_FOUND = 2000, 8
_FEWEST_LETTERS = 2


class _View(Struct):
    extent: tuple[float, Latitude, float, Latitude]  # west, south, east, north
    metres_per_pixel: Annotated[float, Meta(gt=0)]


class _Search(Struct):
    text: Text
    near: tuple[Longitude, Latitude]


def routes() -> list[web.RouteDef]:
    return [web.post("/api/places", _in_view), web.post("/api/places/search", _search)]


async def _in_view(request: web.Request) -> web.Response:
    shown = await asyncio.to_thread(_with_room, await body(request, _View))
    return answer([place._asdict() for place in shown])


def _with_room(view: _View) -> list[Place]:
    """Those whose names do not run into a larger place's."""
    (west, south, east, north), pixel_m = view.extent, view.metres_per_pixel
    least_kind = "town" if pixel_m <= _TOWNS_UP_TO_M else "city"
    if pixel_m <= _VILLAGES_UP_TO_M:
        least_kind = "village"
    pixels_north = METRES_A_DEGREE / pixel_m
    pixels_east = pixels_north * math.cos(math.radians((south + north) / 2))

    def collide(one: Place, other: Place) -> bool:
        room_px = _LETTER_PX * (len(one.name) + len(other.name)) / 2 + _GAP_PX
        is_level = abs(one.lat - other.lat) * pixels_north < _LINE_PX
        return is_level and abs(one.lon - other.lon) * pixels_east < room_px

    shown: list[Place] = []
    for place in gazetteer().within(south, west, north, east, least_kind)[:_MOST_TRIED]:
        if not any(collide(place, other) for other in shown):
            shown.append(place)
    return shown


async def _search(request: web.Request) -> web.Response:
    search = await body(request, _Search)
    (lon, lat), rows = search.near, []
    if sum(map(str.isalpha, search.text)) >= _FEWEST_LETTERS:
        found = await asyncio.to_thread(
            lambda: gazetteer().search(search.text, lat, lon, _MOST_FOUND)
        )
        for place in found:
            metres, azimuth, _ = geodesic.between(GRS80, lat, lon, place.lat, place.lon)
            rows.append({**place._asdict(), "metres": metres, "azimuth": azimuth})
    return answer(rows)
