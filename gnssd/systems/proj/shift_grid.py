"""The grid that makes PROJ's 1965 the empirical one, as GeoTIFF or NTv2.

A node is a place on Krasowski's ellipsoid. PROJ's projection of it is read as `1965-emp`, and the
node holds the way from there to WGS-84. So the grid takes up the datum shift, Kadaj's corrections
and the difference between the two projections.
"""

import struct
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gnssd.geodesy import empirical, outlines
from gnssd.geodesy.arrays import ARRAY, Floats
from gnssd.geodesy.datum import KRASOWSKI, WGS84
from gnssd.geodesy.ellipsoid import degrees_of
from gnssd.geodesy.system import Grid
from gnssd.systems.proj.stand_in import as_proj_projects
from gnssd.text.formats import require

# Arcseconds between nodes, for 2 mm even at a zone's edge, where the corrections bend most.
_STEPS = {1: 15, 2: 10, 3: 30, 4: 18, 5: 36}
_MARGIN = 720  # arcseconds around a zone's outline: NEAR_KM and the spare nodes, in any direction
_SPARE_NODES = 2  # beyond where gnssd answers, so that PROJ has all four around such a point


class ShiftGrid(NamedTuple):
    """All in arcseconds. Rows run from the south, and columns from the west."""

    zone: int
    step: int
    lats: Floats
    lons: Floats
    northward: Floats  # NaN where the corrections diverge, so that PROJ gives no answer there
    eastward: Floats


def shift_grid(system: Grid, zone: int) -> ShiftGrid:
    ring, step = np.array(outlines.rings()[zone]) * 3600, _STEPS[zone]
    first, last = (ring.min(axis=0) - _MARGIN) // step, (ring.max(axis=0) + _MARGIN) // step
    lats, lons = (np.arange(first[axis], last[axis] + 1) * step for axis in (0, 1))
    lon, lat = np.meshgrid(lons / 3600, lats / 3600)
    is_used = outlines.is_near(ARRAY, zone, lat.ravel(), lon.ravel()).reshape(lat.shape)
    for axis in (0, 1) * _SPARE_NODES:
        is_used |= np.roll(is_used, 1, axis) | np.roll(is_used, -1, axis)

    def shift_at(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        # The corrections' two directions miss each other a little, and one grid must serve both.
        read = as_proj_projects(system.projection, lat, lon)
        plane = empirical.undo(ARRAY, zone, *read, slack_m=empirical.CLOSURE_M / 2)
        normal = system.projection.inverse(ARRAY, *plane)
        on_wgs84, _ = KRASOWSKI.shift(ARRAY, normal, KRASOWSKI.sea_level, WGS84)
        new_lat, new_lon = degrees_of(ARRAY, on_wgs84)
        return (new_lat - lat) * 3600, (new_lon - lon) * 3600

    shifts = np.full((2, *lat.shape), np.nan)
    shifts[:, is_used] = ARRAY.in_blocks(shift_at, lat[is_used], lon[is_used])
    return ShiftGrid(zone, step, lats, lons, *shifts)


def as_geotiff(grid: ShiftGrid) -> bytes:
    """In PROJ's profile for horizontal offsets."""
    require("rasterio")
    import rasterio

    step = grid.step / 3600
    west, north = grid.lons[0] / 3600 - step / 2, grid.lats[-1] / 3600 + step / 2
    with rasterio.MemoryFile() as file:
        with file.open(
            driver="GTiff",
            count=2,
            width=len(grid.lons),
            height=len(grid.lats),
            dtype="float32",
            compress="deflate",
            predictor=3,
            interleave="band",
            crs="EPSG:4179",
            transform=rasterio.Affine(step, 0, west, 0, -step, north),
        ) as image:
            image.write(np.array([grid.northward[::-1], grid.eastward[::-1]], np.float32))
            image.descriptions = "latitude_offset", "longitude_offset"
            image.units = "arc-second", "arc-second"
            image.update_tags(2, positive_value="east")
            image.update_tags(
                AREA_OR_POINT="Point",
                TYPE="HORIZONTAL_OFFSET",
                target_crs_epsg_code=4326,
                TIFFTAG_IMAGEDESCRIPTION=f"1965-emp/{grid.zone} to WGS-84, after Kadaj (2003)",
            )
        return bytes(file.read())


def as_ntv2(grid: ShiftGrid) -> bytes:
    """Its longitudes count westwards, so each row runs from the east."""
    old, new, unknown = KRASOWSKI.ellipsoid, WGS84.ellipsoid, np.full(grid.northward.shape, -1)
    header = [
        _records(NUM_OREC=11, NUM_SREC=11, NUM_FILE=1, GS_TYPE="SECONDS", VERSION="NTv2.0"),
        _records(SYSTEM_F="1965-emp", SYSTEM_T="WGS84"),
        _records(MAJOR_F=old.a, MINOR_F=old.b, MAJOR_T=new.a, MINOR_T=new.b),
        _records(SUB_NAME=f"zone{grid.zone}", PARENT="NONE", CREATED="", UPDATED=""),
        _records(S_LAT=grid.lats[0], N_LAT=grid.lats[-1]),
        _records(E_LONG=-grid.lons[-1], W_LONG=-grid.lons[0]),
        _records(LAT_INC=float(grid.step), LONG_INC=float(grid.step), GS_COUNT=unknown.size),
    ]
    nodes = np.dstack([grid.northward, -grid.eastward, unknown, unknown])  # and two accuracies
    return b"".join([*header, nodes[:, ::-1].astype("<f4").tobytes(), _records(END=0)])


def _records(**values: int | float | str) -> bytes:
    """NTv2's: eight bytes for the name, and eight for the value."""
    records = b""
    for name, value in values.items():
        if isinstance(value, str):
            records += f"{name:8}{value:8}".encode()
        else:
            form = "<i4x" if isinstance(value, int) else "<d"
            records += f"{name:8}".encode() + struct.pack(form, value)
    return records


WRITERS: dict[str, Callable[[ShiftGrid], bytes]] = {
    ".tif": as_geotiff,
    ".tiff": as_geotiff,
    ".gsb": as_ntv2,
}
