"""The Military Grid Reference System, worldwide, in the lettering used with WGS-84.

A reference names a square: `34U EC 00123 89456` is a UTM zone and a band of latitude, a square of
100 km, then easting and northing within it. Digits are cut off and never rounded, so the point
that stands best for a reference is the centre of its square.

Source: the Defense Mapping Agency's TM 8358.1, "Datums, Ellipsoids, Grids, and Grid Reference
Systems" (1990), for the bands, the odd zones and the letters.
"""

import math
import re

from gnssd.errors import CoordinateError, bad_coordinates
from gnssd.geodesy import polar
from gnssd.geodesy.catalog import UTM
from gnssd.geodesy.ellipsoid import degrees_of, normal_at, on_the_globe
from gnssd.geodesy.numeric import FLOAT

_SQUARE_M = 100_000
_BANDS = "CDEFGHJKLMNPQRSTUVWX"  # of 8° from 80° S; the last has 12°
_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_UTM_SOUTH, _UTM_NORTH = -80, 84  # degrees; the polar zones lie beyond
_METRES_PER_DEGREE = 111_000
_LAST_ROW = 95  # of squares from the equator, a little past 84°
_ROWS = 20  # then their letters come round again
# A polar zone's column letters and the first one's number, then the same for its rows.
_POLAR = {
    "A": ("JKLPQRSTUXYZ", 8, _LETTERS, 8),
    "B": ("ABCFGHJKLPQR", 20, _LETTERS, 8),
    "Y": ("RSTUXYZ", 13, _LETTERS[:14], 13),
    "Z": ("ABCFGHJ", 20, _LETTERS[:14], 13),
}
# West and east edges of the zones that are not 6° wide. Three do not exist at all.
_ODD_ZONES = {
    "31V": (0, 3),
    "32V": (3, 12),
    "31X": (0, 9),
    "33X": (9, 21),
    "35X": (21, 33),
    "37X": (33, 42),
}
_NO_ZONES = ("32X", "34X", "36X")
# Cut after rounding to millimetres, as the NGA's GEOTRANS does, to agree with printed UTM.
_NUDGE_M = 0.000499

_GAP = r"[\s,;-]*"
_REFERENCE = re.compile(
    _GAP.join(("([0-9]{1,2})?", "([A-Z])", "([A-Z])", "([A-Z])", "(?:([0-9]+)", "([0-9]*))?"))
)


