"""One connection to a caster: the request, the verdict on the reply, and then its body."""

import asyncio
import socket
import ssl
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import Future
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass, field
from typing import TypeVar

from gnssd.daemon.corrections import (
    CasterError,
    NoSuchMountpoint,
    Unreachable,
    WrongPassword,
    ntrip,
    sourcetable,
)
from gnssd.errors import Reason, cause
from gnssd.settings.servers import ServerAddress

CONNECT_TIMEOUT_S = 10.0
REPLY_TIMEOUT_S = 10.0
TABLE_TIMEOUT_S = 30.0
MAX_TABLE_BYTES = 4 * 1024 * 1024

_READ_BYTES = 2048  # so little that no fix waits long for its frames to be checked
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Caster:
    address: ServerAddress
    user: str = ""
    password: str = field(default="", repr=False)

    def no_such_mountpoint(self) -> NoSuchMountpoint:
        template = (
            "no such mountpoint: {0} at {1}; the settings, and `gnssd mountpoints`, list them"
        )
        return NoSuchMountpoint(
            Reason("no-such-mountpoint", template, self.address.path, self.address)
        )


class CasterLink:
    """Every failure of the link is a CasterError."""

    def __init__(
        self, caster: Caster, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self._caster, self._reader, self._writer = caster, reader, writer
        self._unread = b""
        self._dechunker: ntrip.Dechunker | None = None

    async def read(self) -> bytes:
        """Some more of the body, or nothing at its end."""
        while not (self._dechunker and self._dechunker.has_ended):
            data, self._unread = self._unread or await self._receive(), b""
            if not (data and self._dechunker):
                return data
            if body := self._dechunker.feed(data):
                return body
        return b""

    def send(self, data: bytes) -> None:
        """Positions are not piled up for a link that has stalled."""
        if not self._writer.is_closing() and not self._writer.transport.get_write_buffer_size():
            self._writer.write(data)

    async def request(self) -> None:
        """Returns if the caster gives what was asked for: a stream, or with no path the table."""
        caster, address = self._caster, self._caster.address
        host = str(address._replace(host=address.host.encode("idna").decode()))
        self.send(ntrip.request(host, address.path, caster.user, caster.password))
        head, self._unread = await self._read_head()
        _judge(head, caster)
        self._dechunker = ntrip.Dechunker() if head.is_chunked else None

    async def _read_head(self) -> tuple[ntrip.ReplyHead, bytes]:
        data = b""
        with suppress(TimeoutError):
            async with asyncio.timeout(REPLY_TIMEOUT_S):
                while chunk := await self._receive():
                    data += chunk
                    if parts := ntrip.split_head(data):
                        return parts
                if not data:
                    raise hung_up(self._caster.address)
        if data and (parts := ntrip.split_head(data, has_ended=True)):
            return parts
        raise CasterError(_no_answer(self._caster.address))

    async def _receive(self) -> bytes:
        await asyncio.sleep(0)  # a read that finds data waiting would not let the fixes through
        try:
            return await self._reader.read(_READ_BYTES)
        except OSError:
            raise hung_up(self._caster.address) from None


@asynccontextmanager
async def connect(caster: Caster) -> AsyncIterator[CasterLink]:
    reader, writer = await _open(caster.address)
    try:
        link = CasterLink(caster, reader, writer)
        await link.request()
        yield link
    finally:
        writer.transport.abort()  # a polite close would wait for a peer that may be out of reach


async def fetch_table(caster: Caster) -> list[sourcetable.Mountpoint]:
    """`caster.address` has no path."""
    address, table = caster.address, bytearray()
    async with connect(caster) as link:
        try:
            async with asyncio.timeout(TABLE_TIMEOUT_S):
                while chunk := await link.read():
                    table += chunk
                    if len(table) > MAX_TABLE_BYTES:
                        raise CasterError(
                            f"the table of {address} is over {MAX_TABLE_BYTES >> 20} MB long"
                        )
                    if sourcetable.END in table[-len(chunk) - len(sourcetable.END) :]:
                        return list(sourcetable.parse(bytes(table)))
        except TimeoutError:
            raise CasterError(
                f"{address} has not sent its whole table in {TABLE_TIMEOUT_S:g} s"
            ) from None
    if b"STR;" not in table:
        raise ntrip.not_ntrip()
    raise CasterError(f"{address} closed the connection before the end of its table")


def hung_up(address: ServerAddress) -> CasterError:
    return CasterError(Reason("caster-hung-up", "{0} closed the connection", address))


def _no_answer(address: ServerAddress) -> Reason:
    return Reason("caster-no-answer", "{0} does not answer", address)


def _judge(head: ntrip.ReplyHead, caster: Caster) -> None:
    address = caster.address
    if head.status == 401 and (caster.user or caster.password):
        raise WrongPassword(Reason("wrong-password", "wrong password or user for {0}", address))
    if head.status == 401:
        template = "wrong password: {0} wants one; give it in the settings"
        raise WrongPassword(Reason("no-password", template, address))
    if head.status == 403:
        template = "{0} forbids access: wrong password, or an account without this stream"
        raise WrongPassword(Reason("caster-forbids", template, address))
    if address.path and (head.status == 404 or head.is_sourcetable):
        raise caster.no_such_mountpoint()
    if head.status != 200:
        reason = Reason("caster-refuses", "{0} refuses with status {1}", address, head.status)
        raise CasterError(reason, head.retry_after_s)
    if head.is_web_page:
        template = "{0} sent a web page; check the port, or log in to Wi-Fi"
        raise CasterError(Reason("web-page", template, address))


async def _open(address: ServerAddress) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    tls = await _in_own_thread(ssl.create_default_context) if address.uses_tls else None
    with _explained(address, Unreachable):
        async with asyncio.timeout(CONNECT_TIMEOUT_S):
            connected = await _in_own_thread(
                lambda: socket.create_connection((address.host, address.port), CONNECT_TIMEOUT_S)
            )
    with _explained(address, CasterError):
        async with asyncio.timeout(REPLY_TIMEOUT_S):
            return await asyncio.open_connection(
                sock=connected, ssl=tls, server_hostname=address.host if tls else None
            )


@contextmanager
def _explained(address: ServerAddress, failure: type[CasterError]) -> Iterator[None]:
    try:
        yield
    except TimeoutError:
        raise failure(_no_answer(address)) from None
    except ssl.SSLCertVerificationError as error:
        template = "the certificate of {0} is not trusted: {1}"
        raise failure(
            Reason("caster-certificate", template, address, error.verify_message)
        ) from None
    except ssl.SSLError:
        raise failure(Reason("caster-no-tls", "{0} does not speak TLS", address)) from None
    except socket.gaierror:
        template = "cannot find {0}; is there a network?"
        raise failure(Reason("caster-unknown", template, address.host)) from None
    except OSError as error:
        template = "cannot connect to {0}: {1}"
        raise failure(Reason("caster-unreachable", template, address, cause(error))) from None


async def _in_own_thread(work: Callable[[], _Result]) -> _Result:
    """Without coverage a name lookup hangs. In asyncio's pool it would hold up our exit."""
    outcome: Future[_Result] = Future()

    def run() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(outcome)
