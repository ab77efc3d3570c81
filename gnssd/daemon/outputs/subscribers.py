"""Connected clients. None of them can hold up the daemon, or make it grow."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import cast

from gnssd.daemon.outputs import Output
from gnssd.records import Record, Refusal, encode

MAX_SUBSCRIBERS = 128  # of each protocol; all together must stay under Windows's 512 sockets
MAX_BACKLOG = 512 * 1024  # bytes that a subscriber has not read
MAX_REQUEST = 4096  # bytes

_SOCKET_BUFFER = 128 * 1024


def error_line(message: str, end: bytes) -> bytes:
    return encode(Refusal(message), end)


class SubscriberGroup:
    """The subscribers of one protocol."""

    def __init__(self) -> None:
        self.members: dict[Subscriber, None] = {}
        # Refused, or perhaps gone for good: these give up their places to newcomers.
        self._dispensable: dict[Subscriber, None] = {}
        self._connected: set[Subscriber] = set()

    def send(self, data: bytes) -> None:
        for member in tuple(self.members):
            member.send(data)

    def admit(self, subscriber: "Subscriber") -> bool:
        if len(self._connected) >= MAX_SUBSCRIBERS:
            if not self._dispensable:
                return False
            oldest = next(iter(self._dispensable))
            oldest.transport.abort()
            self.leave(oldest)
        self._connected.add(subscriber)
        self.members[subscriber] = None
        return True

    def demote(self, subscriber: "Subscriber") -> None:
        if subscriber in self._connected:
            self._dispensable[subscriber] = None

    def leave(self, subscriber: "Subscriber") -> None:
        self._connected.discard(subscriber)
        self._dispensable.pop(subscriber, None)
        self.members.pop(subscriber, None)

    def close(self) -> None:
        for subscriber in tuple(self._connected):
            subscriber.transport.close()


class Subscriber(asyncio.Protocol):
    """A client that only listens. Protocols with requests override `data_received`."""

    line_end = b"\n"
    transport: asyncio.Transport

    def __init__(self, group: SubscriberGroup, greeting: Callable[[], bytes] = bytes) -> None:
        self._group, self._greeting = group, greeting
        self._bytes_heard = 0

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self.transport.set_write_buffer_limits(high=MAX_BACKLOG)
        with suppress(OSError):
            connection = transport.get_extra_info("socket")
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SOCKET_BUFFER)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self._group.admit(self):
            self.send(self._greeting())
        else:
            self.refuse(f"too many subscribers: the limit is {MAX_SUBSCRIBERS}")

    def send(self, data: bytes) -> None:
        if not self.transport.is_closing():
            self.transport.write(data)

    def refuse(self, message: str) -> None:
        """Say why, after the whole lines that are already on their way, and close."""
        self._group.members.pop(self, None)
        self._group.demote(self)
        self.send(error_line(message, self.line_end))
        self.transport.close()

    def pause_writing(self) -> None:
        self.refuse(f"not reading: more than {MAX_BACKLOG // 1024} kB was waiting")

    def data_received(self, data: bytes) -> None:
        self._bytes_heard += len(data)
        if self._bytes_heard > MAX_REQUEST:
            self.refuse(f"this port takes no requests, and ignores only {MAX_REQUEST} bytes")

    def eof_received(self) -> bool:
        # `nc` shuts its sending side and goes on listening; only a failed write tells it from
        # a client that has left.
        self._group.demote(self)
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self._group.leave(self)


class _Stream(Output):
    """An output whose subscribers only listen."""

    def __init__(self, greeting: Callable[[], bytes] = bytes) -> None:
        self._group, self._greeting = SubscriberGroup(), greeting

    def new_subscriber(self) -> Subscriber:
        return Subscriber(self._group, self._greeting)

    def close(self) -> None:
        self._group.close()


class Feed(_Stream):
    def publish(self, record: Record, line: bytes) -> None:
        self._group.send(line)


class NmeaPort(_Stream):
    def relay(self, chunk: bytes, sentences: bytes) -> None:
        if sentences:
            self._group.send(sentences)
