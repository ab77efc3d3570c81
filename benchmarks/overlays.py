"""An overlay of 100,000 polygons with 12 corners each, in 1965, in a real browser.

The feed's latency is measured while another process asks for the whole layer without a pause.
"""

import json
import multiprocessing
import time
from contextlib import suppress
from statistics import median
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

import psutil
from playwright.sync_api import Browser, sync_playwright

from benchmarks import peers
from benchmarks.latency import Listening
from benchmarks.peers import Row
from benchmarks.vectors import write_parcels
from tests.page.conftest import FLAGS
from tests.support import tool, wait_for

POLYGONS = 100_000
HERTZ, EPOCHS = 20, 360

_WHOLE_LAYER = {"extent": [2_140_000, 6_800_000, 2_180_000, 6_840_000], "resolution": 25}
# Whether a frame has been drawn with the overlay's shapes or its bitmap.
_IS_DRAWN = """import('./js/map.js').then(({map, depth}) => {
    const sources = map.getAllLayers()
        .filter((layer) => Math.abs(layer.getZIndex() - depth('overlays')) <= 1)
        .map((layer) => layer.getSource());
    if (!sources.some((source) => source && !source.isEmpty?.())) return false;
    return new Promise((done) => { map.once('rendercomplete', () => done(true)); map.render(); });
})"""


def _fetch(url: str, content: object = None) -> Any:
    data = json.dumps(content).encode() if content else None
    request = Request(url, data, {"Content-Type": "application/json"})
    return json.load(build_opener(ProxyHandler({})).open(request))


def _keep_drawing(page: str, stop: Any) -> None:
    while not stop.is_set():
        assert _fetch(f"{page}api/overlays/view", _WHOLE_LAYER)["bitmap"]


def _seconds_to_appear(browser: Browser, page_address: str, zoom: int) -> float:
    """From opening the page."""
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        preferences = json.dumps({"zoom": zoom, "centre": [19.4, 52.1]})
        context.add_init_script(f"localStorage['gnssd-1'] = '{preferences}'")
        page = context.new_page()
        began = time.perf_counter()
        page.goto(page_address)
        wait_for(lambda: page.evaluate(_IS_DRAWN), "the overlay", longest_step=0.01)
        return time.perf_counter() - began


def _listened(served: peers.Served) -> Listening:
    listening = Listening(served, 1)
    for _ in range(EPOCHS):
        listening.epoch(1 / HERTZ)
    return listening


def measure() -> list[Row]:
    work = "100,000 polygons"
    with peers.scratch() as maps, peers.gnssd(web=True, maps=maps) as served:
        assert served.daemon
        page = served.daemon.url
        (page_process,) = psutil.Process(served.pid).children()
        write_parcels(maps / ".parcels.shp", POLYGONS, 13)
        for part in sorted(maps.iterdir()):
            part.rename(part.with_name(part.name[1:]))

        sizes = [0]

        def is_prepared() -> bool:
            for worker in page_process.children():
                with suppress(psutil.Error):
                    sizes.append(worker.memory_info().rss)
            return any(overlay["features"] == POLYGONS for overlay in _fetch(f"{page}api/overlays"))

        wait_for(lambda: _fetch(f"{page}api/overlays"), "the file to be noticed")
        began = time.perf_counter()
        wait_for(is_prepared, "the overlay to be prepared", timeout=120, longest_step=0.01)
        rows: list[Row] = [
            (f"{work}: preparing, once", time.perf_counter() - began, None, "s"),
            (f"{work}: memory while preparing", max(sizes) / 1e6, None, "MB"),
        ]
        with sync_playwright() as driver:
            browser = driver.chromium.launch(executable_path=tool("chromium"), args=FLAGS.split())
            for view, zoom in (("all in view", 11), ("a village in view", 17)):
                seconds = median(_seconds_to_appear(browser, page, zoom) for _ in range(3))
                rows.append((f"{work}: opening the page, {view}", seconds, None, "s"))

        context = multiprocessing.get_context("spawn")
        stop = context.Event()
        loader = context.Process(target=_keep_drawing, args=(page, stop))
        loader.start()
        try:
            busy = _listened(served)
            megabytes = page_process.memory_info().rss / 1e6
        finally:
            stop.set()
            loader.join()
        assert loader.exitcode == 0
    with peers.gnssd() as idle:
        at_rest = _listened(idle)
    latency = f"{work}: the feed's latency while drawing"
    return [
        *rows,
        (f"{work}: the page's memory while drawing", megabytes, None, "MB"),
        (f"{latency}, p50; itself at rest", median(busy.ms), median(at_rest.ms), "ms"),
        (f"{latency}, p99; itself at rest", busy.p99(), at_rest.p99(), "ms"),
    ]
