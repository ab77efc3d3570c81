"""`demo --rtk`: a simulated caster and rover on loopback, with the real daemon between them."""

import asyncio
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from gnssd.daemon.corrections.rtcm import RtcmFramer, framed
from gnssd.demo import rover, wire
from gnssd.field import waypoints
from gnssd.geodesy.numeric import FLOAT
from gnssd.settings.config import Config
from gnssd.systems import geoids

_MOUNTPOINT = "SIMULATED"
_TABLE = (
    f"STR;{_MOUNTPOINT};Simulated base;RTCM 3.2;4095(1);2;GPS;demo;POL;51.35;18.05;1\r\n"
    "ENDSOURCETABLE\r\n"
).encode()
# Message 4095 is a maker's own, so no real receiver would take this for a correction.
_FRAME = framed(b"\xff\xf0simulated by gnssd")
_FRAME_INTERVAL_S = 1


class RtkScene:
    def __init__(self, caster: socket.socket, receiver: socket.socket) -> None:
        self._caster, self._receiver = caster, receiver
        self.settings: dict[str, object] = {
            "source": f"tcp://127.0.0.1:{receiver.getsockname()[1]}",
            "ntrip": f"ntrip://127.0.0.1:{caster.getsockname()[1]}/{_MOUNTPOINT}",
            "mqtt": "off",  # a fleet would take these RTK fixes for real ones
            "altitude": "msl",
            "remove_plate_drift": False,
            "national_frame_qualities": ("rtk-fixed", "rtk-float"),
            "ntrip_frame": "national",
        }

    async def play(self, config: Config) -> None:
        stones = rover.stones()
        waypoints.add_all(config.waypoints_path, stones)
        separation_m = geoids.load(config.geoid).separation(FLOAT, stones[0].lat, stones[0].lon)
        line = _RoverLine(rover.Rover(separation_m), config.waypoints_path)
        loop = asyncio.get_running_loop()
        servers = [
            await loop.create_server(_SimulatedCaster, sock=self._caster),
            await loop.create_server(lambda: line, sock=self._receiver),
        ]
        try:
            await wire.drive(line.send, line.epoch)
        finally:
            for server in servers:
                server.close()


@contextmanager
def scene() -> Iterator[RtkScene]:
    loopback = "127.0.0.1", 0
    with socket.create_server(loopback) as caster, socket.create_server(loopback) as receiver:
        yield RtkScene(caster, receiver)


class _RoverLine(asyncio.Protocol):
    """The rover's port. It is RTK only while frames come through it."""

    def __init__(self, walker: rover.Rover, waypoints_path: Path) -> None:
        self._rover, self._waypoints_path = walker, waypoints_path
        self._stored_bytes = waypoints_path.stat().st_size
        self._framer = RtcmFramer()
        self._transport: asyncio.WriteTransport | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.WriteTransport)
        self._transport = transport

    def data_received(self, data: bytes) -> None:
        if self._framer.feed(data):
            self._rover.take_correction()

    def send(self, data: bytes) -> None:
        if self._transport and not self._transport.is_closing():
            self._transport.write(data)

    def epoch(self, moment: datetime, elapsed_s: float) -> bytes:
        with suppress(OSError):
            before, self._stored_bytes = self._stored_bytes, self._waypoints_path.stat().st_size
            if self._stored_bytes > before:  # the stone has been measured
                self._rover.leave_stone()
        return self._rover.epoch(moment, elapsed_s)


class _SimulatedCaster(asyncio.Protocol):
    """Like ASG-EUPOS, it is silent until it has a GGA."""

    _transport: asyncio.WriteTransport
    _is_streaming = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.WriteTransport)
        self._transport = transport

    def data_received(self, data: bytes) -> None:
        if data.startswith(f"GET /{_MOUNTPOINT} ".encode()):
            self._transport.write(b"ICY 200 OK\r\n")
        elif data.startswith(b"GET "):
            self._transport.write(b"SOURCETABLE 200 OK\r\n\r\n" + _TABLE)
            self._transport.close()
        elif b"GGA," in data and not self._is_streaming:
            self._is_streaming = True
            self._stream()

    def _stream(self) -> None:
        if not self._transport.is_closing():
            self._transport.write(_FRAME)
            asyncio.get_running_loop().call_later(_FRAME_INTERVAL_S, self._stream)
