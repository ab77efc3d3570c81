"""The online maps on offer: Geoportal's, and the user's own. Nothing here calls a server."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

import msgspec
from msgspec import Struct

from gnssd.errors import Reason, UsageError
from gnssd.geodesy import catalog
from gnssd.settings.schema import checked

WEB_MERCATOR_CODE = 3857
GEOPORTAL_HOST = "mapy.geoportal.gov.pl"

_NAME = re.compile(r"\w[\w-]{0,39}")
_GEOPORTAL = f"https://{GEOPORTAL_HOST}/wss/service"
_GUGIK = "© GUGiK, geoportal.gov.pl"


class OnlineMap(Struct, frozen=True):
    """Every key is explained in docs/maps.md."""

    url: str = ""
    layer: str = ""
    system: str | int = "1992"
    version: Literal["auto", "1.1.1", "1.3.0"] = "auto"
    title: str = ""
    credit: str = ""
    grid: str | int = ""
    max_zoom: Annotated[int, msgspec.Meta(ge=0, le=23)] = 19

    @property
    def host(self) -> str:
        """All of the address that is ever shown: the rest may hold a key."""
        return urlsplit(self.url).hostname or ""

    @property
    def is_xyz(self) -> bool:
        return "{z}" in self.url

    @property
    def epsg(self) -> int:
        """The code under which a WMS knows `system`."""
        code = str(self.system).strip().lower().removeprefix("epsg:")
        if code.isdecimal() and int(code) in (WEB_MERCATOR_CODE, *catalog.EPSG):
            codes = [int(code)]
        else:
            label = catalog.find(str(self.system)).label
            codes = [known for known, name in catalog.EPSG.items() if name == label]
        if not codes or catalog.EPSG.get(codes[0]) == "wgs84-xyz":
            raise UsageError("a WMS needs one zone with an EPSG code, such as 1992 or 2000/7")
        return codes[0]


def _series(grid: str, thousands: int, max_zoom: int) -> OnlineMap:
    return OnlineMap(
        f"{_GEOPORTAL}/img/guest/TOPO_SERIA/MapServer/WMSServer",
        f"Raster_{thousands}_{grid}",
        title=f"Geoportal: {grid}, 1:{thousands} 000",
        credit=_GUGIK,
        grid=grid,
        max_zoom=max_zoom,
    )


PRESETS = {
    "1965-10k": _series("1965", 10, 17),
    "1942-10k": _series("1942", 10, 17),
    "1965-25k": _series("1965", 25, 16),
    "1965-50k": _series("1965", 50, 15),
    "1942-50k": _series("1942", 50, 15),
    "orthophoto": OnlineMap(
        f"{_GEOPORTAL}/PZGIK/ORTO/WMS/StandardResolution?FORMAT=image/jpeg",
        "Raster",
        title=Reason("online-orthophoto", "Geoportal: orthophoto"),
        credit=_GUGIK,
    ),
    "relief": OnlineMap(
        f"{_GEOPORTAL}/PZGIK/NMT/GRID1/WMS/ShadedRelief",
        "Raster",
        title=Reason("online-relief", "Geoportal: relief"),
        credit=_GUGIK,
        max_zoom=17,
    ),
}


def offered(tables: Mapping[str, Mapping[str, Any]], file: str = "") -> dict[str, OnlineMap]:
    """The user's own first. A table with a preset's name changes only the keys that it has."""
    own = {}
    for name, table in tables.items():
        place = f"{file}: online_maps.{name}" if file else f"online_maps.{name}"
        if name == "off" or not _NAME.fullmatch(name):
            raise UsageError(f"{place}: a name is up to 40 letters, digits, '-' and '_', not 'off'")
        checked(table, OnlineMap, place)
        own[name] = msgspec.structs.replace(PRESETS.get(name, OnlineMap(title=name)), **table)
        try:
            _check(own[name])
        except UsageError as error:
            raise UsageError(f"{place}: {error}") from None
    return own | {name: preset for name, preset in PRESETS.items() if name not in own}


def _check(online: OnlineMap) -> None:
    try:
        parts = urlsplit(online.url)
        is_address = parts.scheme in ("http", "https") and online.host and parts.port != 0
        online.host.encode("idna")
    except ValueError:
        is_address = False
    if not is_address:
        raise UsageError("url must be an address that begins with http:// or https://")
    if set(re.findall(r"\{(.*?)\}", online.url)) not in (set(), {"z", "x", "y"}, {"z", "x", "-y"}):
        raise UsageError("an address of tiles has {z}, {x} and {y} or {-y}, and no other braces")
    if not (online.is_xyz or (online.layer and online.epsg)):
        raise UsageError("a WMS needs a layer; an address of tiles needs {z}, {x} and {y}")
    if online.grid and catalog.find(str(online.grid)).kind != "grid":
        raise UsageError("grid must be the one printed on the map, such as 1965")
