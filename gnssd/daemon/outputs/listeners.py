"""Claiming the sockets that the daemon listens on. They are bound here, and listen later."""

import asyncio
import errno
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gnssd.errors import GnssdError, cause
from gnssd.host.sockets import allow_quick_restart, unix_socket
from gnssd.settings.config import Address
from gnssd.text.files import make_private_folder


class AddressInUse(GnssdError):
    pass


def bind_tcp(address: Address, flag: str) -> socket.socket:
    try:
        family, *_, place = socket.getaddrinfo(*address, type=socket.SOCK_STREAM)[0]
        listener = socket.socket(family)
        try:
            allow_quick_restart(listener)
            listener.bind(place)
        except OSError:
            listener.close()
            raise
    except UnicodeError:
        raise GnssdError(f"--{flag}: '{address.host}' is not a host name") from None
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise _in_use(address, f"--{flag}") from None
        cure = "; the port is reserved, so choose another" if error.errno == errno.EACCES else ""
        raise GnssdError(f"--{flag}: cannot listen on {address}: {cause(error)}{cure}") from None
    return listener


async def listen(
    listener: socket.socket, protocol: Callable[[], asyncio.Protocol]
) -> asyncio.Server:
    try:
        return await asyncio.get_running_loop().create_server(protocol, sock=listener, backlog=256)
    except OSError as error:  # two that start together can both bind a port, but not both listen
        if error.errno == errno.EADDRINUSE:
            raise _in_use(Address(*listener.getsockname()[:2]), "this one") from None
        raise GnssdError(f"cannot listen: {cause(error)}") from None


def _in_use(address: Address, what: str) -> AddressInUse:
    return AddressInUse(
        f"{address} is already in use; is another gnssd running? "
        f"Stop it, or give {what} another port or 'off'"
    )


@contextmanager
def bind_unix(path: Path) -> Iterator[socket.socket]:
    """A socket open to its owner and group only, whose file is removed on leaving."""
    with unix_socket() as listener:
        try:
            make_private_folder(path.parent)
            _remove_if_stale(path)
            listener.bind(str(path))
            path.chmod(0o660)  # nobody can connect before it listens
        except OSError as error:
            raise GnssdError(
                f"cannot make the socket {path}: {cause(error)}; try another --socket"
            ) from None
        try:
            yield listener
        finally:
            with suppress(OSError):
                path.unlink()


def _remove_if_stale(path: Path) -> None:
    if not os.path.lexists(path):
        return
    if not path.is_socket():
        raise GnssdError(f"{path} exists and is not a socket; give --socket another path")
    # A stream would also be refused by a daemon that is still starting; a datagram tells the two
    # apart, as any socket that is bound there answers "wrong type".
    with unix_socket(socket.SOCK_DGRAM) as probe:
        if probe.connect_ex(str(path)) != errno.ECONNREFUSED:
            raise AddressInUse(f"another gnssd is already running on {path}; stop it first")
    path.unlink()
