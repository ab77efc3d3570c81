"""`gnssd proj`: a system for PROJ, GDAL and QGIS."""

from pathlib import Path

import click

from gnssd.cli.options import config_option
from gnssd.cli.output import opened, tell
from gnssd.errors import UsageError
from gnssd.geodesy import outlines
from gnssd.geodesy.system import Grid
from gnssd.messages import note
from gnssd.settings import config
from gnssd.systems.lookup import find_system
from gnssd.systems.proj import strings
from gnssd.systems.proj.shift_grid import WRITERS, shift_grid


@click.command()
@click.argument("name", metavar="SYSTEM")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="GRID",
    help="For 1965-emp: the .tif or .gsb to write. The string names it, so leave it there.",
)
@config_option
def command(name: str, output: Path | None, config_file: Path | None) -> None:
    """Print the PROJ string of a system, for QGIS and GDAL.

    \b
      gnssd proj 1942/4
      gnssd proj 1965-emp/4 -o 1965-emp-4.tif
    """
    system = find_system(name, config.load(config_file))
    zone = strings.empirical_zone(system)
    if zone is None:
        if output:
            raise UsageError(f"only 1965-emp has a grid; leave -o out for {system.label}")
        click.echo(strings.proj_string(system))
        for caution in strings.cautions(system):
            tell(caution)
        return

    if not (output and output.suffix.lower() in WRITERS):
        example = f"-o 1965-emp-{zone}.tif"
        raise UsageError(f"{system.label} needs a grid; name a .tif or a .gsb, as in {example}")
    assert isinstance(system, Grid)
    string = strings.proj_string(system, output.absolute())
    content = WRITERS[output.suffix.lower()](shift_grid(system, zone))
    with opened(output) as file:
        file.write(content)
    click.echo(string)
    text = "the grid holds at sea level, and up to {0} km outside zone {1}"
    tell(note("proj-grid-holds", text, outlines.NEAR_KM, zone))
