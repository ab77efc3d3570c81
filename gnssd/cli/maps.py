"""`gnssd maps`: the scans of a folder, placing them, and the pixel of a position."""

from pathlib import Path, PurePosixPath

import click

from gnssd import records
from gnssd.cli import maps_place
from gnssd.cli.options import config_option
from gnssd.cli.output import tell
from gnssd.errors import CoordinateError, GnssdError, UsageError
from gnssd.maps import bundling, folder, naming, sheet
from gnssd.maps.calibration.systems import check_settings
from gnssd.maps.images import raster
from gnssd.maps.model import Scan, ScanFit
from gnssd.maps.overlays.finding import find_overlays
from gnssd.maps.overlays.model import Overlay
from gnssd.maps.suffixes import OVERLAY_SIDECAR
from gnssd.messages import Level, counted
from gnssd.settings import config
from gnssd.text.angles import parse_degrees

_MOST_LAYERS_NAMED = 12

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
    bundles = bundling.bundles(folder.walk(root.resolve(), settings.map_cache_path.resolve()))
    usable = 0
    for bundle in bundles:
        scan = sheet.load(bundle, settings).scan
        usable += scan.problem is None
        click.echo(records.encode(scan, b"") if as_json else "\n".join(described(scan)))
    total = len(bundles)
    for file in find_overlays(root, settings):
        from gnssd.maps.overlays.loading import load  # a folder of scans alone needs no GDAL

        overlay = load(file, settings)
        if not (overlay.features or overlay.problem):
            continue
        total, usable = total + 1, usable + (overlay.problem is None)
        click.echo(records.encode(overlay, b"") if as_json else _overlay_described(overlay))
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
    for message in scan.messages():
        tell(message.at(file=scan.name))
    click.echo(f"{column:z.2f} {row:z.2f}")


def described(scan: Scan) -> list[str]:
    has_title = scan.title != PurePosixPath(scan.name).stem
    lines = [f"{scan.name}  ({scan.title})" if has_title else scan.name]
    if scan.problem:
        lines.append(f"  cannot be used: {scan.problem}")
    if scan.sheet:
        lines.append(f"  sheet {scan.sheet}")
    if scan.unconfirmed:
        lines.append("  unconfirmed: check its corners on the map page")
    if shift := scan.shift:
        lines.append(
            f"  shifted by 'I am here': {shift.north:z.1f} m north, {shift.east:z.1f} m east"
        )
    if fit := scan.fit:
        facts = [fit.system]
        if fit.grid and fit.grid != fit.system:
            facts.append(f"printed grid {fit.grid}")
        if fit.scale:
            facts.append(f"1:{fit.scale:,}".replace(",", " "))
        facts += [f"{fit.metres_per_pixel:.2f} m/px", f"from {scan.calibrated_by}"]
        lines += [f"  {', '.join(facts)}", *_residuals(fit)]
    return lines + [f"  {message}" for message in scan.messages() if message.level != Level.FAULT]


def _residuals(fit: ScanFit) -> list[str]:
    if not fit.residuals:
        return ["  no residuals: the file gives a transform, not points"]
    rms = "unchecked" if fit.rms_metres is None else f"RMS {fit.rms_metres:.1f} m"
    return [f"  residuals of the {fit.method} fit: {rms}"] + [
        f"    point {point.name:>2} {point.metres:7.1f} m {point.pixels:6.1f} px"
        + ("" if point.used else "  (left out)")
        for point in fit.residuals
    ]


def _overlay_described(overlay: Overlay) -> str:
    if overlay.problem:
        lines = [f"cannot be used: {overlay.problem}"]
        if overlay.needs_system:
            fits = " or ".join(overlay.system_choices) or "no Polish system"
            sidecar = overlay.name + OVERLAY_SIDECAR
            lines.append(f"it fits {fits}; choose on the map page, or in {sidecar}")
    else:
        lines = [f"overlay, {overlay.system}, {counted(overlay.features, 'feature')}"]
        lines += [naming.plain(str(message)) for message in overlay.warnings]
        if 1 < len(overlay.layers) <= _MOST_LAYERS_NAMED:
            lines.insert(1, "layers: " + ", ".join(layer.name for layer in overlay.layers))
    return "\n  ".join([overlay.name, *lines])
