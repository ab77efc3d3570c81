"""What a TIFF's numbers mean, by the tags of GeoTIFF and GDAL and the conventions of PROJ-data."""

import math
import re
import struct
import zlib
from array import array
from mmap import mmap
from typing import cast

from gnssd.errors import UsageError
from gnssd.geodesy.geoid import Lattice
from gnssd.systems.geoids import tiff

_PIXEL_SIZE, _TIE_POINT, _MATRIX, _GEO_KEYS = 33550, 33922, 34264, 34735
_SAMPLE_FORMAT = 339
_SIGNED = (2,), (3,)  # integers, and floats
_METADATA, _NODATA = 42112, 42113
_MODEL_KEY, _RASTER_KEY, _ANGLE_KEY = 1024, 1025, 2054
_GEOGRAPHIC, _PIXEL_IS_POINT, _DEGREE = 2, 2, 9102

_GEOID_TYPE = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"
_METRES = ("metre", "meter", "metres", "meters", "m")
_HEIGHT_SYSTEMS = {"9650": "PL-KRON86-NH", "9651": "PL-EVRF2007-NH"}  # by EPSG code


def read(data: bytes) -> tuple[list[Lattice], str]:
    """The file's lattices, and the name of the heights they give where the file tells it."""
    try:
        images = list(tiff.images(data))
        code = _metadata(images[0]).get("target_crs_epsg_code", "")
        return [_lattice(image) for image in images], _HEIGHT_SYSTEMS.get(code, "")
    except UsageError:
        raise
    except (struct.error, zlib.error, LookupError, ValueError, TypeError, OverflowError):
        raise UsageError("it is cut short or damaged; fetch it again") from None


def signs_of_geoid(data: mmap) -> tuple[bool, bool]:
    """Whether the file calls itself a geoid, and whether it has one band of heights."""
    for image in tiff.images(cast(bytes, data)):
        metadata = _metadata(image)
        is_heights = image.tags.get(_SAMPLE_FORMAT) in _SIGNED or "scale" in metadata
        return metadata.get("type") == _GEOID_TYPE, is_heights and image.bands == 1
    return False, False


def _metadata(image: tiff.Image) -> dict[str, str]:
    items = re.findall(r'<Item name="([^"]*)"[^>]*>([^<]*)<', image.text(_METADATA))
    return {name.lower(): value.strip() for name, value in items}


def _lattice(image: tiff.Image) -> Lattice:
    metadata = _metadata(image)
    if (kind := metadata.get("type", _GEOID_TYPE)) != _GEOID_TYPE:
        raise UsageError(f"it holds {kind!r}, not the geoid's heights above the ellipsoid")
    if image.bands != 1:
        raise UsageError(f"it has {image.bands} bands, and a geoid model has one")
    if (unit := metadata.get("unittype") or "metre").lower() not in _METRES:
        raise UsageError(f"its unit is {unit!r}, not the metre")
    lat, lon, lat_step, lon_step = _placement(image)
    nodata = float(image.text(_NODATA) or math.nan)
    nodes = image.samples(empty=nodata)
    return Lattice(
        nodes=nodes,
        rows=image.height,
        columns=image.width,
        first_lat=lat,
        first_lon=lon,
        lat_step=lat_step,
        lon_step=lon_step,
        scale=float(metadata.get("scale", 1)),
        offset=float(metadata.get("offset", 0)),
        nodata=array("f", [nodata])[0] if nodes.typecode == "f" else nodata,
    )


def _placement(image: tiff.Image) -> tuple[float, float, float, float]:
    """Latitude and longitude of the first node, and the steps to the next row and column."""
    tags = image.tags
    directory = tags.get(_GEO_KEYS, ())
    keys = dict(zip(directory[4::4], directory[7::4], strict=True))
    if keys.get(_MODEL_KEY, _GEOGRAPHIC) != _GEOGRAPHIC or keys.get(_ANGLE_KEY, _DEGREE) != _DEGREE:
        raise UsageError("it is not in degrees of latitude and longitude")
    if _PIXEL_SIZE in tags and _TIE_POINT in tags:
        column, row, _, lon, lat = tags[_TIE_POINT][:5]
        lon_step, lat_step = tags[_PIXEL_SIZE][0], -tags[_PIXEL_SIZE][1]
        lat, lon = lat - row * lat_step, lon - column * lon_step
    elif _MATRIX in tags:
        lon_step, shear, _, lon, tilt, lat_step, _, lat = tags[_MATRIX][:8]
        if shear or tilt:
            raise UsageError("its rows do not run along the parallels")
    else:
        raise UsageError("it does not say where on Earth it lies")
    if keys.get(_RASTER_KEY) != _PIXEL_IS_POINT:  # the corner of the first pixel was given
        lat, lon = lat + lat_step / 2, lon + lon_step / 2
    return lat, lon, lat_step, lon_step
