"""A receiver on the network: a phone, a boat's network, or a gpsd that owns the port."""

import asyncio
import socket

from gnssd.daemon.sources import ReadOnlySource, Sink, SourceError
from gnssd.errors import Reason, cause
from gnssd.settings.config import Address

_CONNECT_TIMEOUT_S = 2
_SEND_BUFFER = 4096  # bytes; corrections that wait in a larger one arrive too old to use
# "raw" passes on the receiver's own sentences, where "nmea" would add some that gpsd makes up.
_GPSD_WATCH = b'?WATCH={"enable":true,"json":true,"raw":1};\n'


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
        raise SourceError(Reason("connection-closed", "{0} closed the connection", self._name))


class TcpSource:
    is_live = True

    def __init__(self, scheme: str, address: Address) -> None:
        self._address, self._name = address, f"{scheme}://{address}"
        self._request = _GPSD_WATCH if scheme == "gpsd" else b""
        self.is_writable = scheme == "tcp"
        self._transport: asyncio.Transport | None = None

    def write(self, data: bytes) -> int:
        transport = self._transport if self.is_writable else None
        if not transport or transport.is_closing() or transport.get_write_buffer_size():
            return 0
        transport.write(data)
        return len(data)

    async def stream(self, sink: Sink) -> None:
        forwarder = _Forwarder(sink, self._name)
        loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(_CONNECT_TIMEOUT_S):
                transport, _ = await loop.create_connection(lambda: forwarder, *self._address)
        except TimeoutError:
            raise SourceError(Reason("source-mute", "{0} does not answer", self._name)) from None
        except OSError as error:
            raise SourceError(
                Reason("source-unreachable", "cannot connect to {0}: {1}", self._name, cause(error))
            ) from None
        connection = transport.get_extra_info("socket")
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
        self._transport = transport
        transport.write(self._request)
        await forwarder.serve(transport)


class UdpSource(ReadOnlySource):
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
            template = (
                "cannot listen at {0}: {1}; "
                "the address must be this computer's own, or 0.0.0.0 for all of them"
            )
            raise SourceError(
                Reason("not-our-address", template, self._name, cause(error))
            ) from None
        await forwarder.serve(transport)
