"""Options that several commands share.

A word means the same in every command:

    --from      the system of the coordinates that are given
    --to        the system wanted
    --grid      one grid to show a result on; --grids is a list of them
    --system    the system of calibrations that name none
    --series    a series of map sheets
    --near      a place in WGS-84 to sort by
"""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import click

from gnssd.host.files import SYSTEM_SETTINGS
from gnssd.settings.config import Config
from gnssd.vectors.choices import AXES

DEFAULTS = Config()

_Command = TypeVar("_Command", bound=Callable[..., object])


class Respelt(click.Option):
    """The help shows only its first spelling. Scripts rely on the others."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str]:
        record = super().get_help_record(ctx)
        assert record
        return f"{self.opts[0]} {self.metavar}", record[1]


def _config_option(default: str) -> Callable[[_Command], _Command]:
    return click.option(
        "--config",
        "config_file",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help=f"Settings in TOML.  [default: {default}]",
    )


_OWN_SETTINGS = "gnssd.toml in your configuration folder"
_SETTINGS = f"{_OWN_SETTINGS}, then {SYSTEM_SETTINGS}" if SYSTEM_SETTINGS else _OWN_SETTINGS

config_option = _config_option(_SETTINGS)
axes_option = click.option(
    "--axes",
    type=click.Choice(AXES),
    help="The order of a vector file's figures.  [default: as its format has it]",
)
baud_option = click.option("--baud", metavar="N", help="The serial port's rate.  [default: auto]")
grids_option = click.option(
    "--grids",
    metavar="LIST",
    help=f"The grids to give; NAME/ZONE pins a zone.  [default: {','.join(DEFAULTS.grids)}]",
)
geoid_option = click.option(
    "--geoid",
    metavar="FILE",
    help="A geoid model, as GeoTIFF or GTX, for normal heights.  [default: built-in EGM96]",
)


def daemon_options(
    settings: str = _SETTINGS,
    maps: str = "maps in the data folder",
    log: str = "log in the state folder",
) -> Callable[[_Command], _Command]:
    """The arguments are what the help gives as defaults, which differ in the demo."""
    outputs = (
        ("--feed", "HOST:PORT", "Records, as JSON lines", DEFAULTS.feed),
        ("--socket", "PATH", "The feed on a Unix socket", "gnssd.sock in the runtime folder"),
        ("--gpsd", "HOST:PORT", "gpsd's protocol", DEFAULTS.gpsd),
        ("--nmea", "HOST:PORT", "NMEA, as received or made from the fixes", DEFAULTS.nmea),
        ("--web", "HOST:PORT", "The map page", DEFAULTS.web),
        ("--maps", "DIR", "Your scans and overlays", maps),
        ("--log-dir", "DIR", "The daily log", log),
    )
    options = [
        _config_option(settings),
        grids_option,
        geoid_option,
        *(
            click.option(name, metavar=value, help=f"{text}.  [default: {default}]")
            for name, value, text, default in outputs
        ),
        click.option(
            "--open", "open_page", is_flag=True, default=None, help="Open the map in the browser."
        ),
    ]

    def add_options(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return add_options


layer_option = click.option(
    "--layer",
    "layers",
    multiple=True,
    metavar="NAME",
    help="Take only this layer of a vector file, or sheet of a workbook.  [default: all]",
)
