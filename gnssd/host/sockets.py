"""Sockets."""

import socket
import sys

HAS_UNIX_SOCKETS = sys.platform != "win32"


def allow_quick_restart(listener: socket.socket) -> None:
    """Let it bind a port whose old connections linger. Windows allows that anyway."""
    if sys.platform != "win32":  # there the option would let two programs share the port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)


def unix_socket(kind: socket.SocketKind = socket.SOCK_STREAM) -> socket.socket:
    if sys.platform == "win32":
        raise OSError("Windows has no Unix sockets; use HOST:PORT")
    return socket.socket(socket.AF_UNIX, kind)
