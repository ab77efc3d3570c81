"""What a WMS or a server of XYZ tiles is asked for one of our tiles, and where its picture lies."""

import io
import math
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

import numpy as np
from PIL import Image

from gnssd.errors import failure
from gnssd.geodesy import catalog
from gnssd.geodesy.arrays import Bytes, Floats
from gnssd.geodesy.system import Grid
from gnssd.maps.drawing import tiles, warping
from gnssd.maps.drawing.tiles import Patch
from gnssd.maps.model import TILE
from gnssd.settings.online_maps import WEB_MERCATOR_CODE, OnlineMap
from gnssd.systems.planes import WEB_MERCATOR, Plane, map_datum

_LARGEST_SIDE = 1024  # of a picture, in pixels
_SPARE_PX = 2  # around what a tile needs, so that its edge has neighbours to be interpolated from
_FIRST_WARPED_ZOOM = 5  # see warping's mesh
_FORMATS = "PNG", "JPEG", "GIF", "WEBP"
# WMS 1.3.0 follows EPSG's order of axes, which is north first in all our other systems.
_EAST_FIRST = {WEB_MERCATOR_CODE, *range(5676, 5680), *range(25828, 25838), *range(32601, 32761)}


class Tile(NamedTuple):
    png: bytes
    is_blank: bool  # as servers answer beyond a layer's zoom or area


@dataclass(frozen=True)
class Order:
    """A picture to be fetched for a tile."""

    url: str
    patch: Patch
    size: tuple[int, int] | None = None  # None if the picture is the tile itself
    places: tuple[Floats, Floats] | None = None  # its column and row at each pixel of the patch

    def tile(self, reply: bytes) -> Tile:
        picture = _decoded(reply, self.size)
        rgba = picture if self.places is None else warping.interpolated(picture, *self.places)
        rgba = rgba.reshape(len(self.patch.rows), -1, 4)
        top, left = self.patch.rows.start % TILE, self.patch.columns.start % TILE
        place = np.s_[top : top + len(self.patch.rows), left : left + len(self.patch.columns)]
        is_blank = not picture[..., 3].any() or picture.min() == 255
        return Tile(tiles.png(rgba, place), bool(is_blank))


def order(online: OnlineMap, z: int, x: int, y: int) -> Order | None:
    """None where the map can have nothing."""
    if not (z <= online.max_zoom and x < 2**z and y < 2**z):
        return None
    patch = tiles.tile_patch(z, x, y)
    if not online.is_xyz:
        return _wms_order(online, patch)
    url = online.url
    for name, number in {"{z}": z, "{x}": x, "{y}": y, "{-y}": 2**z - 1 - y}.items():
        url = url.replace(name, str(number))
    return Order(url, patch)


def _wms_order(online: OnlineMap, tile: Patch) -> Order | None:
    plane, patch = _plane(online.epsg), tile
    if plane is not WEB_MERCATOR and tile.world < TILE << _FIRST_WARPED_ZOOM:
        return None
    if area := plane.area:
        box = tiles.world_box([(area.south, area.west), (area.north, area.east)])
        if not (part := tile.within(box)):
            return None
        patch = part
    north, east, step = warping.source_pixels(patch, plane.from_wgs84)
    north_step = float(np.ptp(north)) / (TILE - 1) if plane.is_degrees else step
    width, height = (
        math.ceil(np.ptp(places) / pixel) + 1 + 2 * _SPARE_PX
        for places, pixel in ((east, step), (north, north_step))
    )
    if max(width, height) > _LARGEST_SIDE:
        return None
    left = float(east.min()) - (_SPARE_PX + 0.5) * step
    top = float(north.max()) + (_SPARE_PX + 0.5) * north_step
    bounds = left, top - height * north_step, left + width * step, top
    places = ((east - left) / step).ravel(), ((top - north) / north_step).ravel()
    return Order(_get_map(online, bounds, (width, height)), patch, (width, height), places)


def _plane(code: int) -> Plane:
    if code == WEB_MERCATOR_CODE:
        return WEB_MERCATOR
    system = catalog.find(catalog.EPSG[code])
    if isinstance(system, Grid):
        return Plane.of(system)
    return Plane.degrees(map_datum(system.datum, system.name))


def _get_map(online: OnlineMap, bounds: tuple[float, ...], size: tuple[int, int]) -> str:
    """The address keeps its own parameters, even if it was copied with another request in it."""
    parts, code = urlsplit(online.url), online.epsg
    given = {key.upper(): (key, value) for key, value in parse_qsl(parts.query, True)}
    version = given.get("VERSION", ("", "1.3.0"))[1] if online.version == "auto" else online.version
    is_old = version.startswith("1.1")
    west, south, east, north = bounds
    box = bounds if is_old or code in _EAST_FIRST else (south, west, north, east)
    usual = {"STYLES": "", "FORMAT": "image/png"}
    if "jpeg" not in given.get("FORMAT", ("", ""))[1]:
        usual["TRANSPARENT"] = "TRUE"
    ours = {
        "SERVICE": "WMS",
        "VERSION": "1.1.1" if is_old else "1.3.0",
        "REQUEST": "GetMap",
        "LAYERS": online.layer,
        "SRS" if is_old else "CRS": f"EPSG:{code}",
        "BBOX": ",".join(f"{edge:.9f}" for edge in box),
        "WIDTH": str(size[0]),
        "HEIGHT": str(size[1]),
        **{key: value for key, value in usual.items() if key not in given},
    }
    kept = [pair for key, pair in given.items() if key not in (*ours, "SRS", "CRS")]
    query = urlencode([*kept, *ours.items()], safe=":,/", quote_via=quote)
    return parts._replace(query=query, fragment="").geturl()


def _decoded(reply: bytes, size: tuple[int, int] | None) -> Bytes:
    """Rows of premultiplied RGBA. A picture of another size than was asked for lies elsewhere."""
    try:
        with Image.open(io.BytesIO(reply), formats=_FORMATS) as image:
            is_tile = image.width == image.height <= _LARGEST_SIDE
            if not (image.size == size if size else is_tile):
                raise failure("online-size", "its picture has a wrong size, {0} × {1}", *image.size)
            picture = image.convert("RGBA").convert("RGBa")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise failure("online-no-image", "its reply is not a picture") from None
    picture = picture.resize(size or (TILE, TILE))
    return np.frombuffer(picture.tobytes(), np.uint8).reshape(picture.height, picture.width, 4)
