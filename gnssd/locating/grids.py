"""A live position on Krasowski and on each of the chosen grids."""

from collections.abc import Iterable

from gnssd.errors import CoordinateError, UsageError
from gnssd.geodesy import mgrs
from gnssd.geodesy.catalog import POLAND
from gnssd.geodesy.datum import KRASOWSKI, WGS84
from gnssd.geodesy.ellipsoid import degrees_of
from gnssd.geodesy.local import extrapolates
from gnssd.geodesy.numeric import FLOAT, Triple
from gnssd.geodesy.system import Grid, System, Zoned
from gnssd.geodesy.zones import ZoneKeeper
from gnssd.records import Fix, Geodetic, GridPoint


def metres(value: float) -> float:
    """To 3 decimals, as round(value, 3) but four times faster."""
    return round(value * 1e3) / 1e3


def degrees(value: float) -> float:
    return round(value * 1e9) / 1e9


class LiveGrids:
    def __init__(self, systems: Iterable[System]) -> None:
        self._systems: dict[str, System] = {}
        for system in systems:
            if (twin := self._systems.setdefault(system.name, system)) is not system:
                raise UsageError(
                    f"grids: a record holds {system.name} once; "
                    f"choose {twin.label} or {system.label}"
                )
        self._keepers = {n: ZoneKeeper(s) for n, s in self._systems.items() if isinstance(s, Zoned)}

    def fill(self, fix: Fix, lat: float, lon: float, normal: Triple, h: float) -> None:
        """Give `fix` its coordinates. A grid that cannot hold the position is left out."""
        places = {WGS84: (normal, h)}
        angles = {WGS84: (lat, lon)}
        in_poland = POLAND.south <= lat <= POLAND.north and POLAND.west <= lon <= POLAND.east
        if in_poland:
            old_normal, old_h = places[KRASOWSKI] = WGS84.shift(FLOAT, normal, h, KRASOWSKI)
            old_lat, old_lon = angles[KRASOWSKI] = degrees_of(FLOAT, old_normal)
            known_h = metres(old_h) if fix.mode == 3 else None
            fix.krasowski = Geodetic(degrees(old_lat), degrees(old_lon), known_h)
        else:
            fix.flags.append("outside_poland")

        for name, system in self._systems.items():
            datum = system.datum
            if not in_poland and _is_polish(system):
                continue
            if datum not in places:
                places[datum] = WGS84.shift(FLOAT, normal, h, datum)
            if isinstance(system, Zoned):
                system = self._keepers[name].grid_at(*angles[system.border_datum])
            try:
                if not isinstance(system, Grid):
                    fix.grids[name] = _unprojected(system, *places[datum], fix.mode)
                    continue
                northing, easting = system.forward(FLOAT, places[datum][0])
            except CoordinateError:
                continue
            point = GridPoint(system.zone, system.hemisphere, metres(northing), metres(easting))
            fix.grids[name] = point
            is_outside = system.refinements and extrapolates(system, northing, easting)
            if is_outside and "outside_control" not in fix.flags:
                fix.flags.append("outside_control")


def _is_polish(system: System) -> bool:
    if isinstance(system, Zoned):
        return system.name != "utm"
    return system.area is POLAND if isinstance(system, Grid) else system.datum is KRASOWSKI


def _unprojected(system: System, normal: Triple, h: float, mode: int) -> GridPoint:
    if system.kind == "geocentric":
        if mode < 3:
            raise CoordinateError("geocentric coordinates need a height")
        x, y, z = map(metres, system.datum.ellipsoid.geocentric(FLOAT, normal, h))
        return GridPoint(x=x, y=y, z=z)
    lat, lon = map(degrees, degrees_of(FLOAT, normal))
    if system.kind == "mgrs":
        return GridPoint(text=mgrs.encode(lat, lon))
    return GridPoint(lat=lat, lon=lon)
