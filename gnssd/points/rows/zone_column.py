"""A list's zone column."""

import re
from functools import lru_cache

from gnssd.errors import UsageError, bad_coordinates
from gnssd.geodesy import catalog
from gnssd.geodesy.system import Grid, System, Zoned
from gnssd.points.layout.names import ROMAN
from gnssd.text.angles import quoted

_UTM = re.compile(r"0?(\d\d?) ?(north|south|[c-hj-np-x]?)", re.IGNORECASE)
_BAND_S = (3_540_000, 4_440_000)  # northings from 32° to 40° N


def needs_column(system: System) -> bool:
    """Whether coordinates alone can leave the zone in doubt, as those of 1965 do near a border."""
    return isinstance(system, Zoned) and system.name.startswith(("utm", "1965"))


def write_zone(system: System, key: int, has_header: bool) -> str:
    """Without a header above it, a zone must not look like a height."""
    if system.name == "utm":
        return f"{abs(key)}{'n' if key > 0 else 's'}"
    return str(key) if has_header else f"{system.name}/{key}"


def read_zone(system: System, zone: str, hemisphere: str, northing: float) -> int:
    """The key of a row's zone, or 0 where the row and its system leave it to the coordinates."""
    pinned = system if isinstance(system, Grid) else None
    if not zone and not (pinned and hemisphere):
        if isinstance(system, Zoned) and not system.key_of:
            raise bad_coordinates("zone-missing", "the zone is missing")
        return 0
    name, _, spelt = (zone or str(pinned and pinned.zone)).rpartition("/")
    if system.name == "utm" and (parts := _UTM.fullmatch(spelt)):
        if hemisphere.lower() in ("n", "s", "north", "south") and not parts[2]:
            letter = hemisphere[0].lower()
        elif hemisphere and not (parts[2] or len(hemisphere) == 1):
            template = "{0} is not a hemisphere; write N or S"
            raise bad_coordinates("not-a-hemisphere", template, quoted(hemisphere))
        else:
            letter = _hemisphere(parts[2] or hemisphere, name, pinned, northing)
        spelt = parts[1] + letter
    grid = _found(f"{system.name}/{ROMAN.get(spelt.lower(), spelt)}")
    if not isinstance(grid, Grid) or not grid.zone or name.lower()[:4] not in ("", system.name[:4]):
        raise bad_coordinates("not-a-zone", "{0} is not a zone of {1}", quoted(zone), system.name)
    if pinned and grid.label != pinned.label:
        template = "the row is in {0}, but --from says {1}"
        raise bad_coordinates("row-in-other-zone", template, grid.label, pinned.label)
    return grid.key


@lru_cache(maxsize=256)
def _found(name: str) -> System | None:
    try:
        return catalog.find(name)
    except UsageError:
        return None


def _hemisphere(letter: str, name: str, pinned: Grid | None, northing: float) -> str:
    """`n` or `s`, from a hemisphere's letter or a latitude band's."""
    is_band_too = letter == "S" and not name and _BAND_S[0] < northing < _BAND_S[1]
    if pinned and (is_band_too or not letter):
        return (pinned.hemisphere or "n").lower()
    if is_band_too:
        template = "S may mean south, or band S in the north; write a small s or n"
        raise bad_coordinates("south-or-band", template)
    return "s" if letter.lower() in ("s", "south", *"cdefghjklm") else "n"
