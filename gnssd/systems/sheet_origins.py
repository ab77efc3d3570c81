"""The origins of 1965's sheets that the user has checked against a printed corner.

They are kept in the maps folder, in a small TOML file of version 1.
"""

from pathlib import Path

from msgspec import Struct

from gnssd.errors import GnssdError, UsageError, cause, failure
from gnssd.geodesy import sheets
from gnssd.geodesy.sheets.series import INFERRED_ORIGINS
from gnssd.settings.config import read_toml
from gnssd.settings.schema import checked
from gnssd.text.files import make_lasting_folder, replacing

FILE = "sheet-origins.toml"
VERSION = 1

_MAX_CORRECTION_M = 200_000  # a few sections; more is a typing slip
_KILOMETRES_BELOW = 10_000
_HEADING = "# For each checked zone of 1965: X and Y of the north-west corner of its section 00.\n"


class _OriginsFile(Struct):
    version: int = VERSION
    zones: dict[str, tuple[int, int]] = {}


def load(maps_folder: Path) -> sheets.Origins:
    path = maps_folder / FILE
    if not path.is_file():
        return {}
    stored = checked(read_toml(path), _OriginsFile, str(path))
    if stored.version != VERSION or not set(stored.zones) <= set(map(str, INFERRED_ORIGINS)):
        raise UsageError(f"{path}: this gnssd reads version {VERSION}, with zones 1 to 5")
    return {int(zone): origin for zone, origin in stored.zones.items()}


def confirm(maps_folder: Path, name: str, north: float, west: float) -> sheets.Sheet:
    """Store the origin that puts sheet `name`'s north-west corner where it is printed.

    The corner may be in metres or in kilometres. Gives the sheet with its checked edges.
    """
    inferred = sheets.sheet_named("1965", name)
    zone = int(inferred.name[0])
    if max(abs(north), abs(west)) < _KILOMETRES_BELOW:
        north, west = north * 1000, west * 1000
    shift = north - inferred.north, west - inferred.west
    is_near = all(abs(metres) <= _MAX_CORRECTION_M for metres in shift)
    # Sections are cut at whole kilometres, so no other shift can be right.
    if not (is_near and all(abs(metres - round(metres, -3)) < 0.5 for metres in shift)):
        template = (
            "that cannot be the north-west corner of {0}; "
            "expected X {1} and Y {2}, or whole kilometres from them"
        )
        raise failure("corner-unlikely", template, inferred.name, inferred.north, inferred.west)
    x, y = INFERRED_ORIGINS[zone]
    origins = {**load(maps_folder), zone: (round(x + shift[0]), round(y + shift[1]))}
    rows = "".join(f"{zone} = {list(origin)}\n" for zone, origin in sorted(origins.items()))
    try:
        make_lasting_folder(maps_folder)
        with replacing(maps_folder / FILE) as file:
            file.write(f"{_HEADING}version = {VERSION}\n\n[zones]\n{rows}".encode())
    except OSError as error:
        raise GnssdError(f"cannot save {maps_folder / FILE}: {cause(error)}") from None
    return sheets.sheet_named("1965", name, origins)
