"""A car with a receiver, the real daemon, and the page in a browser, judged by what it shows."""

import re
import threading
import time
from contextlib import ExitStack

import numpy as np
import psutil
import pytest

from tests.geodesy import oracle
from tests.maps.scans import SIZE, rasterio
from tests.rig import Daemon, Receiver, epoch
from tests.support import sentence, wait_for

pytest.importorskip("aiohttp")
expect = pytest.importorskip("playwright.sync_api").expect

MARKER, TRAIL, LAST_KNOWN = (224, 0, 122), (31, 95, 255), (107, 117, 128)
PAPER, LANDMARK, MARGIN = (250, 240, 150), (0, 170, 0), (0, 220, 220)
UNNAMED = object()  # as a source: the settings choose it
SPOT = 430, 290  # the middle of the landmark

# A request that the server refuses, or that finds no server, is logged by the browser itself.
_REFUSED = re.compile(r"Failed to load resource|WebSocket connection to")
# For a screenshot in Firefox, Playwright adds the style `body {}`, which the page rightly refuses.
_SCREENSHOT_STYLE = "sha256-YjaKGiklmzC6wjXA513HAMmzus8VE61XCOT+SmwNZWA="
_RENDER_ALL_TILES = """import('./js/map.js').then(({map}) => new Promise((done) => {
    map.once('rendercomplete', () => done());
    map.render();
}))"""


def scan_bands(paper=PAPER, margin=0):
    """Plain paper with one square landmark."""
    image = np.full((SIZE[1], SIZE[0], 3), MARGIN, np.uint8)
    image[margin : SIZE[1] - margin, margin : SIZE[0] - margin] = paper
    image[SPOT[1] - 12 : SPOT[1] + 12, SPOT[0] - 12 : SPOT[0] + 12] = LANDMARK
    return np.moveaxis(image, 2, 0)


def gga(quality):
    """For `Trip.send`: a receiver at 52.1° N, 19.4° E, or with quality 0 nowhere."""
    place = "5206.000,N,01924.000,E" if quality else ",,,"

    def at(second):
        clock = f"09{15 + second // 60:.0f}{second % 60:05.2f}"
        return sentence(f"GNGGA,{clock},{place},{quality},12,0.9,120,M,33.1,M,,")

    return at


