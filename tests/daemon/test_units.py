"""The service's files, installed into a scratch root. No systemd is running here."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from gnssd.settings import config
from tests.support import ROOT, tool

UNITS = ["gnssd.service", "gnssd-scans.service", "gnssd-scans.path"]


def install(root):
    for name in ("systemctl", "systemd-sysusers", "systemd-tmpfiles"):
        tool(name)
    command = ["sh", ROOT / "systemd/install.sh", root]
    return subprocess.run(command, capture_output=True, text=True, umask=0o077)


def mode(path):
    return path.stat().st_mode & 0o7777


@pytest.fixture
def root(tmp_path):
    """A system where we are gnssd, so that handing files to it needs no privilege."""
    for name, text in {
        "etc/passwd": f"gnssd:x:{os.getuid()}:{os.getgid()}::/var/lib/gnssd:/bin/false\n",
        "etc/group": f"gnssd:x:{os.getgid()}:\n",
        "opt/gnssd/bin/gnssd": "",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


def test_systemd_accepts_the_units():
    command = [tool("systemd-analyze"), "verify", *(ROOT / "systemd" / name for name in UNITS)]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0 and "gnssd" not in result.stderr, result.stderr


def test_installing_enables_the_service_and_keeps_the_settings_the_second_time(root):
    assert (result := install(root)).returncode == 0, result.stderr
    settings, state = root / "etc/gnssd/gnssd.toml", Path("/var/lib/gnssd")
    assert (root / "etc/systemd/system/multi-user.target.wants/gnssd.service").is_symlink()
    assert [mode(root / "etc/systemd/system" / name) for name in UNITS] == [0o644] * 3
    modes = map(mode, [settings, root / "var/lib/gnssd", root / "var/lib/gnssd/maps"])
    assert list(modes) == [0o640, 0o750, 0o2770]
    loaded = config.load(settings)
    assert loaded.maps_path == state / "maps"
    assert (loaded.log_path, loaded.waypoints_path) == (state / "log", state / "waypoints.jsonl")

    settings.write_text("baud = 4800")
    assert (install(root).returncode, settings.read_text()) == (0, "baud = 4800")


def test_installing_stops_where_the_program_is_missing(tmp_path):
    result = install(tmp_path)
    assert (result.returncode, list(tmp_path.iterdir())) == (1, [])
    assert "install it first" in result.stderr


def test_scans_that_were_copied_in_become_the_groups(tmp_path):
    (from_a_dvd := tmp_path / "maps/1965/zone 1").mkdir(parents=True)
    for path, permissions in [(from_a_dvd / "a.tif", 0o400), (tmp_path / "private", 0o600)]:
        path.touch(permissions)
    (from_a_dvd / "link").symlink_to(tmp_path / "private")
    from_a_dvd.chmod(0o555)
    from_a_dvd.parent.chmod(0o755)
    unit = (ROOT / "systemd/gnssd-scans.service").read_text()
    for command in re.findall(r"^ExecStart=(.*)", unit, re.MULTILINE):
        subprocess.run(shlex.split(command), cwd=tmp_path / "maps", check=True)
    paths = from_a_dvd.parent, from_a_dvd, from_a_dvd / "a.tif", tmp_path / "private"
    assert list(map(mode, paths)) == [0o775, 0o575, 0o460, 0o600]
