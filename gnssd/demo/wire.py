"""The line from the simulated receiver to the daemon, and the clock that drives it."""

import asyncio
import os
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from gnssd.demo import simulator
from gnssd.host.ports import pseudo_terminal

_INTERVAL_S = 0.5

Send = Callable[[bytes], object]


@contextmanager
def wire() -> Iterator[tuple[str, Send]]:
    """A SOURCE for the daemon, and the way to send to it: a pseudo-terminal if there are any."""
    if not (terminal := pseudo_terminal()):
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            host, port = probe.getsockname()
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            yield f"udp://{host}:{port}", lambda data: sender.sendto(data, (host, port))
        return
    master, slave, name = terminal
    try:
        yield name, lambda data: os.write(master, data)
    finally:
        os.close(slave)
        os.close(master)


async def drive(send: Send, epoch: Callable[[datetime, float], bytes] = simulator.epoch) -> None:
    """`epoch` is given the time, and the seconds since the start."""
    first = tick = int(time.time() / _INTERVAL_S)
    while True:
        moment = datetime.fromtimestamp(tick * _INTERVAL_S, UTC)
        with suppress(OSError):  # like a real receiver, it does not mind whether anyone listens
            send(epoch(moment, (tick - first) * _INTERVAL_S))
        await asyncio.sleep(_INTERVAL_S - time.time() % _INTERVAL_S)
        tick = round(time.time() / _INTERVAL_S)
