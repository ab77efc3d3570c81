"""Options that several commands share."""

from pathlib import Path

import click

config_option = click.option(
    "--config",
    "config_file",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Settings in TOML.  [default: gnssd.toml in your configuration folder, then /etc/gnssd]",
)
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
