"""What each system calls its ports and errors, and where the differences may live."""

import errno
import re
import socket
import sys
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from gnssd.daemon.sources import ports
from gnssd.errors import UsageError, cause
from gnssd.settings import config
from tests.support import ROOT, free_port

ASKS_WHICH_SYSTEM = re.compile(r"sys\.platform|os\.name\b|import (fcntl|msvcrt|termios)|os\.fsync")


def test_only_the_host_package_asks_which_system_this_is():
    sources = (path for path in (ROOT / "gnssd").rglob("*.py") if "host" not in path.parts[-3:])
    assert [path for path in sources if ASKS_WHICH_SYSTEM.search(path.read_text("utf-8"))] == []


def test_the_page_has_no_lookbehind_which_would_stop_safari_before_16_4():
    scripts = (ROOT / "gnssd/page/static").rglob("*.js")
    assert [path for path in scripts if re.search(rb"\(\?<[=!]", path.read_bytes())] == []


def test_every_default_folder_is_inside_the_tests_home(home):
    settings = config.load()
    paths = settings.log_path, settings.maps_path, settings.map_cache_path, settings.waypoints_path
    assert [path for path in paths if not path.is_relative_to(home)] == []


def test_network_errors_have_the_same_words_everywhere():
    with pytest.raises(OSError) as refusal:
        socket.create_connection(("127.0.0.1", free_port()))
    assert (cause(refusal.value), cause(refusal.value).code) == (
        "Connection refused",
        "ECONNREFUSED",
    )
    assert cause(OSError(errno.ENETUNREACH, "Connect call failed")) == "Network is unreachable"
    assert cause(socket.gaierror(8, "nodename not known")) == "nodename not known"  # as on macOS


def test_com_ports_are_told_from_files():
    assert all(map(ports.is_port_name, ["COM3", "com12", "COM4:", r"\\.\COM12"]))
    assert not any(map(ports.is_port_name, ["COM", "COM3.nmea", "logs/COM3", "compass"]))


def test_a_product_is_named_from_whichever_field_pyserial_fills(monkeypatch):
    def port(name, product, description):
        return SimpleNamespace(device=name, name=name, product=product, description=description)

    listed = [
        port("COM3", None, "u-blox GNSS Receiver (COM3)"),
        port("ttyACM0", "u-blox 7", "u-blox 7 - GPS/GNSS Receiver"),
        port("ttyS0", None, "n/a"),
        port("ttyAMA0", None, "ttyAMA0"),
    ]
    lister = SimpleNamespace(comports=lambda: listed)
    monkeypatch.setitem(sys.modules, "serial.tools.list_ports", lister)
    names = [ports.product(each.device) for each in listed]
    assert names == ["u-blox GNSS Receiver", "u-blox 7", None, None]


def test_on_macos_auto_calls_no_bluetooth_device(tmp_path, monkeypatch):
    posix = pytest.importorskip("gnssd.host.ports.posix", exc_type=ImportError)
    wired = ["cu.SLAB_USBtoUART", "cu.usbmodem1101", "cu.wchusbserial10", "cu.PL2303-0010"]
    paired = ["cu.Bluetooth-Incoming-Port", "cu.JBLFlip5", "cu.GarminGLO"]
    for name in wired + paired:
        (tmp_path / name).touch()
    with monkeypatch.context() as macos:
        macos.setattr(sys, "platform", "darwin")
        macos.setattr(posix, "_DEVICES", tmp_path)
        assert ports.candidates() == [str(tmp_path / name) for name in wired]
    assert [name for name in wired + paired if ports.is_wireless(f"/dev/{name}")] == paired


def test_the_services_settings_are_passed_over_by_a_user_who_may_not_read_them(
    home, tmp_path, monkeypatch, capsys
):
    next(home.glob("*/gnssd/gnssd.toml")).unlink()
    (closed := tmp_path / "gnssd.toml").write_text("baud = 4800")
    monkeypatch.setattr(config, "SYSTEM_SETTINGS", closed)
    assert config.load().baud == 4800

    def refuse(path):
        raise PermissionError(errno.EACCES, "") if path == closed else FileNotFoundError()

    # Permissions do not bind root, as whom tests often run.
    monkeypatch.setattr(config.os, "access", lambda path, mode: False)
    monkeypatch.setattr(type(closed), "read_bytes", refuse)
    assert replace(config.load(), origin=config.Config().origin) == config.Config()
    assert capsys.readouterr().err == f"gnssd: you may not read {closed}; using the defaults\n"
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))  # the service itself
    with pytest.raises(UsageError, match="Permission denied"):
        config.load()
