"""Any file that `gnssd convert` reads, as named WGS-84 points."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from io import BytesIO
from itertools import count
from pathlib import Path

from gnssd.errors import GnssdError, UsageError, cause
from gnssd.geodesy.catalog import LAT_LON
from gnssd.geodesy.geoid import Geoid
from gnssd.geodesy.system import System
from gnssd.messages import Level, Message, Place, Say, warning
from gnssd.points.conversion import Conversion, Heights
from gnssd.points.job import Options
from gnssd.points.named import NamedPoint, NamedPoints, as_given, named_in_text, system_needed
from gnssd.points.workbook import Row, holds_numbers, read_sheets, text_of
from gnssd.text.formats import WORKBOOKS, Format, format_read
from gnssd.vectors.choices import AXES, AXES_IN_DOUBT, Choices
from gnssd.vectors.corners import Corners, corners_of, field_called
from gnssd.vectors.features import Batch, utc_time
from gnssd.vectors.interpretation import Request, UnnamedSystem
from gnssd.vectors.reading import naming_errors, open_vector

_DECIMALS = 4  # of metres


def read_named(
    file: Path,
    source: System | None = None,
    *,
    columns: str | None = None,
    heights: Heights | None = None,
    geoid: Geoid | None = None,
    choices: Choices | None = None,
) -> NamedPoints:
    """A point has the kind of height that the file gives; with `geoid`, both.

    Raises SystemNeeded if the file needs `source`, and UsageError if it needs `columns`.
    """
    choices, kind = choices or Choices(), format_read(file)
    options = Options(
        columns=columns, heights=heights, decimals=_DECIMALS, json=True, needs_heights=True
    )
    if kind and kind not in WORKBOOKS:
        conversion_from = partial(Conversion, target=LAT_LON, heights="normal", geoid=geoid)
        request = Request(source, LAT_LON, options, conversion_from, choices.axes)
        return _in_vector(file, kind, request, choices)
    if choices.axes:
        raise UsageError("--axes needs a vector file; give a list's order with --columns")
    if kind:
        found = _in_workbook(file, source, geoid, options, choices)
    elif choices.layers:
        raise UsageError("--layer needs a vector file or a workbook")
    else:
        try:
            with file.open("rb") as stream:
                found = named_in_text(stream, str(file), source, geoid, options)
        except OSError as error:
            raise GnssdError(f"cannot read {file}: {cause(error)}") from None
    with naming_errors(file):
        return _renamed(found, choices)


def _renamed(found: NamedPoints, choices: Choices) -> NamedPoints:
    """A list's points, each named by the chosen column. Its own name joins the other cells."""
    columns = list(dict.fromkeys(column for point in found.points for column in point.cells))
    choices.offer.name_field = [column for column in columns if not column.isdigit()]
    if not (choices.name_field and found.points):
        return found
    column, points = field_called(choices.name_field, columns), []
    for point in found.points:
        cells = {"name": point.name} | point.cells
        points.append(replace(point, name=cells.pop(column, ""), cells=cells))
    return replace(found, points=points)


def _in_workbook(
    file: Path, source: System | None, geoid: Geoid | None, options: Options, choices: Choices
) -> NamedPoints:
    found, errors, rows_of_numbers = NamedPoints(), [], count()

    def within_limit(row: Row) -> Row:
        if holds_numbers(row):
            found.check_room(next(rows_of_numbers) // 2)  # not each of them need be a point
        return row

    with naming_errors(file):
        sheets = read_sheets(
            file,
            choices.layers,
            lambda message: found.messages.say(message.at(file=str(file))),
            within_limit,
        )
    if len(sheets) > 1:
        choices.offer.layer = list(sheets)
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
        found.check_room(len(sheet.points))
        found.points.extend(sheet.points)
        for message in sheet.messages:
            found.messages.say(message)
    if errors and len(errors) == len(sheets):
        raise errors[0]
    return found


def _in_vector(file: Path, kind: Format, request: Request, choices: Choices) -> NamedPoints:
    found, offer = NamedPoints(), choices.offer

    def say(message: Message) -> None:
        found.messages.say(message.at(file=str(file)))
        if message.reason.code in AXES_IN_DOUBT:
            offer.axes = AXES

    def within_limit(batch: Batch) -> Batch:
        """Before its corners are listed. A path's last vertex may be no corner."""
        found.check_room(int((batch.shapes.paths.length - 1).clip(1).sum()))
        return batch

    try:
        with (
            naming_errors(file),
            open_vector(file, kind, say, request.source, request.axes) as vector,
        ):
            if len(with_points := vector.point_layers()) > 1:
                offer.layer = with_points
            layers = choices.layers
            if kind is Format.GPX and not layers and "waypoints" in with_points:
                layers = ["waypoints"]  # its routes and tracks would bury them
            batches = map(within_limit, vector.batches(layers, tracks_as_points=True))
            for corners in corners_of(batches, request, say, choices.name_field):
                offer.name_field = list(dict.fromkeys([*offer.name_field, *corners.other_names]))
                found.check_room(len(corners.names))
                found.points.extend(_points(corners, say))
    except UnnamedSystem:
        raise system_needed(file) from None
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
