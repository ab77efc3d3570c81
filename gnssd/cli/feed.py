"""A running daemon's feed, for the commands that read it."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import click

from gnssd import client
from gnssd.cli.options import DEFAULTS
from gnssd.errors import UsageError
from gnssd.records import Fix, Record, Status
from gnssd.settings.config import Config

News = queue.Queue[Record | OSError | None]  # an error is an outage, and None the end

_Command = TypeVar("_Command", bound=Callable[..., object])
_POSITION_WAIT_S = 2.5


def feed_options(command: _Command) -> _Command:
    feed = click.option(
        "--feed", metavar="HOST:PORT", help=f"The daemon's feed.  [default: {DEFAULTS.feed}]"
    )
    socket = click.option(
        "--socket", metavar="PATH", help="The daemon's Unix socket, instead of --feed."
    )
    return feed(socket(command))


def feed_address(settings: Config, wants_socket: bool) -> str | Path:
    tcp = None if wants_socket else settings.address("feed")
    address = str(tcp) if tcp else settings.socket_path
    if address is None:
        raise UsageError("the feed and the socket are both off; give --feed or --socket")
    return address


def listen(address: str | Path) -> News:
    """A queue that a thread keeps filling, so that its reader can wait with a timeout."""
    news = News(maxsize=100)

    def follow() -> None:
        for item in client.follow(address):
            news.put(item)

    threading.Thread(target=follow, daemon=True).start()
    return news


def first_position(settings: Config, wants_socket: bool) -> tuple[float, float] | None:
    """Latitude and longitude, if a daemon is running and has a fix."""
    deadline = time.monotonic() + _POSITION_WAIT_S
    with suppress(UsageError, queue.Empty):
        news = listen(feed_address(settings, wants_socket))
        while (left_s := deadline - time.monotonic()) > 0:
            item = news.get(timeout=left_s)
            if isinstance(item, Fix) and item.lat is not None and item.lon is not None:
                return None if item.is_suspect else (item.lat, item.lon)
            if isinstance(item, OSError) or (isinstance(item, Status) and item.state == "lost"):
                break
    return None
