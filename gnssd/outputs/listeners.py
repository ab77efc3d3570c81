"""Claiming the sockets that the daemon listens on. They are bound here, and listen later."""

import errno
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gnssd.config import Address
from gnssd.errors import GnssdError, cause
from gnssd.files import make_private_folder


class AddressInUse(GnssdError):
    pass


def bind_tcp(address: Address, flag: str) -> socket.socket:
    try:
        family, *_, place = socket.getaddrinfo(*address, type=socket.SOCK_STREAM)[0]
        listener = socket.socket(family)
        try:
            if sys.platform != "win32":  # there it would let two programs share the port
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind(place)
        except OSError:
            listener.close()
            raise
    except UnicodeError:
        raise GnssdError(f"--{flag}: '{address.host}' is not a host name") from None
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise AddressInUse(
                f"{address} is already in use; is another gnssd running? "
                f"Stop it, or give --{flag} another port or 'off'"
            ) from None
        raise GnssdError(f"--{flag}: cannot listen on {address}: {cause(error)}") from None
    return listener


@contextmanager
def bind_unix(path: Path) -> Iterator[socket.socket]:
    """A socket open to its owner and group only, whose file is removed on leaving."""
    with socket.socket(socket.AF_UNIX) as listener:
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
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        if probe.connect_ex(str(path)) != errno.ECONNREFUSED:
            raise AddressInUse(f"another gnssd is already running on {path}; stop it first")
    path.unlink()
