"""The daemon on a COM port, and the faults that only Windows shows."""

import json
import os
import socket
import struct
import subprocess
from contextlib import ExitStack
from pathlib import Path
from urllib.request import urlopen

import pytest

from gnssd.daemon.outputs.subscribers import MAX_SUBSCRIBERS
from tests.daemon.corrections.casters import ICY, ScriptedCaster, frames, read_bytes
from tests.geodesy import oracle
from tests.rig import epoch, program, repeating
from tests.support import free_port, wait_for
from tests.windows.wine import PYTHON, WineDaemon, gnssd

HOLD_COM5 = """
import _winapi as w
w.CreateFile("COM5", w.GENERIC_READ | w.GENERIC_WRITE, 0, 0, w.OPEN_EXISTING, 0, 0)
print("held", flush=True)
input()
"""
# What Windows does when the console's window is closed: it calls the handlers with event 2.
CLOSABLE_GNSSD = """
import ctypes, os, threading, time
from gnssd.cli import main
def close_window():
    while not os.path.exists("close"):
        time.sleep(0.05)
    ctypes.windll.kernel32.CtrlRoutine(2)
threading.Thread(target=close_window, daemon=True).start()
main()
"""


def reset_connection(address):
    with socket.create_connection(address) as client:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


def logged_fixes(daemon):
    return [record["seq"] for record in daemon.logged() if record["class"] == "FIX"]


def send_two_fixes(daemon, receiver):
    feed = daemon.connect()
    daemon.until_said("listening to COM5")
    receiver.send(epoch(0) + epoch(1))
    feed.until("FIX", seq=2)


def test_reset_connections_leave_every_listener_serving(com5, tmp_path):
    with WineDaemon("COM5", tmp_path, gpsd=True, nmea=True, web=True) as daemon:
        for flag in ("feed", "gpsd", "nmea", "web"):
            for _ in range(10):
                reset_connection(daemon.address(flag))
        feed, gpsd, nmea = map(daemon.connect, ("feed", "gpsd", "nmea"))
        gpsd.send(b'?WATCH={"enable":true,"json":true};')
        with repeating(com5.send):
            fix = feed.until("FIX", mode=3)
            report = gpsd.until("TPV", mode=3)
            assert nmea.line().startswith(b"$GN")
        with urlopen(daemon.url + "js/main.js") as script:
            assert script.headers.get_content_type() == "text/javascript"
        with urlopen(daemon.url + "api/setup") as setup:
            assert json.load(setup)["systems"]
    assert (fix["device"], report["lat"], report["lon"]) == ("COM5", 52.1, 19.4)
    north, east, _ = oracle.grid("1992", 52.1, 19.4, 153.1)
    point = fix["grids"]["1992"]
    assert (point["northing"], point["easting"]) == pytest.approx((north, east), abs=0.001)


def test_more_clients_than_windows_can_watch_are_refused_without_harm(com5, tmp_path):
    with WineDaemon("COM5", tmp_path, gpsd=True, nmea=True) as daemon, ExitStack() as crowd:
        feed = daemon.connect()
        for flag in ("feed", "gpsd", "nmea"):
            for _ in range(MAX_SUBSCRIBERS + 60):
                crowd.enter_context(socket.create_connection(daemon.address(flag)))
            assert "too many" in daemon.connect(flag).until("ERROR")["message"]
        with repeating(com5.send):
            assert feed.until("FIX", mode=3)["lat"] == 52.1


def test_a_blocked_console_stops_neither_stale_nor_new_fixes(com5, tmp_path):
    unread, console = os.pipe()
    with WineDaemon("COM5", tmp_path, popen={"stderr": console}) as daemon:
        feed = daemon.connect()
        with repeating(com5.send):
            feed.until("FIX", mode=3)
        with Path(f"/proc/self/fd/{console}").open("wb", buffering=0) as filler:
            os.set_blocking(filler.fileno(), False)
            while filler.write(b"x"):
                pass
        feed.until("FIX", flags=["stale"])
        with repeating(com5.send, lambda number: epoch(600 + number, lat=52.1001)):
            feed.until("FIX", lat=52.1001)
        assert daemon.stop() == 0
    os.close(unread)
    os.close(console)


