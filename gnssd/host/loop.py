"""The event loop, and the sockets that it listens on."""

import asyncio
import socket
import sys
from collections.abc import Coroutine
from typing import Any

HAS_UNIX_SOCKETS = sys.platform != "win32"


def run(main: Coroutine[Any, Any, None]) -> None:
    """Like `asyncio.run`, with the same kind of loop on every system.

    Windows's default loop closes a listener for good when one client resets its connection before
    it is accepted (CPython issue 93821). The selector loop does not. On Windows it has no
    subprocesses, and watches at most 512 sockets.
    """
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.get_loop().set_exception_handler(_report_unless_client_left)
        runner.run(main)


def _report_unless_client_left(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    if not isinstance(context.get("exception"), ConnectionResetError | ConnectionAbortedError):
        loop.default_exception_handler(context)


def allow_quick_restart(listener: socket.socket) -> None:
    """Let it bind a port whose old connections linger. Windows allows that anyway."""
    if sys.platform != "win32":  # there the option would let two programs share the port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)


def unix_socket(kind: socket.SocketKind = socket.SOCK_STREAM) -> socket.socket:
    if sys.platform == "win32":
        raise OSError("Windows has no Unix sockets; use HOST:PORT")
    return socket.socket(socket.AF_UNIX, kind)