def encode(lat: float, lon: float) -> str:
    """The square metre in which a WGS-84 point lies, as in 34UEC0012389456."""
    lat = on_the_globe(FLOAT, lat, lon)
    if _UTM_SOUTH <= lat < _UTM_NORTH:
        key = UTM.key_at(FLOAT, lat, lon)
        northing, easting = UTM.zones[key].projection.forward(FLOAT, normal_at(FLOAT, lat, lon))
        if lat < 0:
            northing = min(northing, 1e7 - 1)  # not nudged across the equator
    else:
        key = 0
        northing, easting = polar.forward(lat, lon)
    row, north = divmod(int(northing + _NUDGE_M), _SQUARE_M)
    column, east = divmod(int(easting + _NUDGE_M), _SQUARE_M)
    if zone := abs(key):
        band = _BANDS[min(int(lat // 8) + 10, len(_BANDS) - 1)]
        column_letter = _columns(zone)[column - 1]
        row_letter = _LETTERS[(row + _first_row(zone)) % _ROWS]
        return f"{zone:02}{band}{column_letter}{row_letter}{east:05}{north:05}"
    band = ("YZ" if lat > 0 else "AB")[column * _SQUARE_M >= polar.POLE_M]
    columns, first_column, rows, first_row = _POLAR[band]
    return f"{band}{columns[column - first_column]}{rows[row - first_row]}{east:05}{north:05}"


def decode(text: str) -> tuple[float, float]:
    """WGS-84 latitude and longitude of the centre of the square that `text` names."""
    try:
        return _decode(text)
    except CoordinateError as error:
        shown = repr(text.strip()[:40])
        raise bad_coordinates("no-mgrs", "{0} is no MGRS reference: {1}", shown, error) from None


def _decode(text: str) -> tuple[float, float]:
    if not (match := _REFERENCE.fullmatch(text.strip().upper())):
        raise CoordinateError("write it like 34U EC 00123 89456")
    zone, band, column, row, east, north = match.groups("")
    if not north:
        east, north = east[: len(east) // 2], east[len(east) // 2 :]
    if len(east) != len(north) or len(east) > 8:
        raise CoordinateError("easting and northing need equally many digits, usually five each")
    metres = float(f"0.{north}5") * _SQUARE_M, float(f"0.{east}5") * _SQUARE_M
    if zone:
        return _in_utm(int(zone), band, column + row, *metres)
    return _in_polar(band, column + row, *metres)


def _columns(zone: int) -> str:
    first = (zone - 1) % 3 * 8
    return _LETTERS[first : first + 8]


def _first_row(zone: int) -> int:
    return 0 if zone % 2 else 5


def _in_utm(zone: int, band: str, square: str, north: float, east: float) -> tuple[float, float]:
    name = f"{zone}{band}"
    if not 1 <= zone <= 60 or band not in _BANDS or name in _NO_ZONES:
        raise CoordinateError(f"there is no zone {name}")
    no_square = CoordinateError(f"zone {name} has no square {square}")
    if square[0] not in _columns(zone) or square[1] not in _LETTERS[:_ROWS]:
        raise no_square
    south_edge = 8 * _BANDS.index(band) + _UTM_SOUTH
    north_edge = _UTM_NORTH if band == "X" else south_edge + 8
    west_edge, east_edge = _ODD_ZONES.get(name, (6 * zone - 186, 6 * zone - 180))
    projection = UTM.zones[zone].projection  # northings are negative in the south

    # Of the rows with this letter, the band means the one nearest to its middle.
    middle = (south_edge + north_edge) / 2 * _METRES_PER_DEGREE / _SQUARE_M
    row = _LETTERS.index(square[1]) - _first_row(zone)
    row += _ROWS * round((middle - row) / _ROWS)
    column = _columns(zone).index(square[0]) + 1

    def point(north: float, east: float) -> tuple[float, float]:
        normal = projection.inverse(FLOAT, row * _SQUARE_M + north, column * _SQUARE_M + east)
        return degrees_of(FLOAT, normal)

    if abs(row) > _LAST_ROW:
        raise no_square
    # The square exists if any part of it lies within the band and the zone.
    inner = (0.001, _SQUARE_M - 0.001)
    corners = [point(north, east) for north in inner for east in inner]
    lats = [lat for lat, _ in corners]
    from_west = [math.remainder(lon - west_edge, 360) for _, lon in corners]
    in_band = max(lats) > south_edge and min(lats) < north_edge
    if not (in_band and max(from_west) > 0 and min(from_west) < east_edge - west_edge):
        raise no_square
    return point(north, east)


def _in_polar(band: str, square: str, north: float, east: float) -> tuple[float, float]:
    if band not in _POLAR:
        raise CoordinateError("the zone's number is missing, as in 34U")
    columns, first_column, rows, first_row = _POLAR[band]
    if square[0] not in columns or square[1] not in rows:
        raise CoordinateError(f"zone {band} has no square {square}")
    northing = (first_row + rows.index(square[1])) * _SQUARE_M
    easting = (first_column + columns.index(square[0])) * _SQUARE_M
    north_pole = band in "YZ"
    innermost = (edge + _SQUARE_M * (edge < polar.POLE_M) for edge in (northing, easting))
    if _UTM_SOUTH <= polar.inverse(north_pole, *innermost)[0] < _UTM_NORTH:
        raise CoordinateError(f"zone {band} has no square {square}")
    return polar.inverse(north_pole, northing + north, easting + east)
