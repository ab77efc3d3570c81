"""The route that measures a tapped line, and the area that it encloses."""

import asyncio
from itertools import pairwise
from typing import Annotated

from aiohttp import web
from msgspec import Meta, Struct

from gnssd.geodesy import geodesic
from gnssd.geodesy.area import Corner, crosses_itself, polygon_area
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.page.exchange import Latitude, Longitude, answer, body

MAX_CORNERS = 200


class _TappedLine(Struct):
    places: Annotated[list[tuple[Longitude, Latitude]], Meta(max_length=MAX_CORNERS)]


class _Dimensions(Struct):
    """On the ellipsoid. An outline that crosses itself has a perimeter, but no area."""

    sides: list[float]
    perimeter: float | None = None
    square_metres: float | None = None


async def measure_line(request: web.Request) -> web.Response:
    corners = [(lat, lon) for lon, lat in (await body(request, _TappedLine)).places]
    return answer(await asyncio.to_thread(_dimensions, corners))


def _dimensions(corners: list[Corner]) -> _Dimensions:
    sides = [geodesic.between(GRS80, *start, *end)[0] for start, end in pairwise(corners)]
    if len(set(corners)) < 3:
        return _Dimensions(sides)
    perimeter = sum(sides) + geodesic.between(GRS80, *corners[-1], *corners[0])[0]
    area = None if crosses_itself(corners) else polygon_area(GRS80, corners)
    return _Dimensions(sides, perimeter, area)
