"""Keeping the map page as busy as it can be: making a tiled copy, then cutting tiles."""

import json
import multiprocessing
import random
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

import gnssd
from benchmarks.maps import tile_at
from tests.support import wait_for

_MOST_TILES = 20_000


def _fetch(url: str, data: bytes | None = None) -> bytes:
    request = Request(url, data, {"Content-Type": "application/json"})
    return build_opener(ProxyHandler({})).open(request).read()


def _load(page: str, stop: Any, tiles: Any) -> None:
    (scan,) = wait_for(lambda: json.loads(_fetch(f"{page}api/sheets")), "the scan")
    sheet = f"{page}api/sheets/{scan['id']}"
    wait_for(lambda: b'"ready"' in _fetch(f"{sheet}/prepare", b"{}"), "its copy", timeout=60)
    to_degrees = gnssd.Transformer("1965/4", "wgs84").transform

    def cut(_: int) -> None:
        if not stop.is_set():
            lat, lon, _ = to_degrees(random.uniform(5.58e6, 5.6e6), random.uniform(3.7e6, 3.72e6))
            _fetch("{}/tile/{}/{}/{}".format(sheet, *tile_at(lat, lon, 16)))
            tiles.value += 1

    with ThreadPoolExecutor(2) as threads:
        list(threads.map(cut, range(_MOST_TILES)))


@contextmanager
def tiles_being_made(page: str) -> Iterator[None]:
    """From another process, which leaves the one that measures undisturbed."""
    context = multiprocessing.get_context("spawn")
    stop, tiles = context.Event(), context.Value("i", 0)
    loader = context.Process(target=_load, args=(page, stop, tiles))
    loader.start()
    try:
        yield
    finally:
        stop.set()
        loader.join()
    assert loader.exitcode == 0 and tiles.value > 100, f"only {tiles.value} tiles were made"
