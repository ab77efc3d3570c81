import pytest

from tests.rig import Daemon, Receiver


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
