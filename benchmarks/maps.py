"""A scan of 10000 × 10000 pixels, and a folder of 500 sheets. Each in a process of its own.

The scan is a demo sheet, repeated, with the grain of paper added, and saved as JPEG.
"""

import math
import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np
import psutil

from benchmarks.peers import Row
from gnssd.demo.sheets import draw_sheets
from gnssd.maps.images import raster
from gnssd.maps.library import Library
from gnssd.settings.config import Config

SIDE = 10_000
SHEETS = 500


def _milliseconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return (time.perf_counter() - start) * 1000


def _megabytes() -> float:
    return psutil.Process().memory_info().rss / 1e6


def tile_at(lat: float, lon: float, z: int) -> tuple[int, int, int]:
    x, y = lon / 360 + 0.5, 0.5 - math.asinh(math.tan(math.radians(lat))) / math.tau
    return z, int(x * 2**z), int(y * 2**z)


def _library(root: Path, name: str) -> Library:
    return Library(Config(maps=str(root / name), map_cache=str(root / "cache")))


def make_large_scan(root: Path) -> None:
    """In `root`/large, from the demo's sheets, which are left in `root`/demo."""
    draw_sheets(root / "demo")
    with raster.gdal() as rasterio, rasterio.open(root / "demo/synthetic-1965.tif") as dataset:
        sheet = dataset.read()
    grain = np.random.default_rng(0).integers(0, 12, sheet.shape[1:], np.uint8)
    scan = np.tile(sheet - grain, (1, 6, 5))[:, :SIDE, :SIDE]
    (root / "large").mkdir()
    raster.write(root / "large/scan.jpg", "JPEG", scan, quality=85)
    (root / "large/scan.jgw").write_text("2\n0\n0\n-2\n3700000\n5600000\n")
    (root / "large/scan.prj").write_text("1965/4")


def _make_scans(root: Path) -> list[Row]:
    make_large_scan(root)
    (root / "many").mkdir()
    calibration = (root / "demo/synthetic-1942.map").read_text()
    for at in range(SHEETS):
        (root / f"many/{at}.jpg").hardlink_to(root / "demo/synthetic-1942.jpg")
        text = calibration.replace("synthetic-1942", str(at))
        origin = f"{3500000 + at % 25 * 4000},{at // 25 * 5000}"  # side by side
        (root / f"many/{at}.map").write_text(text.replace("3500000,0", origin))
    return []


def _large_scan(root: Path) -> list[Row]:
    library = _library(root, "large")
    library.refresh()
    (scan,) = library.scans()
    start, peak = time.perf_counter(), 0.0
    while (progress := library.prepare(scan.id, wait=0.02)).state != "ready":
        assert progress.problem is None, progress.problem
        peak = max(peak, _megabytes())
    copying = time.perf_counter() - start
    times = []
    for at, pixel in enumerate(np.random.default_rng(0).uniform(0, SIDE, (200, 2))):
        (lat, lon), z = library.position_at(scan.id, *pixel), 11 + at % 7
        times.append(_milliseconds(library.tile, scan.id, *tile_at(lat, lon, z)))
        peak = max(peak, _megabytes())
    on_disk = sum(path.stat().st_size for path in (root / "cache").iterdir()) / 1e6
    return [
        ("10000 × 10000 JPEG: making its tiled copy, once", copying, None, "s"),
        ("10000 × 10000 JPEG: the copy on disk", on_disk, None, "MB"),
        ("10000 × 10000 JPEG: a tile at zoom 11-17, median", median(times), None, "ms"),
        ("10000 × 10000 JPEG: the slowest of 200 tiles", max(times), None, "ms"),
        ("10000 × 10000 JPEG: most memory, sampled", peak, None, "MB"),
    ]


def _many_sheets(root: Path) -> list[Row]:
    library = _library(root, "many")
    first = _milliseconds(library.refresh)
    assert sum(scan.problem is None for scan in library.scans()) == SHEETS
    again = median(_milliseconds(library.refresh) for _ in range(9))
    (root / "many/0.map").touch()
    changed = _milliseconds(library.refresh)
    assert library.sheets_at(51.2, 17.5)
    choosing = median(_milliseconds(library.sheets_at, 51.2, 17.5) for _ in range(99))
    return [
        ("500 sheets: first reading", first / 1000, None, "s"),
        ("500 sheets: looking for changes", again, None, "ms"),
        ("500 sheets: taking in one changed file", changed, None, "ms"),
        ("500 sheets: choosing the best at a position", choosing, None, "ms"),
        ("500 sheets: memory", _megabytes(), None, "MB"),
    ]


def measure() -> list[Row]:
    rows = []
    with tempfile.TemporaryDirectory() as root:
        for part in (_make_scans, _large_scan, _many_sheets):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                rows += process.submit(part, Path(root)).result()
    return rows
