"""Real parts for tests: a receiver on a pseudo-terminal, the daemon's process, and its clients."""

import itertools
import json
import os
import select
import signal
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.support import GNSSD, free_port, sentence, wait_for


def epoch(second=0, lat=52.1, lon=19.4, speed_knots=3.0, track=45.0, date="040526"):
    """GGA and RMC of a 3-D fix, `second` seconds after 09:15:00."""
    clock = 9 * 3600 + 15 * 60 + second
    stamp = f"{int(clock // 3600):02}{int(clock % 3600 // 60):02}{clock % 60:05.2f}"
    place = f"{_angle(lat, 2)},{'NS'[lat < 0]},{_angle(lon, 3)},{'EW'[lon < 0]}"
    return sentence(f"GNGGA,{stamp},{place},1,09,0.9,120.0,M,33.1,M,,") + sentence(
        f"GNRMC,{stamp},A,{place},{speed_knots},{track},{date},,,A"
    )


def _angle(degrees, digits):
    whole, minutes = divmod(round(abs(degrees) * 60, 7), 60)
    return f"{int(whole):0{digits}}{minutes:010.7f}"


class Receiver:
    """A pseudo-terminal under a name that stays the same when it is plugged in again."""

    def __init__(self, path, plugged=True):
        self.path, self.master = Path(path), None
        if plugged:
            self.plug()

    def plug(self):
        tty = pytest.importorskip("tty", reason="this platform has no pseudo-terminals")
        self.master, slave = os.openpty()
        tty.setraw(slave)
        self.terminal = os.ttyname(slave)
        os.close(slave)
        self.path.unlink(missing_ok=True)
        self.path.symlink_to(self.terminal)

    def unplug(self):
        if self.master is not None:
            self.path.unlink(missing_ok=True)
            os.close(self.master)
            self.master = None

    def send(self, data):
        while data:
            data = data[os.write(self.master, data) :]

    def discard(self):
        """Empties the port of what the daemon has written."""
        termios = pytest.importorskip("termios")
        if (master := self.master) is not None:
            with suppress(termios.error):  # just unplugged
                termios.tcflush(master, termios.TCIFLUSH)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()


class Client:
    """A connection that reads lines, or JSON records."""

    def __init__(self, address, timeout=20):
        is_path = isinstance(address, str | Path)
        self.socket = socket.socket(socket.AF_UNIX if is_path else socket.AF_INET)
        self.socket.settimeout(timeout)
        try:
            self.socket.connect(str(address) if is_path else address)
        except OSError:
            self.socket.close()
            raise
        self._buffer = b""

    def send(self, data):
        self.socket.sendall(data)

    def line(self):
        """The next line, or what is left once the daemon has closed the connection."""
        while b"\n" not in self._buffer and (data := self.socket.recv(1 << 16)):
            self._buffer += data
        line, end, self._buffer = self._buffer.partition(b"\n")
        return line + end

    def record(self):
        return json.loads(self.line())

    def until(self, kind, **fields):
        """The next record of this class that has these values."""
        while True:
            record = self.record()
            if record["class"] == kind and all(record.get(k) == v for k, v in fields.items()):
                return record

    def has_data(self, seconds):
        timeout = self.socket.gettimeout()
        self.socket.settimeout(seconds)
        with suppress(TimeoutError):
            self._buffer = self._buffer or self.socket.recv(1 << 16)
        self.socket.settimeout(timeout)
        return bool(self._buffer)

    def discard(self):
        self._buffer = b""

    def close(self):
        self.socket.close()


