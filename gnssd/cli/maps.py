"""`gnssd maps`: the scans of a folder, placing them, and the pixel of a position."""

from pathlib import Path

import click

from gnssd import records
from gnssd.cli import maps_place
from gnssd.cli.options import config_option
from gnssd.errors import CoordinateError, GnssdError, UsageError
from gnssd.maps import folder, listing, naming, sheet
from gnssd.maps.calibration.systems import check_settings
from gnssd.maps.images import raster
from gnssd.maps.overlays.listing import overlay_described, overlays_in
from gnssd.settings import config
from gnssd.text.angles import parse_degrees

_system_option = click.option(
    "--system", metavar="NAME", help="The system of calibrations that name none, as in 1965/4."
)
_datum_option = click.option(
    "--datum", metavar="NAME", help="What an unknown datum stands for: wgs84 or krasowski."
)


def _settings(file: Path | None, system: str | None, datum: str | None) -> config.Config:
    settings = config.load(file, {"map_system": system, "map_datum": datum})
    check_settings(settings)
    return settings


@click.group()
def command() -> None:
    """List or place scanned maps, or find a position on one."""


command.add_command(maps_place.command)


@command.command("list", short_help="Show each scan and overlay, or why it cannot be used.")
@click.argument("directory", metavar="[DIR]", required=False, type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="One JSON object for each scan or overlay.")
@_system_option
@_datum_option
@config_option
def list_scans(
    directory: Path | None,
    as_json: bool,
    system: str | None,
    datum: str | None,
    config_file: Path | None,
) -> None:
    """Show each scan's system, scale and residuals, and each overlay, or why it cannot be used.

    DIR is the daemon's maps folder unless given. Its subfolders are searched too.
    """
    settings = _settings(config_file, system, datum)
    if directory and not directory.is_dir():
        raise GnssdError(f"{directory} is not a folder; name the one that holds the scans")
    root = directory or settings.maps_path
    bundles = folder.bundles(folder.walk(root.resolve(), settings.map_cache_path.resolve()))
    usable = 0
    for bundle in bundles:
        scan = sheet.load(bundle, settings).scan
        usable += scan.problem is None
        click.echo(records.encode(scan, b"") if as_json else "\n".join(listing.described(scan)))
    total = len(bundles)
    for overlay in overlays_in(root, settings):
        total, usable = total + 1, usable + (overlay.problem is None)
        click.echo(records.encode(overlay, b"") if as_json else overlay_described(overlay))
    if total:
        click.echo(f"{usable} of {total} can be used.", err=True)
    else:
        click.echo(f"There are no scans in {root}; put scanned maps there.", err=True)
    if not raster.is_installed():
        click.echo(f"To read GeoTIFF tags and to see the maps, {raster.INSTALL}", err=True)


@command.command(context_settings={"ignore_unknown_options": True})  # -33.9 is no option
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("lat")
@click.argument("lon")
@_system_option
@_datum_option
@config_option
def locate(
    file: Path, lat: str, lon: str, system: str | None, datum: str | None, config_file: Path | None
) -> None:
    """Print the COLUMN and ROW of a WGS-84 position on a scan.

    FILE is the scan or its calibration. Pixels count from the top-left corner of the top-left
    pixel, whose centre is 0.5 0.5.
    """
    try:
        position = parse_degrees(lat, "lat"), parse_degrees(lon, "lon")
    except CoordinateError as error:
        raise UsageError(str(error)) from None
    if abs(position[0]) > 90 or abs(position[1]) > 180:
        raise UsageError("LAT must lie between -90° and 90°, and LON between -180° and 180°")
    found = sheet.load_file(file, _settings(config_file, system, datum))
    column, row = found.pixel_at(*position)
    scan, placement = found.scan, found.placed()
    width, height = placement.size
    if not (-1 <= column <= width + 1 and -1 <= row <= height + 1):
        off = f"it would be at column {column:.0f}, row {row:.0f} of {width:g} × {height:g}"
        raise GnssdError(f"the position is outside {scan.name}: {off}")
    for warning in filter(None, [scan.problem, *(scan.fit.warnings if scan.fit else [])]):
        click.echo(naming.plain(f"gnssd: {scan.name}: {warning}"), err=True)
    click.echo(f"{column:z.2f} {row:z.2f}")
