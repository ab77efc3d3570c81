"""The `.points` files of the QGIS georeferencer."""

import csv
import re
from statistics import median

from gnssd.errors import Reason
from gnssd.maps.calibration.reading import Georeferencing, Tie, number
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.model import Pixel, SeveralSystems, unreadable
from gnssd.text.encodings import decode_text, lines_of

Point = tuple[Pixel, float, float, bool]  # with its northing, its easting and whether it is used

_COMMENT = re.compile(r"#(?!N/[AD]\b|[A-Z/0]+[!?])")  # #N/A and #REF! are a spreadsheet's errors
_COLUMNS = ("mapx", "mapy", "sourcex", "sourcey")


def read(data: bytes, declared: str, systems: SystemChooser) -> Georeferencing:
    header: list[str] = []
    points: list[Point] = []
    separator = ","
    for at, line in enumerate(lines_of(decode_text(data)), 1):
        line = line.strip()
        if line.upper().startswith("#CRS:"):
            declared = line[5:].strip(" \t,;") or declared
        elif _COMMENT.match(line) or not line.strip(",;\t"):
            continue
        elif not header:
            separator = max("\t,;|", key=line.count)
            names = [name.lower().replace("pixel", "source") for name in _cells(line, separator)]
            header = names if set(names) >= set(_COLUMNS) else []
        else:
            cells = _cells(line, separator)
            if any(cells[len(header) :]):
                template = "line {0} has more values than the header has names"
                raise unreadable("points-line-too-long", template, at)
            row = dict(zip(header, cells, strict=False))
            east, north, x, y = (number(row.get(name, ""), f"line {at}") for name in _COLUMNS)
            used = row.get("enable", "1").lower() not in ("0", "false")
            points.append(((x, y), north, east, used))
    if not header:
        template = "it has no header mapX,mapY,sourceX,sourceY as QGIS writes"
        raise unreadable("no-points-header", template)
    if sum(pixel[1] for pixel, *_ in points) < 0:  # QGIS counts rows upwards
        points = [((x, 0 - y), north, east, used) for (x, y), north, east, used in points]
    try:
        return of_points(points, declared, systems)
    except SeveralSystems as doubt:
        if "wgs84" not in doubt.choices or any(map(_is_read_off_a_frame, points)):
            raise
    # Such points were clicked on another map in QGIS, and today's maps in degrees are in WGS-84.
    reading = of_points(points, "wgs84", systems)
    template = (
        "no file names the datum of its degrees, so they are taken as WGS-84; "
        "if they are not, name it in a .prj file"
    )
    reading.warnings.append(Reason("degrees-taken-as-wgs84", template))
    return reading


def _is_read_off_a_frame(point: Point) -> bool:
    """Whether it is in whole seconds, as the degrees printed on a sheet are, on its own datum."""
    _, north, east, _ = point
    return all(
        abs(angle * 3600 - round(angle * 3600)) < 0.02 or round(angle, 4) == angle
        for angle in (north, east)
    )


def _cells(line: str, separator: str) -> list[str]:
    if separator == "\t":  # old files mix tabs with spaces
        return [cell.strip('"') for cell in line.split()]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
    except csv.Error:
        raise unreadable("not-points-table", "it is not a table of points") from None


def of_points(points: list[Point], declared: str, systems: SystemChooser) -> Georeferencing:
    """Control points that are all in one system."""
    used = [(north, east) for _, north, east, is_used in points if is_used]
    if not used:
        return Georeferencing(None)
    warnings: list[Reason] = []
    north, east = map(median, zip(*used, strict=True))
    plane = systems.plane(declared, north, east, warnings)
    ties = [Tie(str(at), point[0], plane, *point[1:]) for at, point in enumerate(points, 1)]
    return Georeferencing(plane, ties, warnings=warnings)
