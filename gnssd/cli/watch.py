"""`gnssd watch`."""

import signal
from contextlib import suppress
from pathlib import Path

import click

from gnssd.cli.feed import feed_address, feed_options, listen
from gnssd.cli.options import config_option
from gnssd.cli.readout import screen
from gnssd.cli.readout.view import FeedView
from gnssd.errors import UsageError
from gnssd.settings import config


@click.command()
@click.option("--grid", metavar="NAME", help="The grid to show large.  [default: 1965]")
@feed_options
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
    address = feed_address(settings, bool(socket))
    news = listen(address)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # gives the terminal back too
    with suppress(KeyboardInterrupt):
        screen.show(FeedView(str(address), grid and grid.lower()), news, footer=[])
