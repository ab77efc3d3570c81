"""A live position on Krasowski and on each of the chosen grids."""

from collections.abc import Iterable

from gnssd.errors import CoordinateError, UsageError
from gnssd.geodesy import mgrs
from gnssd.geodesy.catalog import POLAND
from gnssd.geodesy.datum import KRASOWSKI, WGS84, Datum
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
        named: dict[str, System] = {}
        for system in systems:
            if (twin := named.setdefault(system.name, system)) is not system:
                raise UsageError(
                    f"grids: a record holds {system.name} once; "
                    f"choose {twin.label} or {system.label}"
                )
        self._in_poland: list[tuple[System, ZoneKeeper | None, Datum]] = [
            (system, ZoneKeeper(system), system.border_datum)
            if isinstance(system, Zoned)
            else (system, None, WGS84)
            for system in named.values()
        ]
        self._abroad = [entry for entry in self._in_poland if not _is_polish(entry[0])]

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

        for system, keeper, border_datum in self._in_poland if in_poland else self._abroad:
            own_normal, own_h = places.get(system.datum) or WGS84.shift(
                FLOAT, normal, h, system.datum
            )
            if keeper:  # zone borders lie on WGS-84, or else on the system's own datum
                border_lat, border_lon = angles.get(border_datum) or degrees_of(FLOAT, own_normal)
                system = keeper.grid_at(border_lat, border_lon)
            try:
                if not isinstance(system, Grid):
                    fix.grids[system.name] = _unprojected(system, own_normal, own_h, fix.mode)
                    continue
                northing, easting = system.forward(FLOAT, own_normal)
            except CoordinateError:
                continue
            point = GridPoint(system.zone, system.hemisphere, metres(northing), metres(easting))
            fix.grids[system.name] = point
            is_outside = system.refinements and extrapolates(system, northing, easting)
            if is_outside and "outside_control" not in fix.flags:
                fix.flags.append("outside_control")


def _is_polish(system: System) -> bool:
    if isinstance(system, Zoned):
        return system.name not in ("utm", "dhdn")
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
