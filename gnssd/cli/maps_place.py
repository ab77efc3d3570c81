"""`gnssd maps place`: bare scans place themselves by their sheet names."""

from pathlib import Path

import click

from gnssd.cli.options import Respelt, config_option
from gnssd.cli.output import tell
from gnssd.errors import GnssdError, UsageError, cause
from gnssd.geodesy import sheets
from gnssd.maps import bundling, folder, naming, suffixes
from gnssd.maps.placing import names, placer
from gnssd.maps.sheet import load_file, write_calibration
from gnssd.messages import Messages, fault
from gnssd.settings import config
from gnssd.systems import sheet_origins

_CURES = {
    "no-sheet-name": "give it with --sheet",
    "several-sheets": "choose with --sheet or --series",
    "no-frame": "check the name, or click its four corners on the map page",
    "no-grid": "check the name, and confirm its corners on the map page",
    "lies-sideways": "give --turn 90 if north is on the left, or --turn 270",
    "unsure-frame": "check its corners on the map page",
}


@click.command("place")
@click.argument(
    "paths", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@click.option(
    "--sheet", metavar="NAME", help="The sheet's name, where the file's does not hold it."
)
@click.option(
    "--series",
    "--system",
    cls=Respelt,
    metavar="NAME",
    help="Take only names of this series, such as 1942.",
)
@click.option(
    "--turn",
    type=click.Choice(["0", "90", "180", "270"]),
    help="Degrees clockwise that bring north to the top, as an image viewer shows the scan.",
)
@click.option("--replace", is_flag=True, help="Also place scans that have a calibration.")
@config_option
def command(
    paths: tuple[Path, ...],
    sheet: str | None,
    series: str | None,
    turn: str | None,
    replace: bool,
    config_file: Path | None,
) -> None:
    """Find the corners of bare scans, and write each one's .gnssd.toml.

    A folder stands for all the scans in it. A scan that gnssd is unsure of is left as it is, and
    the status is then 1. Confirm the corners on the map page.
    """
    settings = config.load(config_file, {})
    series = sheets.series_of(series).name if series else None
    origins = sheet_origins.load(settings.maps_path)
    images = [image for path in paths for image in _images(path, settings)]
    if not images:
        raise GnssdError(f"there are no scans in {paths[0]}")
    if sheet and len(images) > 1:
        raise UsageError("--sheet names one sheet; give one scan with it")

    placed, declined, cautions = 0, 0, Messages()
    for count, image in enumerate(images, 1):
        label = naming.plain(f"[{count}/{len(images)}] {image}" if len(images) > 1 else str(image))
        try:
            loaded = load_file(image, settings)
            if loaded.image is None:
                raise loaded.refusal()
            scan = loaded.scan
            is_told = sheet or turn
            may_replace = replace or scan.fault == "uncalibrated" or (is_told and scan.unconfirmed)
            if not may_replace:
                kept = "it has a calibration, which is kept; --replace places it anew"
                if is_told or scan.problem:
                    raise GnssdError(kept)
                click.echo(f"{label}: {kept}")
                continue
            readings = placer.readings_of(image.name, sheet or "", origins, series)
            stored_turn = (loaded.image.turn + int(turn)) % 360 if turn else None
            found = placer.place(loaded.image, readings, stored_turn)
            write_calibration(image, placer.calibration_of(found, unconfirmed=True), settings)
        except (GnssdError, OSError) as error:
            declined += 1
            why = naming.plain(_explained(error))
            tell(fault("not-placed", "not placed: {0}", why).at(file=label))
            continue
        placed += 1
        check = "its kilometre lines fit" if found.grid else "no kilometre lines were found"
        if found.grid and (turned := (placer.turn_of(found.corners) - loaded.image.turn) % 360):
            check += f" when it is turned by {turned}°"
        click.echo(f"{label}: placed as {names.full_name(found.sheet)}; {check}")
        for caution in placer.cautions(found.sheet):
            cautions.say(caution)

    for caution in cautions:
        tell(caution)
    if placed:
        click.echo(
            f"{placed} of {len(images)} placed; confirm the corners on the map page.", err=True
        )
    if declined:
        raise click.exceptions.Exit(1)


def _images(path: Path, settings: config.Config) -> list[Path]:
    if not path.is_dir():
        return [path]
    bundles = bundling.bundles(folder.walk(path.resolve(), settings.map_cache_path.resolve()))
    return [
        path / bundle.image.name
        for bundle in bundles
        if bundle.image and bundle.image.suffix in suffixes.IMAGES
    ]


def _explained(error: GnssdError | OSError) -> str:
    if isinstance(error, OSError):
        return cause(error)
    cure = _CURES.get(getattr(str(error), "code", ""))
    return f"{error}; {cure}" if cure else str(error)
