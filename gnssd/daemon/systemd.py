"""Telling systemd that the daemon is ready, alive or stopping (`man sd_notify`)."""

import asyncio
import os
import socket
from contextlib import suppress

from gnssd.host.sockets import unix_socket


def notify(message: str) -> None:
    """Does nothing where the daemon is not a service."""
    if not (address := os.environ.get("NOTIFY_SOCKET")):
        return
    if address.startswith("@"):  # Linux's abstract namespace
        address = "\0" + address[1:]
    with suppress(OSError), unix_socket(socket.SOCK_DGRAM) as sender:
        sender.setblocking(False)
        sender.sendto(message.encode(), address)


async def feed_watchdog() -> None:
    """Runs on the event loop, so that a daemon whose loop has hung is restarted."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    is_for_us = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
    while is_for_us and microseconds.isdecimal() and int(microseconds):
        notify("WATCHDOG=1")
        await asyncio.sleep(int(microseconds) / 1e6 / 3)