class Trip(ExitStack):
    def __init__(self, browser, folder, maps):
        super().__init__()
        self._browser, self._folder, self._maps = browser, folder, maps
        self.complaints, self.expects_refusals = [], False
        self.receiver = self.enter_context(Receiver(folder / "gps"))
        self._sentences = None

    def start(self, size=(900, 600), locale="en-GB", zoom=15, source=None, **flags):
        """Opens the page, at the zoom that its user had last time."""
        flags = {"web": True, "maps": self._maps, "log_dir": "off", **flags}
        source = None if source is UNNAMED else source or self.receiver.path
        self.daemon = self.enter_context(Daemon(source, self._folder, **flags))
        self._drive()
        context = self._browser.new_context(
            viewport={"width": size[0], "height": size[1]}, locale=locale, reduced_motion="reduce"
        )
        self.callback(context.close)
        remember = f"localStorage['gnssd-1'] ??= '{{\"zoom\": {zoom}}}'"
        context.add_init_script(f"if (location.host) {remember}")  # about:blank has no storage
        self.page = page = context.new_page()
        page.on("pageerror", self._hear_error)
        page.on("console", self._hear)
        page.on("request", self._see)
        page.on("websocket", self._see)
        page.goto(re.search(r"map page at (\S+)", self.daemon.messages())[1])
        link = "import('./js/state.js').then(({state}) => state.link)"
        wait_for(lambda: page.evaluate(link) == "up", "the page to connect")
        return page

    def at(self, lat, lon, speed_knots=0.0, track=0.0):
        self.send(lambda second: epoch(second, lat, lon, speed_knots, track))

    def send(self, sentences):
        """From now on, send `sentences(second)` five times a second; None is silence."""
        self._sentences = sentences

    def arrive(self, lat, lon, **motion):
        """Go there, accept the leap if there is one, and wait until the page has it."""
        self.at(lat, lon, **motion)
        self.await_position(lambda fix: abs(fix["lat"] - lat) + abs(fix["lon"] - lon) < 1e-7)

    def await_position(self, is_wanted):
        shown = "import('./js/state.js').then(({state}) => [state.health, state.fix])"

        def is_there():
            health, fix = self.page.evaluate(shown)
            if not (fix and "lat" in fix and is_wanted(fix)):
                return False
            if "suspect" in fix["flags"]:
                self.page.request.post(f"{self.daemon.url}api/position/accept", data=fix)
            return health == "live"

        wait_for(is_there, "the position to reach the page")

    @property
    def page_process(self):
        (child,) = psutil.Process(self.daemon.process.pid).children()
        return child

    def expect(self, selector):
        return expect(self.page.locator(selector))

    def choose_system(self, select, label):
        """From the picker's short list, or else through its search."""
        select = self.page.locator(select) if isinstance(select, str) else select
        if select.locator(f"option[value='{label}']").count():
            select.select_option(label)
        else:
            select.select_option("?")
            self.search_system(label)

    def search_system(self, label):
        self.page.fill("#system-search", label)
        self.page.click(f"#system-rows [value='{label}']")

    def second_browser(self, size=(390, 800), locale="en-GB", stored="{}"):
        """Another device, with its own `stored` preferences."""
        context = self._browser.new_context(
            viewport={"width": size[0], "height": size[1]}, locale=locale, reduced_motion="reduce"
        )
        self.callback(context.close)
        context.add_init_script(f"if (location.host) localStorage['gnssd-1'] ??= '{stored}'")
        page = context.new_page()
        page.on("pageerror", self._hear_error)
        page.on("console", self._hear)
        page.goto(self.page.url)
        return page

    def readout(self):
        return [numbers_in(self.page.inner_text(axis))[0] for axis in ("#north", "#east")]

    def pixels(self, *colours, within="#map"):
        """For each colour, the (x, y) of the screen's pixels that have it."""
        self.page.locator(within).wait_for()
        box = self.page.locator(within).bounding_box()
        with rasterio.MemoryFile(self.page.screenshot(clip=box)) as file, file.open() as picture:
            image = np.moveaxis(picture.read()[:3], 0, 2).astype(int)
        matches = (np.abs(image - colour).max(axis=2) < 12 for colour in colours)
        return [np.argwhere(match)[:, ::-1] + (box["x"] + 0.5, box["y"] + 0.5) for match in matches]

    def until_drawn(self, condition, *colours, **options):
        """Waits until `condition` holds of the pixels of these colours, and gives them."""

        def look():
            found = self.pixels(*colours, **options)
            if condition(*found):
                return found
            return time.sleep(0.1)  # screenshots without a pause starve the server's tiles

        return wait_for(look, "the map to be drawn")

    def once_complete(self, condition, *colours):
        """For measuring: one tile's share of a shape can look like a whole one."""
        self.until_drawn(condition, *colours)
        self.page.evaluate(_RENDER_ALL_TILES)
        return self.until_drawn(condition, *colours)

    def _drive(self):
        stop = threading.Event()

        def send():
            started = time.monotonic()
            while not stop.wait(0.2):
                if sentences := self._sentences:
                    self.receiver.send(sentences(round(time.monotonic() - started, 1)))

        thread = threading.Thread(target=send)
        thread.start()
        self.callback(thread.join)
        self.callback(stop.set)

    def _hear_error(self, error):
        if _SCREENSHOT_STYLE not in error.stack:
            self.complaints.append(error.stack)

    def _hear(self, message):
        if message.type == "error" and not (self.expects_refusals and _REFUSED.match(message.text)):
            self.complaints.append(message.text)

    def _see(self, request):
        if request.url.split("/")[2] != self.daemon.flags["web"]:
            self.complaints.append(f"a request to {request.url}")


def on_grid(name, lat, lon):
    """Northing and easting by the oracle, at the height that the receiver reports."""
    return np.ravel(oracle.grid(name, *np.array([[lat], [lon], [153.1]]))[:2])


def numbers_in(text):
    plain = text.replace("\u202f", "").replace("−", "-")
    return [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", plain)]


def middle(pixels):
    return (pixels.min(axis=0) + pixels.max(axis=0)) / 2


def marker_miss(trip):
    """Screen pixels from the marker at rest to the middle of the landmark beneath it."""

    def is_whole(marker, landmark):
        return len(marker) > 200 and len(landmark) > 4000 and abs(np.diff(np.ptp(landmark, 0))) < 4

    marker, landmark = trip.once_complete(is_whole, MARKER, LANDMARK)
    return np.hypot(*(middle(marker) - middle(landmark)))
