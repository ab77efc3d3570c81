import os
import shutil

import pytest

from tests.page import firefox
from tests.support import tool

# Without these, Chromium calls home, and draws an address bar that costs more than our page.
# The list of features replaces Playwright's own.
FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync "
    "--disable-features=MediaRouter,OptimizationHints,NetworkTimeServiceQuerying,AimEnabled,"
    "PreconnectToSearch,LensOverlay,HttpsUpgrades,PaintHolding,DestroyProfileOnBrowserClose,"
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,SpareRendererForSitePerProcess"
)


def chromium():
    """The headless shell opens no window for each test, which would cost more than the page."""
    return shutil.which("chromium-headless-shell") or tool("chromium")


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.filterwarnings("ignore:Dataset has no geotransform"))


@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    """Not for the whole session: Playwright's event loop would be in the way of other tests."""
    playwright = pytest.importorskip("playwright.sync_api")
    playwright.expect.set_options(timeout=45_000)
    with playwright.sync_playwright() as driver:
        if os.environ.get("GNSSD_TEST_BROWSER") == "firefox":
            yield firefox.launch(driver, tmp_path_factory.mktemp("firefox"))
        else:
            yield driver.chromium.launch(executable_path=chromium(), args=FLAGS.split())


@pytest.fixture
def maps(tmp_path):
    (tmp_path / "maps").mkdir()
    return tmp_path / "maps"


@pytest.fixture
def trip(browser, tmp_path, maps):
    """A daemon, a receiver and a browser. A foreign request or a console error fails the test."""
    from tests.page.trip import Trip

    with Trip(browser, tmp_path, maps) as trip:
        yield trip
    assert trip.complaints == []