class Daemon:
    """The installed `gnssd run` on free ports, ready on return. `web=True` gives it a page.

    Any other keyword is a flag: `log_dir="off"`, `maps=folder`, `config=file`.
    """

    def __init__(self, source, folder, *, command="run", wait=True, popen=None, **flags):
        # A socket's path has room for about a hundred bytes, which pytest's folders can exceed.
        self._short = tempfile.TemporaryDirectory()
        self.flags = {
            "feed": True,
            "gpsd": "off",
            "web": "off",
            "socket": Path(self._short.name, "gnssd.sock"),
            "log_dir": Path(folder, "log"),
            **flags,
        }
        for flag, value in self.flags.items():
            if value is True:
                self.flags[flag] = f"127.0.0.1:{free_port()}"
        self.socket_path, self.log_dir = self.flags["socket"], self.flags["log_dir"]
        self.arguments = [GNSSD, command, *([] if source is None else [str(source)])]
        for flag, value in self.flags.items():
            if value is not None:
                self.arguments += [f"--{flag.replace('_', '-')}", str(value)]
        self._stderr = Path(folder, f"stderr-{time.monotonic_ns()}.txt")
        self._popen, self._clients = popen or {}, []
        self.start(wait)

    def start(self, wait=True):
        """Also starts it again after `stop`, on the same ports."""
        with self._stderr.open("wb") as stderr:
            options = {"stdin": subprocess.DEVNULL, "stderr": stderr, **self._popen}
            self.process = subprocess.Popen(self.arguments, **options)
        if wait:
            wait_for(lambda: self._accepts("feed"), "the daemon to listen")
            if self.flags["web"] != "off":
                wait_for(lambda: "map page at" in self.messages(), "the page", timeout=60)

    def address(self, flag):
        host, port = self.flags[flag].split(":")
        return host, int(port)

    @property
    def url(self):
        return f"http://{self.flags['web']}/"

    def connect(self, flag="feed"):
        address = self.socket_path if flag == "socket" else self.address(flag)
        self._clients.append(Client(address))
        if flag != "nmea":  # the greeting shows that the daemon has taken the connection
            self._clients[-1].has_data(20)
        return self._clients[-1]

    def messages(self):
        return self._stderr.read_text(errors="replace")

    def logged(self):
        """The records in the log so far."""
        lines = b"".join(path.read_bytes() for path in sorted(self.log_dir.glob("*.jsonl")))
        return [json.loads(line) for line in lines.splitlines(keepends=True) if line[-1:] == b"\n"]

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(20)

    def _accepts(self, flag):
        assert self.process.poll() is None, f"the daemon has exited: {self.messages()}"
        try:
            Client(self.address(flag)).close()
        except OSError:
            return False
        return True

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        try:
            self.stop()
        finally:
            self.process.kill()
            for client in self._clients:
                client.close()
            self._short.cleanup()
        if failure:
            print(self.messages())
        assert failure or "Traceback" not in self.messages(), self.messages()


@contextmanager
def repeating(send, make=epoch, interval_s=0.05):
    """A receiver that keeps talking: `send(make(n))` for n = 0, 1, … while the block runs."""
    stop = threading.Event()

    def talk():
        for number in itertools.count():
            with suppress(OSError):
                send(make(number))
            if stop.wait(interval_s):
                return

    thread = threading.Thread(target=talk, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(5)


@contextmanager
def program(*arguments, **options):
    """A process whose output can be read line by line, ended on leaving."""
    process = subprocess.Popen(list(map(str, arguments)), stdout=subprocess.PIPE, **options)
    with process:
        try:
            yield process
        finally:
            process.kill()


def read_until(stream, wanted):
    """Lines up to the first that holds `wanted`."""
    seen = b""
    while wanted not in (line := stream.readline()):
        assert line, f"the output ended without {wanted}: {seen[-2000:]}"
        seen += line
    return seen + line


def read_screen_until(master, wanted):
    """What a full-screen program has drawn on a pseudo-terminal, once it holds `wanted`."""
    seen = b""
    while wanted not in seen:
        assert select.select([master], [], [], 20)[0], f"{wanted} was not drawn: {seen[-2000:]}"
        seen += os.read(master, 1 << 16)
    return seen
