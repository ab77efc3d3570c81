"""Geoid models: the built-in EGM96, and the user's GeoTIFF or GTX file."""

from pathlib import Path
from typing import BinaryIO

from gnssd.errors import UsageError, cause
from gnssd.geodesy.geoid import LIMIT_M, Geoid, Lattice
from gnssd.systems.geoids import geotiff, gtx, tiff

__all__ = ["Geoid", "load"]

BUILT_IN = Path(__file__).with_name("egm96.tif")


def load(setting: str) -> Geoid:
    """The model called `egm96`, or the one in the file at that path."""
    if setting.lower() == "egm96":
        return Geoid("EGM96", geotiff.read(BUILT_IN.read_bytes())[0])
    path = Path(setting).expanduser()
    try:
        with path.open("rb") as file:
            return read(file, path.stem)
    except OSError as error:
        raise UsageError(f"cannot read the geoid model {path}: {cause(error)}") from None
    except UsageError as error:
        raise UsageError(f"cannot use {path} as a geoid model: {error}") from None


def read(file: BinaryIO, stem: str) -> Geoid:
    head = file.read(gtx.HEADER.size)
    if head.startswith(tiff.SIGNATURES):
        lattices, heights = geotiff.read(head + file.read())
    else:
        lattices, heights = [gtx.read(head, file)], ""
    for lattice in lattices:
        _check(lattice)
    # The name tells users which heights they get, so it names them even if the file was renamed.
    name = stem.removeprefix("pl_gugik_")
    return Geoid(name if heights.lower() in name.lower() else f"{name} ({heights})", lattices)


def _check(lattice: Lattice) -> None:
    last_lat = lattice.first_lat + (lattice.rows - 1) * lattice.lat_step
    in_degrees = (
        abs(lattice.first_lat) <= 91
        and abs(last_lat) <= 91
        and abs(lattice.first_lon) <= 361
        and abs(lattice.lat_step) > 1e-7
        and 1e-7 < lattice.lon_step * (lattice.columns - 1) <= 361
    )
    if min(lattice.rows, lattice.columns) < 2 or not in_degrees:
        raise UsageError("its nodes are not a grid of latitude and longitude in degrees")
    sample = lattice.nodes[:: 1 + len(lattice.nodes) // 9973]
    sizes = [abs(n * lattice.scale + lattice.offset) for n in sample if n != lattice.nodata]
    # Files also mark empty nodes with 9999 and the like, without saying so.
    if any(LIMIT_M < size < 999 for size in sizes) or not any(size <= LIMIT_M for size in sizes):
        raise UsageError(f"its values are not geoid heights, which lie within ±{LIMIT_M} m")
