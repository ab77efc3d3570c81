"""`watch` and `demo`."""

import json
import os
import signal
import subprocess
from datetime import UTC, datetime

from gnssd.cli.readout.screen import large
from gnssd.cli.readout.view import FeedView
from gnssd.demo import simulator
from gnssd.records import Fix
from tests.daemon.protocols.decoding import decode_all, only
from tests.rig import Daemon, epoch, program, read_screen_until, read_until, repeating
from tests.support import GNSSD, sentence, tool


def test_watch_prints_in_a_locale_without_a_degree_sign(daemon, receiver):
    in_ascii = os.environ | {"PYTHONIOENCODING": "ascii"}
    with (
        program(GNSSD, "watch", "--socket", daemon.socket_path, env=in_ascii) as watch,
        repeating(receiver.send, lambda number: epoch(number, lat=89)),
    ):
        assert b"3D fix" in read_until(watch.stdout, b"outside Poland")
        watch.terminate()
        assert watch.wait() == 0


def test_watch_says_plainly_what_is_wrong(daemon, receiver):
    with program(GNSSD, "watch", "--socket", daemon.socket_path, "--grid", "1992") as watch:
        read_until(watch.stdout, b"NO FIX: receiver searching")
        receiver.send(epoch())
        line = read_until(watch.stdout, b"1992  X (north) 4").splitlines()[-1]
        assert b"Y (east) 5" in line and b"sheet N-34-135" in line
        receiver.send(sentence("GNRMC,091501.00,V,,,,,,,040526,,,N,V"))
        read_until(watch.stdout, b"NO FIX: the receiver is looking for satellites")
        daemon.stop()
        read_until(watch.stdout, b"NO DAEMON")
        watch.send_signal(signal.SIGINT)
        assert watch.wait() == 0


def test_watch_draws_large_figures_on_a_terminal(daemon, receiver):
    master, slave = os.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80", "LINES": "24", "PYTHONUTF8": "1"}
    command = [GNSSD, "watch", "--feed", daemon.flags["feed"]]
    with (
        repeating(receiver.send),
        subprocess.Popen(command, stdout=slave, env=environment) as watch,
    ):
        northing = daemon.connect().until("FIX")["grids"]["1965"]["northing"]
        screen = read_screen_until(master, b"sheets").decode(errors="replace")
        watch.kill()
    os.close(master)
    os.close(slave)
    for row in large(f"{northing:,.1f}".replace(",", " ")).splitlines():
        assert row.strip() in screen.replace("\N{NO-BREAK SPACE}", " ")


def test_a_frozen_daemons_last_position_is_not_shown_as_live():
    view = FeedView("here", grid=None)
    view.take(Fix(v=1, seq=1, mode=2, lat=52, lon=19, flags=[]), now=100)
    assert view.live_fix(101) and not view.live_fix(106)
    assert view.trouble().startswith("NO FIX")


def test_the_demo_runs_without_a_terminal_and_leaves_no_trace(tmp_path, home):
    popen = {"stdout": subprocess.PIPE}
    with Daemon(None, tmp_path, command="demo", log_dir=None, popen=popen) as demo:
        with program(tool("nc"), *demo.address("feed"), stdin=subprocess.DEVNULL) as nc:
            first, second = (
                json.loads(read_until(nc.stdout, b'"FIX"').splitlines()[-1]) for _ in range(2)
            )
        assert first["quality"] == "simulated" and first["device"].startswith("/dev/")
        assert first["grids"]["1965"] != second["grids"]["1965"]
        assert b"SIMULATED" in read_until(demo.process.stdout, b"X (north)")
        assert demo.stop() == 0
    assert [path.name for path in home.rglob("*") if path.is_file()] == ["gnssd.toml"]


def test_the_demo_crosses_zone_borders_without_a_jump():
    seconds = range(0, 800, 10)
    epochs = [simulator.epoch(datetime.fromtimestamp(1.8e9 + s, UTC), s) for s in seconds]
    fixes = only("FIX", decode_all(epochs))
    assert [fix["grids"]["1965"]["zone"] for fix in fixes[:4]] == [1, 1, 4, 4]
    assert {fix["grids"]["1942"]["zone"] for fix in fixes} == {3, 4}
    assert not any(fix["flags"] for fix in fixes)
