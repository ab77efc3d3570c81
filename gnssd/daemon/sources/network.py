"""NMEA from a phone, a boat's network, or a gpsd that owns the port."""

import asyncio
import socket

from gnssd.daemon.sources import Sink, SourceError
from gnssd.errors import cause
from gnssd.settings.config import Address

_CONNECT_TIMEOUT_S = 2
_GPSD_WATCH = b'?WATCH={"enable":true,"nmea":true};\n'


class _Forwarder(asyncio.Protocol, asyncio.DatagramProtocol):
    def __init__(self, sink: Sink, name: str) -> None:
        self._sink, self._name = sink, name
        self.closed = asyncio.Event()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._sink.opened(self._name)

    def data_received(self, data: bytes) -> None:
        self._sink.data(data)

    def datagram_received(self, data: bytes, addr: object) -> None:
        self._sink.data(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self.closed.set()

    async def serve(self, transport: asyncio.BaseTransport) -> None:
        try:
            await self.closed.wait()
        finally:
            transport.close()
        raise SourceError(f"{self._name} closed the connection")


class TcpSource:
    is_live = True

    def __init__(self, scheme: str, address: Address) -> None:
        self._address, self._name = address, f"{scheme}://{address}"
        self._request = _GPSD_WATCH if scheme == "gpsd" else b""

    async def stream(self, sink: Sink) -> None:
        forwarder = _Forwarder(sink, self._name)
        loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(_CONNECT_TIMEOUT_S):
                transport, _ = await loop.create_connection(lambda: forwarder, *self._address)
        except TimeoutError:
            raise SourceError(f"{self._name} does not answer") from None
        except OSError as error:
            raise SourceError(f"cannot connect to {self._name}: {cause(error)}") from None
        transport.write(self._request)
        await forwarder.serve(transport)


class UdpSource:
    """The address is this computer's own: where the datagrams are sent to."""

    is_live = True

    def __init__(self, address: Address) -> None:
        self._address, self._name = address, f"udp://{address}"

    async def stream(self, sink: Sink) -> None:
        forwarder = _Forwarder(sink, self._name)
        family = socket.AF_INET6 if ":" in self._address.host else socket.AF_INET
        try:
            transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(
                lambda: forwarder, local_addr=self._address, family=family
            )
        except OSError as error:
            raise SourceError(
                f"cannot listen at {self._name}: {cause(error)}; "
                "the address must be this computer's own, or 0.0.0.0 for all of them"
            ) from None
        await forwarder.serve(transport)
