"""A whole day of a 10 Hz receiver, and the most waypoints that may be imported, in the page."""

import gzip
import math
import time
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks import peers
from benchmarks.latency import EPOCHS, HERTZ, WARM_UP, Listening
from benchmarks.peers import Row
from gnssd.field.importing import MAX_WAYPOINTS
from tests.page.conftest import FLAGS
from tests.support import ROOT, tool

DAY = "2026-05-04"
FIXES = 864_000
METRES_A_FIX = 1.5

_DAY_ROW = "#trip-list .choice >> nth=-1"
_DRAWN = """async () => {
  const { map } = await import("./js/map.js");
  map.renderSync();
  await new Promise(requestAnimationFrame);
}"""


def _write_day(path: Path) -> None:
    """Full records, with five grids each and the satellites once a second, of a winding drive."""
    sample = (ROOT / "tests/daemon/outputs/log-v1.jsonl").read_text().splitlines(keepends=True)
    rest, sky = sample[2].partition('"lon":19.4,')[2].replace("1.543", "15.0"), sample[3]
    north = east = 0.0
    with gzip.open(path, "wt", compresslevel=1) as log:
        for number in range(FIXES):
            course = number / 40_000 + math.sin(number / 300)
            north += METRES_A_FIX * math.cos(course)
            east += METRES_A_FIX * math.sin(course)
            clock = f"{number // 36_000:02}:{number // 600 % 60:02}:{number % 600 / 10:06.3f}"
            log.write(
                f'{{"class":"FIX","v":1,"seq":{number},"time":"{DAY}T{clock}Z","mode":3,'
                f'"lat":{52 + north / 111_267:.9f},"lon":{19 + east / 68_678:.9f},{rest}'
                + (sky if number % 10 == 0 else "")
            )


def _open_trips(page: Page) -> None:
    page.click("[data-opens=settings]")
    page.click("#open-trips")


def _listen(served: peers.Served) -> Listening:
    listening = Listening(served, 1)
    for _ in range(WARM_UP + EPOCHS // 4):
        listening.epoch(1 / HERTZ)
    return listening


def _peak_megabytes(process: psutil.Process) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def _day(page: Page, served: peers.Served, server: psutil.Process) -> list[Row]:
    idle_megabytes, cpu_before = _peak_megabytes(server), sum(server.cpu_times()[:2])
    _open_trips(page)
    page.wait_for_selector("text=Reading the log")
    page.goto("about:blank")  # the reading goes on, and the browser leaves the cores to it
    busy = _listen(served)
    page.go_back()
    _open_trips(page)
    page.wait_for_selector("#trip-list >> text=/\\d{4}.km/", timeout=120_000)
    preparing_s = sum(server.cpu_times()[:2]) - cpu_before

    page.reload()
    _open_trips(page)
    page.wait_for_selector(_DAY_ROW)
    began = time.perf_counter()
    page.click(_DAY_ROW)
    page.wait_for_selector("#trip-text >> text=moving")
    page.evaluate(_DRAWN)
    appearing_s = time.perf_counter() - began
    megabytes = _peak_megabytes(server)

    work = "A day of 10 Hz log"
    with peers.gnssd() as idle_daemon:
        page.goto("about:blank")
        at_rest = _listen(idle_daemon)
    return [
        (f"{work}: preparing, CPU time", preparing_s, None, "s"),
        (f"{work}: from the tap until it is drawn, once prepared", appearing_s, None, "s"),
        (f"{work}: the page's server at its peak; at rest", megabytes, idle_megabytes, "MB"),
        (f"{work}: latency meanwhile, p50; at rest", median(busy.ms), median(at_rest.ms), "ms"),
        (f"{work}: latency meanwhile, p99; at rest", busy.p99(), at_rest.p99(), "ms"),
    ]


def _waypoints(page: Page, folder: Path) -> list[Row]:
    rows = (f"{n} {470_000 + n % 250 * 80} {527_000 + n // 250 * 80}" for n in range(MAX_WAYPOINTS))
    (folder / "list.txt").write_text("\n".join(rows))
    page.keyboard.press("g")
    page.click("#open-waypoint-files")
    page.set_input_files("#file-picker", folder / "list.txt")
    page.select_option("#import-system", "1992")
    page.wait_for_selector("#import-confirm:enabled")
    began = time.perf_counter()
    page.click("#import-confirm")
    page.wait_for_selector("text=Points imported")
    page.keyboard.press("g")
    page.wait_for_selector("#waypoint-search")
    page.wait_for_selector("#waypoint-list .choice")
    importing_s = time.perf_counter() - began
    began = time.perf_counter()
    page.fill("#waypoint-search", "43210")
    page.wait_for_function("() => document.querySelectorAll('#waypoint-list .choice').length == 1")
    work = f"{MAX_WAYPOINTS} waypoints"
    return [
        (f"{work}: importing in the page, until they are listed", importing_s, None, "s"),
        (f"{work}: a search", (time.perf_counter() - began) * 1000, None, "ms"),
    ]


def measure() -> list[Row]:
    with peers.scratch() as folder:
        _write_day(folder / f"{DAY}.jsonl.gz")
        with peers.gnssd(web=True, log_dir=folder) as served, sync_playwright() as driver:
            assert served.daemon
            (server,) = psutil.Process(served.pid).children()
            browser = driver.chromium.launch(executable_path=tool("chromium"), args=FLAGS.split())
            page = browser.new_page(locale="en-GB")
            page.goto(served.daemon.url)
            rows = _day(page, served, server)
            page.goto(served.daemon.url)
            return rows + _waypoints(page, folder)
