"""These tests drive gnssd under wine. Only `make test-windows` collects them."""

import os
from pathlib import Path

import pytest

from tests.rig import Receiver

collect_ignore_glob = [] if "GNSSD_WINE_PYTHON" in os.environ else ["test_*.py"]


@pytest.fixture(autouse=True)
def windows_home(home, monkeypatch):
    """Without its drive, the Windows side would ignore this folder and use the real one."""
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", f"Z:{home}".replace("/", "\\"))


@pytest.fixture
def com5():
    with Receiver(Path(os.environ["WINEPREFIX"]).with_name("com5")) as receiver:
        yield receiver


@pytest.fixture
def com12():
    """Not plugged in yet."""
    with Receiver(Path(os.environ["WINEPREFIX"]).with_name("com12"), plugged=False) as receiver:
        yield receiver
