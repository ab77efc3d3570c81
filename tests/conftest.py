import os

import platformdirs
import pytest
from hypothesis import settings

from tests.rig import Daemon, Receiver
from tests.support import DATA_IS_ABSENT, EXTERNAL

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keep every test, and every process it starts, out of the user's own folders."""
    folder = tmp_path_factory.mktemp("home")
    for kind in ("CONFIG_HOME", "DATA_HOME", "STATE_HOME", "CACHE_HOME", "RUNTIME_DIR"):
        path = folder / kind.split("_")[0].lower()
        path.mkdir(mode=0o700)
        monkeypatch.setenv(f"XDG_{kind}", str(path))
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(folder / "data"))  # Windows has one
    settings_folder = platformdirs.user_config_path("gnssd", appauthor=False)
    assert settings_folder.is_relative_to(folder), "this platformdirs cannot be redirected"
    # An empty file of the user's keeps /etc/gnssd/gnssd.toml from being read.
    settings_folder.mkdir()
    (settings_folder / "gnssd.toml").touch()
    for name in ("RUNTIME", "STATE", "CACHE"):
        monkeypatch.delenv(f"{name}_DIRECTORY", raising=False)
    return folder


@pytest.fixture
def receiver(tmp_path):
    with Receiver(tmp_path / "gps0") as plugged:
        yield plugged


@pytest.fixture
def daemon(receiver, tmp_path):
    with Daemon(receiver.path, tmp_path, gpsd=True, nmea=True) as running:
        yield running


@pytest.fixture
def config(tmp_path):
    def write(text):
        path = tmp_path / "gnssd.toml"
        path.write_text(text)
        return path

    return write


def pytest_sessionfinish(session):
    """CI installs every tool, so there a skip fails, unless the clone has no outside data."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("GNSSD_NO_SKIPS") and reporter:
        reasons = [str(report.longrepr) for report in reporter.stats.get("skipped", [])]
        if any(EXTERNAL.exists() or DATA_IS_ABSENT not in reason for reason in reasons):
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
