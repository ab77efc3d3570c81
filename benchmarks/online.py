"""A screen of an online map through the page's process, against the same requests made directly.

The server is MapServer on loopback, with the demo's sheet, so no network's delay hides our work.
"""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from urllib.request import urlopen

from benchmarks.maps import tile_at
from benchmarks.peers import Row
from gnssd.demo.sheets import draw_sheets
from gnssd.maps.images import raster
from gnssd.maps.online.client import AT_ONCE
from tests.maps.map_server import MapServer
from tests.maps.scans import Truth, write_image
from tests.page.test_server import child

COLUMNS, ROWS, ZOOM = 6, 4, 16
ROUNDS = 5


def _seconds(urls: list[str]) -> float:
    def fetch(url: str) -> None:
        with urlopen(url) as response:
            assert response.read().startswith(b"\x89PNG")
            assert response.headers.get("Gnssd-Blank") != "1"

    start = time.perf_counter()
    with ThreadPoolExecutor(AT_ONCE) as browser:
        list(browser.map(fetch, urls))
    return time.perf_counter() - start


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder, truth = Path(name), Truth(2180, step=2.0, turn=0)
        draw_sheets(folder / "demo")
        with raster.gdal() as rasterio, rasterio.open(folder / "demo/synthetic-1965.tif") as sheet:
            bands = sheet.read()
        write_image(folder / "old.tif", bands, crs="EPSG:2180", transform=truth.transform)
        z, x, y = tile_at(*truth.position((200, 200)), ZOOM)
        with (
            MapServer(folder, old=folder / "old.tif") as server,
            child(
                folder, online_map="a", online_maps={"a": {"url": server.url, "layer": "old"}}
            ) as page,
        ):
            screen = [
                f"{page.said}api/online/a/{z}/{x + across}/{y + down}"
                for across in range(COLUMNS)
                for down in range(ROWS)
            ]
            _seconds(screen)
            direct = [server.url.removesuffix("/wms") + path for path in server.asked]
            rounds = [(_seconds(screen), _seconds(direct)) for _ in range(ROUNDS)]
    ours, servers = map(median, zip(*rounds, strict=True))
    return [
        (
            f"A screen of {len(screen)} online tiles; the peer is the server alone",
            ours,
            servers,
            "s",
        )
    ]
