"""Any file that `gnssd convert` reads, as named WGS-84 points."""

import math
from collections.abc import Iterator
from functools import partial
from io import BytesIO
from pathlib import Path

from gnssd.errors import GnssdError, Reason, UsageError, cause
from gnssd.geodesy.geoid import Geoid
from gnssd.geodesy.system import System
from gnssd.messages import Level, Message, Place, Say, warning
from gnssd.points.conversion import Conversion, Heights
from gnssd.points.job import Options
from gnssd.points.named import NamedPoint, NamedPoints, SystemNeeded, as_given, named_in_text
from gnssd.points.workbook import holds_numbers, read_sheets, text_of
from gnssd.text.formats import Format, format_read
from gnssd.vectors.corners import Corners, corners_of
from gnssd.vectors.features import utc_time
from gnssd.vectors.interpretation import WGS84, Request, UnnamedSystem
from gnssd.vectors.reading import naming_errors, open_vector

_MOST_POINTS = 200_000
_DECIMALS = 4  # of metres


def read_named(
    file: Path,
    source: System | None = None,
    *,
    columns: str | None = None,
    heights: Heights | None = None,
    geoid: Geoid | None = None,
) -> NamedPoints:
    """A point has the kind of height that the file gives; with `geoid`, both.

    Raises SystemNeeded if the file needs `source`, and UsageError if it needs `columns`.
    """
    options = Options(
        columns=columns, heights=heights, decimals=_DECIMALS, json=True, needs_heights=True
    )
    if (kind := format_read(file)) is Format.XLSX:
        return _in_workbook(file, source, geoid, options)
    if kind:
        return _in_vector(file, kind, source, geoid, options)
    try:
        with file.open("rb") as stream:
            return named_in_text(stream, str(file), source, geoid, options)
    except OSError as error:
        raise GnssdError(f"cannot read {file}: {cause(error)}") from None


def _in_workbook(
    file: Path, source: System | None, geoid: Geoid | None, options: Options
) -> NamedPoints:
    found, errors = NamedPoints(), []
    with naming_errors(file):
        sheets = read_sheets(
            file, [], lambda message: found.messages.say(message.at(file=str(file)))
        )
    for title, rows in sheets.items():
        name = f"{file}, sheet {title}" if len(sheets) > 1 else str(file)
        try:
            sheet = named_in_text(BytesIO(text_of(rows)), name, source, geoid, options)
        except GnssdError as error:
            if isinstance(error, UsageError) and any(map(holds_numbers, rows)):
                raise
            errors.append(error)
            found.messages.say(warning("sheet-without-points", "it has no points").at(file=name))
            continue
        found.points.extend(sheet.points)
        for message in sheet.messages:
            found.messages.say(message)
    if errors and len(errors) == len(sheets):
        raise errors[0]
    return found


def _in_vector(
    file: Path, kind: Format, source: System | None, geoid: Geoid | None, options: Options
) -> NamedPoints:
    """Of a GPX file, the points of its routes and tracks count only if it has no waypoints."""
    found = NamedPoints()

    def say(message: Message) -> None:
        found.messages.say(message.at(file=str(file)))

    conversion_from = partial(Conversion, target=WGS84, heights="normal", geoid=geoid)
    request = Request(source, WGS84, options, conversion_from)
    try:
        with naming_errors(file), open_vector(file, kind, say, source) as vector:
            for layers in [["waypoints"], []] if kind is Format.GPX else [[]]:
                batches = vector.batches(layers, tracks_as_points=True)
                for corners in corners_of(batches, request, say):
                    found.points.extend(_points(corners, say))
                    if len(found.points) > _MOST_POINTS:
                        raise GnssdError(
                            Reason(
                                "too-many-corners",
                                "it has over {0} points and corners; show it as an overlay",
                                _MOST_POINTS,
                            )
                        )
                if found.points:
                    break
    except UnnamedSystem:
        raise SystemNeeded(
            Reason("system-needed", "{0} does not name its system; say which it is in", file)
        ) from None
    return found


def _points(corners: Corners, say: Say) -> Iterator[NamedPoint]:
    conversion, points = corners.conversion, corners.points
    results = conversion.run(points)
    figures = zip(*(v.tolist() for v in (*results[:3], results.h_normal)), strict=True)
    for index, ((lat, lon, *heights), given) in enumerate(
        zip(figures, as_given(conversion.source, points), strict=True)
    ):
        name = corners.names[index]
        if math.isnan(lat):
            reason = conversion.cause(*(values[index].item() for values in points))
            say(Message(Level.FAULT, reason, Place(feature=name)))
            continue
        h_ellipsoid, h_normal = (None if math.isnan(h) else round(h, 4) for h in heights)
        record, time = corners.records[index], corners.times[index]
        if h_normal is None and isinstance(record.get("h_normal"), float):  # beside an exported Z
            h_normal = record["h_normal"]
        left_out = None, "", time if utc_time(time) else None
        cells = {field: str(value) for field, value in record.items() if value not in left_out}
        yield NamedPoint(
            name,
            round(lat, 10),
            round(lon, 10),
            h_ellipsoid,
            h_normal,
            cells,
            *given,
            utc_time(time),
        )
