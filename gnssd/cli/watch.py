"""`gnssd watch`."""

import signal
import threading
from contextlib import suppress
from pathlib import Path

import click

from gnssd import client
from gnssd.cli.options import config_option
from gnssd.cli.readout import screen
from gnssd.cli.readout.view import View
from gnssd.errors import UsageError
from gnssd.settings import config


@click.command()
@click.option("--grid", metavar="NAME", help="The grid to show large.  [default: 1965]")
@click.option("--feed", metavar="HOST:PORT", help="The daemon's feed.  [default: 127.0.0.1:2965]")
@click.option("--socket", metavar="PATH", help="The daemon's Unix socket, instead of --feed.")
@config_option
def command(
    grid: str | None, feed: str | None, socket: str | None, config_file: Path | None
) -> None:
    """Show a running daemon's position until Ctrl-C. Piped, it prints a line for each fix."""
    if grid and "/" in grid:
        raise UsageError(
            f"the daemon picks the zone; pin it there, with `gnssd run --grids {grid}`"
        )
    settings = config.load(config_file, {"feed": feed, "socket": socket})
    tcp = None if socket else settings.address("feed")
    address = str(tcp) if tcp else settings.socket_path
    if address is None:
        raise UsageError("the feed and the socket are both off; give --feed or --socket")
    news = screen.News(maxsize=100)

    def listen() -> None:
        for item in client.follow(address):
            news.put(item)

    threading.Thread(target=listen, daemon=True).start()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # gives the terminal back too
    with suppress(KeyboardInterrupt):
        screen.show(View(str(address), grid and grid.lower()), news, footer=[])
