"""Deciding which system a file's numbers are in.

The scan's own settings come first, then what its files declare, then the settings for all maps,
and last the numbers themselves, where only one system fits them.
"""

from dataclasses import dataclass

import numpy as np

from gnssd.errors import CoordinateError, Reason, UsageError
from gnssd.geodesy import outlines
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.system import Grid, System, Zoned
from gnssd.maps.model import MapError, SeveralSystems, unknown_datum, unknown_system
from gnssd.settings.config import Config
from gnssd.systems import wkt
from gnssd.systems.lookup import find_system
from gnssd.systems.planes import (
    PULKOVO,
    WEB_MERCATOR,
    WORLD,
    MapDatum,
    Plane,
    datum_called,
    map_datum,
    polish_grids,
)

_WEB_NAMES = ("3857", "epsg:3857", "epsg:900913")
_CURE = "name it with --system, the setting map_system or a .prj file"
_ZONE_OVERLAP = 0.5  # degrees by which sheets are drawn beyond their belt


def check_settings(config: Config) -> None:
    """Refuse a wrong `map_system` or `map_datum` once, and not with every scan."""
    systems = SystemChooser(config)
    try:
        if config.map_system.lower() not in ("auto", *_WEB_NAMES):
            systems.find(config.map_system)
        if config.map_datum != "auto":
            systems.datum("", None)
    except MapError as error:
        raise UsageError(str(error)) from None


@dataclass(frozen=True)
class SystemChooser:
    """The means of deciding, for one scan."""

    config: Config
    own_system: str = ""
    own_datum: str = ""

    def find(self, name: str) -> System:
        if name.strip().lower().endswith(".toml") and name != self.config.map_system:
            # It would let a calibration read a file outside the maps folder.
            template = "define '{0}' in the settings, and use its name"
            raise unknown_system("system-file-refused", template, name)
        try:
            system = find_system(name, self.config)
        except UsageError as error:
            raise MapError("unknown-system", str(error)) from None
        if system.kind not in ("grid", "geographic"):
            template = "a map cannot be in {0}; use a grid or degrees"
            raise unknown_system("system-not-for-maps", template, name)
        return system

    def named(self, name: str, north: float, east: float) -> Plane:
        """The system called `name`, in the zone that the coordinates tell."""
        if name.strip().lower() in _WEB_NAMES:
            return WEB_MERCATOR
        system = self.find(name)
        if isinstance(system, Zoned):
            if system.key_of is None:
                raise unknown_system("map-zone-needed", "name the zone of {0}, as in {0}/34", name)
            try:
                system = system.zones[system.key_of(FLOAT, north, east)[0]]
            except CoordinateError as error:
                template = "X (north) {0}, Y (east) {1}: {2}"
                raise unknown_system(
                    "at-coordinates", template, f"{north:.9g}", f"{east:.9g}", error
                ) from None
        if isinstance(system, Grid):
            return Plane.of(system)
        return Plane.degrees(map_datum(system.datum, system.name))

    def grid_at(self, name: str, lat: float, lon: float) -> Plane | None:
        """The grid called `name`, in the zone of a position; None if it is no grid for there."""
        if name.lower() in ("", "auto", *_WEB_NAMES):
            return None
        system = self.find(name)
        if isinstance(system, Zoned):
            system = system.zones[system.key_at(FLOAT, lat, lon)]
        return Plane.of(system) if isinstance(system, Grid) else None

    def datum(self, declared: str, known: MapDatum | None) -> MapDatum:
        """The datum for a file that names `declared`, which is `known` to us or not."""
        if known and not self.own_datum:
            return known
        name = self.own_datum or self.config.map_datum
        if name == "auto":
            template = (
                "unknown datum '{0}'; say which it is with --datum or the setting "
                "map_datum: wgs84, krasowski, potsdam, borowa-gora, or a system of your own. "
                "A wrong one puts the map 100 m or more off"
            )
            raise unknown_datum("datum-unknown", template, declared)
        try:
            is_own = name.lower() in self.config.systems
            return (not is_own and datum_called(name)) or map_datum(self.find(name).datum, name)
        except MapError:
            template = (
                "unknown datum '{0}'; use wgs84, krasowski, potsdam, borowa-gora, "
                "or a system of your own"
            )
            raise unknown_datum("map-datum-unknown", template, name) from None

    def plane(self, declared: str, north: float, east: float, warnings: list[Reason]) -> Plane:
        """The plane of a sheet around (north, east). `declared` is a name, WKT, or nothing."""
        declared = self.own_system or declared.strip()
        if "[" not in declared and "(" not in declared:
            if declared:
                return self.named(declared, north, east)
        elif plane := self._described(declared, north, east):
            return plane
        if self.config.map_system != "auto":
            return self.named(self.config.map_system, north, east)
        if _are_degrees(north, east) and (self.own_datum or self.config.map_datum != "auto"):
            return Plane.degrees(self.datum("", None))
        plane = _only_fit(north, east)
        template = "no file names its system; only {0} fits the numbers"
        warnings.append(Reason("system-guessed", template, plane.label))
        return plane

    def _described(self, text: str, north: float, east: float) -> Plane | None:
        """The plane that WKT describes, or None for a local system."""
        try:
            if not (system := wkt.parse(text)):
                return None
            name = None if self.own_datum else wkt.our_name(system)
            return self.named(name, north, east) if name else wkt.plane_of(system, self.datum)
        except wkt.WktError as error:
            raise MapError("unknown-system", str(error)) from None


def _are_degrees(north: float, east: float) -> bool:
    return abs(north) <= 90 and abs(east) <= 180


def _only_fit(north: float, east: float) -> Plane:
    if _are_degrees(north, east):
        fits = [Plane.degrees(WORLD), Plane.degrees(PULKOVO)]
    else:
        planes = [*map(Plane.of, polish_grids()), WEB_MERCATOR]
        fits = [plane for plane in planes if _lands_at_home(plane, north, east)]
    if len(fits) == 1:
        return fits[0]
    if not fits:
        template = "no file names its system, and the numbers fit no system in Poland; {0}"
        raise unknown_system("no-system-fits", template, _CURE)
    # Today's systems come first, being the likelier.
    labels = [plane.label for plane in sorted(fits, key=lambda plane: plane.datum is not WORLD)]
    template = "no file names its system, and the numbers fit {0}; choose on the map page, or {1}"
    reason = Reason("several-systems-fit", template, " and ".join(labels), _CURE)
    raise SeveralSystems(reason, labels)


def _lands_at_home(plane: Plane, north: float, east: float) -> bool:
    """Whether the coordinates fall in Poland, and in or near the plane's own zone."""
    lat, lon = (float(v[0]) for v in plane.to_wgs84(np.array([north]), np.array([east])))
    if not (47 < lat < 57 and 12 < lon < 26):
        return False
    grid = plane.grid
    zones = [grid.zone] if grid and grid.zone and grid.name == "1965" else list(outlines.rings())
    if not any(outlines.is_near(FLOAT, zone, lat, lon) for zone in zones):
        return False
    if grid is None or grid.zone is None or grid.name == "1965":
        return True
    half_belt = 3 if grid.name in ("1942", "utm") else 1.5
    return abs(lon - getattr(grid.projection, "lon0", lon)) <= half_belt + _ZONE_OVERLAP
