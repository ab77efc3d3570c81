"""Reading a running daemon's feed."""

import os
import socket
import time
from collections.abc import Generator, Iterator

from gnssd import records
from gnssd.host.sockets import unix_socket
from gnssd.records import Fix, Record
from gnssd.settings.config import Address

DEFAULT_ADDRESS = "127.0.0.1:2965"

_RETRY_S = 0.5
_CONNECT_TIMEOUT_S = 2
_MAX_LINE = 1 << 20


def subscribe(
    address: str | os.PathLike[str] = DEFAULT_ADDRESS, *, stale_on_loss: bool = False
) -> Generator[Fix, None, None]:
    """Every FIX of a daemon's feed, for ever: it waits for the daemon, and reconnects.

    `address` is `HOST:PORT`, or the path of the Unix socket. Check `fix.mode`: at 1 the receiver
    has no fix, and the record has no coordinates and no grids. With `stale_on_loss`, losing the
    daemon itself also yields such a record, flagged `stale` and with `seq` 0.
    """
    is_live = False
    for record in follow(address):
        if isinstance(record, Fix):
            is_live = True
            yield record
        elif isinstance(record, OSError) and is_live and stale_on_loss:
            is_live = False
            yield Fix(v=records.VERSION, seq=0, mode=1, flags=["stale"])


def follow(address: str | os.PathLike[str]) -> Iterator[Record | OSError]:
    """Records of every known class, and the error each time that the daemon cannot be reached."""
    while True:
        try:
            with _connect(address) as connection, connection.makefile("rb") as lines:
                while line := lines.readline(_MAX_LINE):
                    if record := records.decode(line):
                        yield record
            yield ConnectionError("it closed the connection")
        except OSError as error:
            yield error
        time.sleep(_RETRY_S)


def tcp_address(address: str | os.PathLike[str]) -> Address | None:
    """None for a socket's path."""
    is_path = not isinstance(address, str) or "/" in address or address.endswith(".sock")
    return None if is_path else Address.parse(str(address))


def _connect(address: str | os.PathLike[str]) -> socket.socket:
    if tcp := tcp_address(address):
        connection = socket.create_connection(tcp, _CONNECT_TIMEOUT_S)
        connection.settimeout(None)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        return connection
    connection = unix_socket()
    try:
        connection.connect(os.fspath(address))
    except OSError:
        connection.close()
        raise
    return connection