def test_a_held_port_is_waited_for(com5, tmp_path):
    # Wine enforces "no sharing" only on plain files, so one stands in while the port is held.
    com5.unplug()
    com5.path.touch()
    with program(
        *PYTHON, "-c", HOLD_COM5, stdin=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as holder:
        assert holder.stdout.readline().strip() == b"held"
        with WineDaemon("COM5", tmp_path) as daemon:
            feed = daemon.connect()
            feed.until("STATUS", reason="COM5 is busy, held by another program; close it")
            holder.communicate(b"\n")
            com5.plug()
            with repeating(com5.send):
                assert feed.until("FIX", mode=3)["lat"] == 52.1


@pytest.mark.parametrize("name", ["com12", r"\\.\COM12"])
def test_a_port_is_found_each_time_it_comes(com12, tmp_path, name):
    with WineDaemon(name, tmp_path) as daemon:
        feed = daemon.connect()
        for start in (0, 600):
            com12.plug()
            with repeating(com12.send, lambda number, start=start: epoch(start + number)):
                feed.until("FIX", mode=3)
            com12.unplug()
            feed.until("STATUS", state="lost", reason=f"{name} was unplugged")


def test_a_refused_connection_is_called_that(tmp_path):
    source = f"tcp://127.0.0.1:{free_port()}"
    with WineDaemon(source, tmp_path) as daemon:
        status = daemon.connect().until("STATUS")
    assert status["reason"] == f"cannot connect to {source}: Connection refused"


def test_ctrl_c_is_clean_and_the_log_is_whole(com5, tmp_path):
    with WineDaemon("COM5", tmp_path, gpsd=True, web=True) as daemon:
        send_two_fixes(daemon, com5)
        assert daemon.stop() == 0
    assert all(line.startswith("gnssd: ") for line in daemon.messages().splitlines())
    assert logged_fixes(daemon) == [1, 2]
    (sentences,) = daemon.log_dir.glob("*.nmea")
    assert sentences.read_bytes() == epoch(0) + epoch(1)
    with pytest.raises(ConnectionRefusedError):  # the page's process has gone too
        socket.create_connection(daemon.address("web"))


def test_closing_the_window_leaves_the_log_whole(com5, tmp_path):
    closable = (*PYTHON, "-c", CLOSABLE_GNSSD)
    with WineDaemon("COM5", tmp_path, program=closable, popen={"cwd": tmp_path}) as daemon:
        send_two_fixes(daemon, com5)
        (tmp_path / "close").touch()
        assert daemon.process.wait(20) == 0
    assert logged_fixes(daemon) == [1, 2]


@pytest.mark.parametrize("shared", ["feed", "log_dir"])
def test_a_second_daemon_is_refused(com5, tmp_path, shared):
    with WineDaemon("COM5", tmp_path) as first:
        flags = {"log_dir": "off", shared: first.flags[shared]}
        with WineDaemon("COM12", tmp_path, wait=False, **flags) as second:
            assert second.process.wait(20) == 1
    (message,) = second.messages().splitlines()
    assert "another gnssd" in message


def test_devices_and_auto_find_the_receiver(com5, tmp_path, config):
    only_ours = config('search_ports = ["COM99", "COM5"]')
    with repeating(com5.send):
        assert gnssd("devices", "--config", only_ours).stdout.splitlines() == [
            "COM99 is not there; is the receiver plugged in?",
            "COM5 speaks NMEA at 9600 baud",
        ]
        with WineDaemon("auto", tmp_path, config=only_ours) as daemon:
            assert daemon.connect().until("FIX", mode=3)["device"] == "COM5"


def test_corrections_reach_the_port_byte_for_byte(com5, tmp_path):
    stream = b"".join(frames(100))
    with (
        ScriptedCaster(ICY + stream) as caster,
        repeating(com5.send),
        WineDaemon("COM5", tmp_path, ntrip=caster.url) as daemon,
    ):
        assert read_bytes(com5.master, len(stream)) == stream
        assert daemon.connect().until("FIX")["lat"] == 52.1
        assert daemon.stop() == 0


def test_the_demo_runs_with_its_page(tmp_path):
    with WineDaemon(None, tmp_path, command="demo", web=True, log_dir="off") as demo:
        assert "1965" in demo.connect().until("FIX", mode=3)["grids"]
        wait_for(lambda: b"1965" in urlopen(demo.url + "api/sheets").read(), "its sheets")
        assert demo.stop() == 0
