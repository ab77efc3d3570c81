"""OziExplorer's `.map` files."""

import re
from collections.abc import Iterator
from statistics import fmean

from gnssd.errors import Reason
from gnssd.geodesy.catalog import POLAND
from gnssd.geodesy.ellipsoid import normal_at
from gnssd.geodesy.gauss_kruger import GaussKruger, transverse_mercator
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.projections import LambertConic, Mercator
from gnssd.maps.calibration.reading import Georeferencing, Tie, number
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.model import Pixel, bad_points, unknown_system, unreadable
from gnssd.systems.planes import MapDatum, Plane, datum_called
from gnssd.text.encodings import decode_text, guess_code_page, lines_of

_Fields = list[str]
_UTM = "(utm) universal transverse mercator"


def image_paths(data: bytes) -> list[str]:
    """The image's path with forward slashes, in each code page that the file may be in."""
    pages = dict.fromkeys([guess_code_page(data), "cp1250", "cp1251"])
    paths = (_lines(data, page)[2].strip('"').replace("\\", "/") for page in pages)
    return list(dict.fromkeys(paths))


def read(data: bytes, systems: SystemChooser) -> Georeferencing:
    lines = _lines(data, guess_code_page(data))
    rows = [[field.strip() for field in line.split(",")] + [""] * 17 for line in lines]

    def called(pattern: str) -> Iterator[_Fields]:
        return (row for row in rows[5:] if re.fullmatch(pattern, row[0], re.IGNORECASE))

    if not (projection := next(called("Map Projection"), None)):
        raise unreadable("no-projection-line", "it has no 'Map Projection' line; is it cut short?")
    datum = systems.datum(rows[4][0], datum_called(rows[4][0]))
    setup = next(called("Projection Setup"), None)
    if setup is None and not any(called("Point30")):
        raise unreadable("no-setup-line", "it ends before its 'Projection Setup' line")
    points = [row for row in called(r"Point\d+") if row[2] or row[3]]
    reading = Georeferencing(_plane(projection[1], setup or [""] * 8, datum), title=lines[1])
    reading.quadratic = projection[3].lower() == "yes"
    _add_ties(reading, points, projection[1], datum, systems)
    reading.border = [_pixel(row) for row in called("MMPXY")]
    if (count := next(called("MMPNUM"), None)) and number(count[1], "MMPNUM") > len(reading.border):
        reading.border = []
        template = "its border is incomplete, so the margins are not clipped"
        reading.warnings.append(Reason("border-incomplete", template))
    if (size := next(called("IWH"), None)) and all(sides := _pixel(size)):
        reading.size = int(sides[0]), int(sides[1])
    return reading


def _lines(data: bytes, code_page: str) -> list[str]:
    if data.startswith(b"mapsforge"):
        raise unreadable("mapsforge", "it is a Mapsforge vector map, not the calibration of a scan")
    text = decode_text(data, code_page).replace("\N{NO-BREAK SPACE}", " ")
    lines = [line.strip() for line in lines_of(text.lstrip())]
    if not lines[0].lower().startswith("oziexplorer map data file"):
        raise unreadable("not-ozi", "it is not an OziExplorer map file")
    if len(lines) < 6:
        raise unreadable("calibration-cut-short", "it is cut short")
    return lines


def _pixel(row: _Fields) -> Pixel:
    return number(row[2], row[0]), number(row[3], row[0])


def _plane(name: str, setup: _Fields, datum: MapDatum) -> Plane | None:
    ellipsoid = datum.in_poland.ellipsoid
    lat0, lon0, m0, y0, x0, lat1, lat2 = (number(text or "0", setup[0]) for text in setup[1:8])
    match name.lower():
        case "latitude/longitude":
            return Plane.degrees(datum)
        case "mercator":
            return Plane.described(datum, Mercator(ellipsoid))
        case "transverse mercator" if setup[2]:
            cylinder = transverse_mercator(ellipsoid, lat0, lon0, m0 or 1, x0, y0)
            return Plane.described(datum, cylinder)
        case "lambert conformal conic" if 0 < abs(lat1) < 90 and abs(lat2) < 90 and lat1 != -lat2:
            cone = LambertConic(ellipsoid, lat0, lon0, 1, x0, y0, (lat1, lat2 or lat1))
            return Plane.described(datum, cone)
    return None


