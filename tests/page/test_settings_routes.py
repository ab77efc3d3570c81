"""The settings' routes, with the real daemon behind them."""

import pytest

from gnssd.settings import config as settings
from tests.page.settings import ask, change
from tests.rig import Daemon

pytest.importorskip("aiohttp")


def test_the_pole_is_kept_for_the_commands_and_the_next_start(tmp_path):
    with Daemon("off", tmp_path, web=True) as daemon:
        shown = change(daemon, antenna_height=2.05, working_system="2000/7")["values"]
        assert (shown["antenna_height"], shown["working_system"]) == (2.05, "2000/7")
        assert settings.load().antenna_height == 2.05
        for wrong in ({"antenna_height": 21}, {"working_system": "own.toml"}, {"web_token": "x"}):
            assert ask(daemon, "PATCH", "settings", {"antenna_offset": 0.1, **wrong})[0] == 400
        daemon.stop()
        daemon.start()
        assert ask(daemon, "GET", "settings")[1]["values"] == shown
