"""Starting, stopping, and living under systemd."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from gnssd.daemon.outputs.listeners import AddressInUse, bind_unix
from tests.rig import Daemon, Receiver, epoch
from tests.support import wait_for

# A desktop has /run/user/UID, which the daemon would fall back on.
HIDE_RUN_USER = """
import os
def blind(look):
    return lambda path, *rest, **options: look(
        "/nonexistent" if "/run/user/" in str(path) else path, *rest, **options
    )
os.stat, os.lstat, os.access = map(blind, (os.stat, os.lstat, os.access))
"""
INTERRUPT_WHILE_LOADING = """
import runpy, signal, sys
module = sys.argv.pop(1)
def interrupt(event, arguments):
    if event == "import" and arguments[0] == module:
        signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(interrupt)
runpy.run_module("gnssd", run_name="__main__")
"""


@pytest.mark.parametrize("how", ["SIGTERM", "SIGINT", "SIGHUP"])
def test_a_signal_flushes_the_log_and_removes_the_socket(daemon, receiver, how):
    feed = daemon.connect()
    receiver.send(epoch(0) + epoch(1))
    feed.until("FIX", seq=2)
    assert daemon.stop(getattr(signal, how)) == 0
    assert ("stopping on SIGHUP" in daemon.messages()) == (how == "SIGHUP")
    assert [record["seq"] for record in daemon.logged() if record["class"] == "FIX"] == [1, 2]
    assert not daemon.socket_path.exists()


@pytest.mark.parametrize("module", ["click", "msgspec"])
def test_ctrl_c_during_the_start_leaves_no_traceback(module):
    command = [sys.executable, "-c", INTERRUPT_WHILE_LOADING, module, "run", "--help"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode in (130, -signal.SIGINT)
    assert (result.stdout, result.stderr.strip()) == ("", "")


def test_the_browser_is_opened_once_the_page_is_up(receiver, tmp_path, monkeypatch, config):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" >> {opened}')
    browser.chmod(0o755)
    monkeypatch.setenv("BROWSER", str(browser))
    settings = config(f'source = "{receiver.path}"\nweb_token = "a b"')
    with Daemon("--open", tmp_path, web=True, config=settings) as daemon:
        wait_for(lambda: opened.exists() and opened.read_text(), "the browser")
    assert opened.read_text() == f"{daemon.url}?token=a%20b\n"


@pytest.mark.parametrize("shared", ["feed", "socket", "log_dir"])
def test_a_second_daemon_is_refused_and_harms_nothing(daemon, receiver, tmp_path, shared):
    flags = {"log_dir": "off", shared: daemon.flags[shared]}
    with Daemon(receiver.path, tmp_path, wait=False, **flags) as second:
        assert second.process.wait() == 1
        (message,) = second.messages().splitlines()
    assert "another gnssd" in message
    feed = daemon.connect("socket")
    receiver.send(epoch())
    assert feed.until("FIX")["mode"] == 3


def test_the_socket_of_a_daemon_that_is_still_starting_is_not_stale():
    with tempfile.TemporaryDirectory() as folder, bind_unix(path := Path(folder, "s")):
        with pytest.raises(AddressInUse), bind_unix(path):
            pass
        assert path.is_socket()


def test_closed_streams_and_a_name_that_is_not_utf_8_do_no_harm(tmp_path):
    closing = {"preexec_fn": lambda: os.closerange(0, 3)}
    with (
        Receiver(tmp_path / os.fsdecode(b"d\xb1b")) as receiver,
        Daemon(receiver.path, tmp_path, popen=closing, gpsd=True) as daemon,
    ):
        feed, poller = daemon.connect(), daemon.connect("gpsd")
        receiver.send(epoch())
        assert feed.until("FIX")["device"].endswith("/d?b")
        poller.send(b"?POLL;" * 100)  # more than is answered in one turn
        assert [poller.until("POLL")["tpv"][0]["mode"] for _ in range(100)] == [3] * 100
        assert daemon.stop() == 0


@pytest.mark.parametrize("is_fallback_usable", [True, False])
def test_an_account_without_a_runtime_folder_is_served(receiver, monkeypatch, is_fallback_usable):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sitecustomize.py").write_text(HIDE_RUN_USER)
        monkeypatch.setenv("PYTHONPATH", folder)
        monkeypatch.delenv("XDG_RUNTIME_DIR")
        monkeypatch.setenv("TMPDIR", folder)
        if not is_fallback_usable:
            Path(folder, f"runtime-{os.getuid()}").touch()
        with Daemon(receiver.path, folder, socket=None) as daemon:
            lines = daemon.messages().splitlines()
    assert all(line.startswith("gnssd: ") for line in lines)
    assert any("going on without it" in line for line in lines) != is_fallback_usable
    assert any(line.startswith(f"gnssd: feed on {folder}") for line in lines) == is_fallback_usable


def test_messages_that_nobody_reads_do_not_stop_the_feed(receiver, tmp_path):
    unread, full = os.pipe()
    os.set_blocking(full, False)
    os.write(full, bytes(1 << 20))
    os.set_blocking(full, True)
    with Daemon(receiver.path, tmp_path, popen={"stderr": full}) as daemon:
        feed = daemon.connect()
        receiver.send(epoch())
        assert feed.until("FIX")["mode"] == 3
    os.close(unread)
    os.close(full)


def test_a_file_in_the_sockets_place_is_left_alone(receiver, tmp_path):
    (precious := tmp_path / "notes").write_text("mine")
    with Daemon(receiver.path, tmp_path, wait=False, socket=precious) as daemon:
        assert daemon.process.wait() == 1 and "not a socket" in daemon.messages()
    assert precious.read_text() == "mine"


@pytest.mark.parametrize("is_abstract", [False, True])
def test_systemd_hears_ready_watchdog_and_stopping(tmp_path, is_abstract):
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
    ):
        systemd.bind("\0" * is_abstract + f"{folder}/notify")
        systemd.settimeout(20)
        told = {"NOTIFY_SOCKET": "@" * is_abstract + f"{folder}/notify", "WATCHDOG_USEC": "150000"}
        with Daemon(
            tmp_path / "absent", tmp_path, wait=False, popen={"env": os.environ | told}
        ) as daemon:
            assert systemd.recv(99) == b"READY=1"
            assert daemon.connect("socket").record()["state"] == "searching"
            assert [systemd.recv(99) for _ in range(3)] == [b"WATCHDOG=1"] * 3
            daemon.process.terminate()
            while (message := systemd.recv(99)) == b"WATCHDOG=1":
                pass
            assert (message, daemon.process.wait()) == (b"STOPPING=1", 0)
