"""The system's own Firefox, which Playwright drives through WebDriver BiDi."""

import os

from tests.support import tool

# The page is at a numeric address, so without DNS Firefox can reach it and nothing else.
PREFERENCES = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,  # no DNS over HTTPS either
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "ui.prefersReducedMotion": 1,
}


def launch(driver, home):
    folders = {name: str(home) for name in ("HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME")}
    return driver.firefox.launch(
        channel="moz-firefox",
        executable_path=tool("firefox-esr"),
        firefox_user_prefs=PREFERENCES,
        env=os.environ | folders,
    )
