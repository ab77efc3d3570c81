"""Chromium's processor time with the page open on a scan at 1 Hz: standing, and driving."""

import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import psutil
from playwright.sync_api import Browser, sync_playwright

from benchmarks.peers import Row
from tests.maps.scans import Truth, write_sheet
from tests.page.conftest import FLAGS
from tests.page.trip import scan_bands
from tests.rig import Daemon, Receiver, epoch
from tests.support import tool

SECONDS, SETTLING_S = 15, 5
JITTER_DEGREES = 3e-6  # a third of a metre
KNOTS, DEGREES_A_SECOND = 32.4, 1.5e-4  # 60 km/h, northwards


def _processor_seconds(browser: Browser) -> float:
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    return sum(sum(psutil.Process(each["id"]).cpu_times()[:2]) for each in processes)


def _percent_of_a_core(browser: Browser, send: Callable[[int], None], first_second: int) -> float:
    for second in range(SETTLING_S + SECONDS):
        if second == SETTLING_S:
            before = _processor_seconds(browser)
        send(first_second + second)
        time.sleep(1)
    return 100 * (_processor_seconds(browser) - before) / SECONDS


def measure() -> list[Row]:
    truth, jitter = Truth(2180), random.Random(1)
    lat, lon = truth.position((400, 300))
    with tempfile.TemporaryDirectory() as name, sync_playwright() as driver:
        folder = Path(name)
        write_sheet(folder / "maps/a.png", truth, scan_bands())
        browser = driver.chromium.launch(executable_path=tool("chromium"), args=FLAGS.split())
        flags = {"web": True, "maps": folder / "maps", "log_dir": "off"}
        with Receiver(folder / "gps") as receiver, Daemon(receiver.path, folder, **flags) as daemon:

            def stand(second: int) -> None:
                place = (jitter.gauss(degrees, JITTER_DEGREES) for degrees in (lat, lon))
                receiver.send(epoch(second, *place, round(jitter.uniform(0, 0.2), 2), 0))

            def drive(second: int) -> None:
                north = (second - SETTLING_S - SECONDS) * DEGREES_A_SECOND
                receiver.send(epoch(second, lat + north, lon, KNOTS, 0))

            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.goto(daemon.url)
            standing = _percent_of_a_core(browser, stand, 0)
            driving = _percent_of_a_core(browser, drive, SETTLING_S + SECONDS)
            page.wait_for_selector("body[data-health=live] #sheet-title >> text='a'")
    return [("The page in Chromium, standing; driving", standing, driving, "% of a core")]