def _utm(zone: float, south: bool, datum: MapDatum) -> Plane:
    ellipsoid = datum.in_poland.ellipsoid
    projection = GaussKruger(ellipsoid, 6 * zone - 183, 0.9996, 1e7 if south else 0, 500000)
    return Plane.described(datum, projection, f"UTM {zone:g}{'S' if south else 'N'}")


def _add_ties(
    reading: Georeferencing,
    points: list[_Fields],
    projection: str,
    datum: MapDatum,
    systems: SystemChooser,
) -> None:
    degrees = Plane.degrees(datum)
    for row in points:
        if row[5].lower() != "deg" or row[12].lower() != "grid":
            raise unreadable("wrong-commas", "{0} has too many or too few commas", row[0])
        if row[6] and row[9]:  # degrees beat grid values
            plane, north, east = degrees, _angle(row, 6), _angle(row, 9)
        elif row[14] and row[15]:
            plane, north, east = _in_grid(row, reading.plane, projection, datum, systems)
        else:
            continue
        name = str(int(row[0][5:]))
        reading.ties.append(Tie(name, _pixel(row), plane, north, east, row[4].lower() != "ex"))

    used = [tie for tie in reading.ties if tie.used]
    _check_hemispheres([tie for tie in used if tie.plane is degrees])
    if in_grid := [tie for tie in used if tie.plane is not degrees]:
        if systems.own_system or not reading.plane:
            reading.plane = in_grid[0].plane
    elif used:
        lat, lon = fmean(tie.north for tie in used), fmean(tie.east for tie in used)
        if own := systems.grid_at(systems.own_system, lat, lon):
            reading.plane = own
        elif projection.lower() == _UTM:
            reading.plane = _utm((lon + 180) // 6 + 1, lat < 0, datum)
        elif not reading.plane:
            template = "its projection '{0}' is not used; see the residuals"
            reading.warnings.append(Reason("projection-unused", template, projection))


def _check_hemispheres(ties: list[Tie]) -> None:
    """OziExplorer offers W by default. Poland's mirror images all lie in the ocean."""
    for tie in ties:
        if min(tie.north, tie.east) < 0 and POLAND.holds_at(abs(tie.north), abs(tie.east)):
            marked, right = ("W (west)", "E") if tie.east < 0 else ("S (south)", "N")
            template = (
                "point {0} is marked {1}, which puts it in the ocean; in Poland it must be {2}"
            )
            raise bad_points("wrong-hemisphere", template, tie.name, marked, right)


def _angle(row: _Fields, start: int) -> float:
    whole, minutes, side = row[start : start + 3]
    size, part = abs(number(whole, row[0])), number(minutes or "0", row[0])
    if not 0 <= part <= 60 or side.upper() not in (("N", "S") if start == 6 else ("E", "W")):
        template = "{0}: {1} is not an angle"
        raise unreadable("no-angle-in-file", template, row[0], f"{whole}° {minutes}′ {side}")
    return (size + part / 60) * (-1 if side.upper() in "SW" or whole.startswith("-") else 1)


def _in_grid(
    row: _Fields, plane: Plane | None, projection: str, datum: MapDatum, systems: SystemChooser
) -> tuple[Plane, float, float]:
    north, east = number(row[15], row[0]), number(row[14], row[0])
    if systems.own_system:
        return systems.named(systems.own_system, north, east), north, east
    if plane and isinstance(plane.projection, GaussKruger):
        return plane, north, _like_the_setup(east, plane.projection)
    if zone := re.fullmatch(r"([0-5]?[0-9]|60)[A-Za-z]?", row[13]):
        return _utm(int(zone[1]), row[16].upper() == "S", datum), north, east
    if plane and isinstance(plane.projection, LambertConic):
        return plane, north, east
    if systems.config.map_system != "auto":
        return systems.named(systems.config.map_system, north, east), north, east
    template = (
        "{0} is in a grid that '{1}' does not define here; name it with --system or the "
        "setting map_system"
    )
    raise unknown_system("grid-undefined", template, row[0], projection)


def _like_the_setup(east: float, projection: GaussKruger) -> float:
    """The easting with a zone digit if the false easting has one, and without if it has none."""
    _, false_easting = projection.forward(FLOAT, normal_at(FLOAT, 0, projection.lon0))
    millions = round((east - false_easting) / 1e6)
    is_zone = abs(millions) in ((projection.lon0 + 3) / 6, projection.lon0 / 3)
    return east - millions * 1e6 if is_zone else east
