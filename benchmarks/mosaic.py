"""A screen over 500 prepared sheets, zoomed out, against gdalwarp drawing it from a VRT.

The sheets are tiled GeoTIFFs with overviews, which is what suits GDAL best. Our time is that of
the page's server: from the request for the view to its last tile, four at a time as the page asks.
"""

import asyncio
import math
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import aiohttp
import numpy as np

from benchmarks.peers import Row
from gnssd.geodesy.numeric import Real
from gnssd.maps.drawing import tiles
from gnssd.maps.images import raster
from gnssd.maps.library import Library
from gnssd.page.server import Server
from gnssd.settings.config import Config

ACROSS, DOWN = 25, 20
SIDE, PIXEL_M = 1024, 4.5
ZOOM = 10  # at which they just fit the screen's height
SCREEN = 1920, 1080
ROUNDS = 3
_HALF_EQUATOR_M = math.pi * 6378137


def _make_sheets(folder: Path) -> None:
    folder.mkdir()
    blocks = np.random.default_rng(0).integers(60, 256, (3, SIDE // 8, SIDE // 8), np.uint8)
    first = folder.parent / "sheet.tif"
    layout = {"tiled": True, "compress": "deflate", "crs": "EPSG:2180"}
    raster.write(first, "GTiff", blocks.repeat(8, axis=1).repeat(8, axis=2), **layout)
    with raster.gdal() as rasterio:
        with rasterio.open(first, "r+") as dataset:
            dataset.build_overviews([2, 4, 8, 16, 32], rasterio.enums.Resampling.average)
        for column, row in np.ndindex(ACROSS, DOWN):
            west, north = 500_000 + column * SIDE * PIXEL_M, 500_000 - row * SIDE * PIXEL_M
            with rasterio.open(shutil.copy(first, folder / f"{column}-{row}.tif"), "r+") as dataset:
                dataset.transform = rasterio.Affine(PIXEL_M, 0, west, 0, -PIXEL_M, north)


def _prepared_screen(config: Config) -> Real:
    """Prepares every sheet, and gives the screen over their middle as a box of the world."""
    library = Library(config)
    library.refresh()
    assert all(library.prepare(scan.id, wait=60).state == "ready" for scan in library.scans())
    box = tiles.world_box([corner for s in library.scans() if s.fit for corner in s.fit.border])
    middle, half = (box[:2] + box[2:]) / 2, np.divide(SCREEN, 512 * 2**ZOOM)
    assert (box[2:] - middle < half).all()
    return np.concatenate([middle - half, middle + half])


async def _fill(config: Config, screen: Real) -> list[float]:
    server = Server(config)
    address = await server.start()
    left, top, right, bottom = (screen * 2**ZOOM).astype(int)
    lon = (screen[[0, 2]] - 0.5) * 360
    lat = np.degrees(np.arctan(np.sinh((0.5 - screen[[3, 1]]) * math.tau)))
    sight = {"bounds": [lon[0], lat[0], lon[1], lat[1]], "zoom": ZOOM}
    async with aiohttp.ClientSession(address, connector=aiohttp.TCPConnector(limit=4)) as client:

        async def fetch(x: int, y: int) -> None:
            async with client.get(f"/api/mosaic/{ZOOM}/{x}/{y}") as response:
                await response.read()
                assert "max-age" in response.headers["Cache-Control"]  # no sheet is missing

        while not await (await client.get("/api/sheets")).json():
            await asyncio.sleep(0.1)
        times = []
        for _ in range(ROUNDS):
            start = time.perf_counter()
            state = await (await client.post("/api/mosaic", json=sight)).json()
            assert state["series"] and state["preparing"] is None
            numbers = [(x, y) for x in range(left, right + 1) for y in range(top, bottom + 1)]
            await asyncio.gather(*(fetch(x, y) for x, y in numbers))
            times.append(time.perf_counter() - start)
    await server.stop()
    return times


def _gdalwarp(root: Path, screen: Real) -> float | None:
    if not shutil.which("gdalwarp"):
        return None
    subprocess.run(["gdalbuildvrt", "-q", root / "all.vrt", *(root / "maps").iterdir()], check=True)
    extent = (screen[[0, 3, 2, 1]] - 0.5) * (2, -2, 2, -2) * _HALF_EQUATOR_M
    command = ["gdalwarp", "-q", "-overwrite", "-t_srs", "EPSG:3857", "-r", "bilinear", "-te"]
    command += [*map(str, extent), "-ts", *map(str, SCREEN), f"{root}/all.vrt", f"{root}/view.tif"]
    times = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        subprocess.run(command, check=True, env=os.environ | {"PROJ_NETWORK": "OFF"})
        times.append(time.perf_counter() - start)
    return median(times)


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        _make_sheets(root / "maps")
        config = Config(
            maps=str(root / "maps"),
            map_cache=str(root / "cache"),
            waypoints=str(root / "waypoints"),
            web="127.0.0.1:0",
        )
        screen = _prepared_screen(config)
        first, *later = asyncio.run(_fill(config, screen))
        peer = _gdalwarp(root, screen)
    return [
        ("500 sheets: the first screen over all of them, against gdalwarp", first, peer, "s"),
        ("500 sheets: a later screen over all of them, against gdalwarp", median(later), peer, "s"),
    ]
