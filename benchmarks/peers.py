"""gnssd and gpsd side by side, each reading a pseudo-terminal of its own."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

from tests.rig import Client, Daemon, Receiver, epoch, program
from tests.support import free_port, sentence, wait_for

Row = tuple[str, float, float | None, str]

_SATELLITES = sentence("GPGSA,A,3,02,05,07,09,13,15,18,20,27,,,,1.6,0.9,1.3") + b"".join(
    sentence(f"GPGSV,3,{page},12," + ",".join(f"{page * 4 + n},45,120,40" for n in range(4)))
    for page in (1, 2, 3)
)


def cycle(number: int, hertz: int) -> tuple[bytes, bytes]:
    """GGA, GSA and three GSV, and then the last sentence, RMC."""
    gga, rmc = epoch(number / hertz, 52.1 + number * 1e-6, 19.4).splitlines(keepends=True)
    return gga + _SATELLITES, rmc


@dataclass
class Served:
    receiver: Receiver
    pid: int
    address: tuple[str, int]
    request: bytes
    marker: bytes
    daemon: Daemon | None = None

    def subscribe(self) -> Client:
        client = Client(self.address)
        client.send(self.request)
        return client


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@contextmanager
def gnssd(**flags: Any) -> Iterator[Served]:
    with scratch() as folder, Receiver(folder / "gps0") as receiver:
        private = {f"XDG_{kind}_HOME": str(folder) for kind in ("CACHE", "DATA")}
        options = {"config": os.devnull, "gpsd": True, "popen": {"env": os.environ | private}}
        with Daemon(receiver.path, folder, **options, **flags) as daemon:
            yield Served(receiver, daemon.process.pid, daemon.address("feed"), b"", b"FIX", daemon)


@contextmanager
def gpsd() -> Iterator[Served]:
    address = "127.0.0.1", free_port()

    def listens() -> bool:
        with suppress(OSError):
            Client(address).close()
            return True
        return False

    with (
        scratch() as folder,
        Receiver(folder / "gps0") as receiver,
        program(
            "gpsd", "-N", "-n", "-b", "-S", address[1], receiver.terminal, stderr=DEVNULL
        ) as process,
    ):
        wait_for(listens, "gpsd")
        yield Served(receiver, process.pid, address, b'?WATCH={"enable":true,"json":true};', b"TPV")
