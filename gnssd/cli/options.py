"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import click

config_option = click.option(
    "--config",
    "config_file",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Settings in TOML.  [default: gnssd.toml in your configuration folder, then /etc/gnssd]",
)
baud_option = click.option("--baud", metavar="N", help="The serial port's rate.  [default: auto]")
grids_option = click.option(
    "--grids",
    metavar="LIST",
    help="Grids in each record; NAME/ZONE pins a zone.  [default: 1942,1965,1992,2000,utm]",
)
geoid_option = click.option(
    "--geoid",
    metavar="FILE",
    help="A geoid model, as GeoTIFF or GTX, for normal heights.  [default: built-in EGM96]",
)

_open_option = click.option(
    "--open", "open_page", is_flag=True, default=None, help="Open the map page in the browser."
)

_Command = TypeVar("_Command", bound=Callable[..., None])

_OUTPUTS = (
    ("--feed", "HOST:PORT", "Records, as JSON lines.  [default: 127.0.0.1:2965]"),
    ("--socket", "PATH", "The feed on a Unix socket.  [default: gnssd.sock in the runtime folder]"),
    ("--gpsd", "HOST:PORT", "gpsd's protocol.  [default: 127.0.0.1:2947]"),
    ("--nmea", "HOST:PORT", "The receiver's checked sentences.  [default: off]"),
    ("--web", "HOST:PORT", "The map page.  [default: 127.0.0.1:2992]"),
    ("--maps", "DIR", "Your scanned maps.  [default: maps in the data folder]"),
    ("--log-dir", "DIR", "The daily log.  [default: log in the state folder]"),
)


def daemon_options(command: _Command) -> _Command:
    outputs = [click.option(name, metavar=value, help=text) for name, value, text in _OUTPUTS]
    for option in reversed([config_option, grids_option, geoid_option, *outputs, _open_option]):
        command = option(command)
    return command
