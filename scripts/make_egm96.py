"""Make the built-in egm96.tif from the full EGM96 grid, and print how far it departs from it.

    python scripts/make_egm96.py [/usr/share/proj/egm96_15.gtx]

The full grid (NGA, public domain; Debian's proj-data has it) has a node every 15′. Around Poland
all of them are kept; the rest of the world gets every other one. Needs the `map` extra.
"""

import sys

import numpy as np
import rasterio
from rasterio.transform import from_origin

from gnssd.geodesy.arrays import ARRAY
from gnssd.systems import geoids

# South, west, north, east and step in degrees; then metres a unit, and metres at zero.
WORLD = (-90, -180, 90, 179.5, 0.5, 0.02, 0)
AROUND_POLAND = (44, 5, 61, 33, 0.25, 0.001, 30)


def write(full, south, west, north, east, step, scale, offset, **options):
    lat, lon = np.mgrid[north : south - step / 2 : -step, west : east + step / 2 : step]
    metres = full.separation(ARRAY, lat.ravel(), lon.ravel()).reshape(lat.shape)
    with rasterio.open(
        geoids.BUILT_IN,
        "w",
        driver="GTiff",
        height=lat.shape[0],
        width=lat.shape[1],
        count=1,
        dtype="int16",
        crs="EPSG:4326",
        transform=from_origin(west - step / 2, north + step / 2, step, step),
        compress="deflate",
        predictor=2,
        blockysize=64,
        **options,
    ) as file:
        file.scales, file.offsets = [scale], [offset]
        file.write(np.rint((metres - offset) / scale).astype("int16"), 1)


def main(source="/usr/share/proj/egm96_15.gtx"):
    full = geoids.load(source)
    write(full, *WORLD)
    write(full, *AROUND_POLAND, append_subdataset="yes")
    print(f"{geoids.BUILT_IN.name}: {geoids.BUILT_IN.stat().st_size} bytes")

    made = geoids.load("egm96")
    for name, (south, west, north, east, *_) in (("world", WORLD), ("Poland", AROUND_POLAND)):
        lat, lon = (axis.ravel() for axis in np.mgrid[south:north:0.25, west:east:0.25])
        departure = made.separation(ARRAY, lat, lon) - full.separation(ARRAY, lat, lon)
        print(
            f"{name}: {np.sqrt(np.mean(departure**2)):.4f} m rms, {max(abs(departure)):.4f} m most"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
