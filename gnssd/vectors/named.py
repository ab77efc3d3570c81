"""The part of `points.named` that reads vector files and workbooks."""

import math
from collections.abc import Iterator
from functools import partial
from io import BytesIO
from pathlib import Path

from gnssd.errors import GnssdError, Reason, UsageError
from gnssd.geodesy.geoid import Geoid
from gnssd.geodesy.system import System
from gnssd.messages import Level, Message, fault, warning
from gnssd.points.conversion import Conversion
from gnssd.points.job import Options
from gnssd.points.named import NamedPoint, NamedPoints, SystemNeeded, as_given, named_in_text
from gnssd.points.workbook import holds_numbers, read_sheets, text_of
from gnssd.text.formats import Format
from gnssd.vectors.corners import Corners, corners_of
from gnssd.vectors.interpretation import WGS84, Request, UnnamedSystem
from gnssd.vectors.reading import open_vector

_MOST_POINTS = 200_000


def named_in_file(
    file: Path, kind: Format, source: System | None, geoid: Geoid | None, options: Options
) -> NamedPoints:
    try:
        if kind is Format.XLSX:
            return _in_workbook(file, source, geoid, options)
        return _in_vector(file, kind, source, geoid, options)
    except GnssdError as error:
        if isinstance(error, UsageError) or str(error).startswith(str(file)):
            raise
        raise GnssdError(Reason("file-fault", "{0}: {1}", file, str(error))) from None


def _in_workbook(
    file: Path, source: System | None, geoid: Geoid | None, options: Options
) -> NamedPoints:
    found, errors = NamedPoints(), []
    sheets = read_sheets(file, [], partial(_hear, found, file))
    for title, rows in sheets.items():
        name = f"{file}, sheet {title}" if len(sheets) > 1 else str(file)
        try:
            sheet = named_in_text(BytesIO(text_of(rows)), name, source, geoid, options)
        except GnssdError as error:
            if isinstance(error, UsageError) and any(map(holds_numbers, rows)):
                raise
            errors.append(error)
            found.notes.append(warning("sheet-without-points", "it has no points").at(file=name))
            continue
        found.points.extend(sheet.points)
        found.notes.extend(sheet.notes)
        found.faults.extend(sheet.faults)
    if errors and len(errors) == len(sheets):
        raise errors[0]
    return found


def _in_vector(
    file: Path, kind: Format, source: System | None, geoid: Geoid | None, options: Options
) -> NamedPoints:
    """Of a GPX file, the points of its routes and tracks count only if it has no waypoints."""
    found = NamedPoints()
    say = partial(_hear, found, file)
    conversion_from = partial(Conversion, target=WGS84, heights="normal", geoid=geoid)
    request = Request(source, WGS84, options, conversion_from)
    try:
        with open_vector(file, kind, say) as vector:
            for layers in [["waypoints"], []] if kind is Format.GPX else [[]]:
                batches = vector.batches(layers, tracks_as_points=True)
                for corners in corners_of(batches, request, say):
                    found.points.extend(_points(corners, found.faults, file))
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


def _hear(found: NamedPoints, file: Path, said: Message | str) -> None:
    if isinstance(said, str):
        level, _, text = said.partition(": ")
        is_note = level == Level.NOTE
        reason = Reason("as-said", "{0}", text if is_note or level == Level.WARNING else said)
        said = Message(Level.NOTE if is_note else Level.WARNING, reason)
    found.notes.append(said.at(file=str(file)))


def _points(corners: Corners, faults: list[Message], file: Path) -> Iterator[NamedPoint]:
    conversion, points = corners.conversion, corners.points
    results = conversion.run(points)
    figures = zip(*(v.tolist() for v in (*results[:3], results.h_normal)), strict=True)
    for index, ((lat, lon, *heights), given) in enumerate(
        zip(figures, as_given(conversion.source, points), strict=True)
    ):
        name = corners.names[index]
        if math.isnan(lat):
            cause = conversion.cause(*(values[index].item() for values in points))
            faults.append(fault("as-said", "{0}", cause).at(file=str(file), feature=name))
            continue
        h_ellipsoid, h_normal = (None if math.isnan(h) else round(h, 4) for h in heights)
        cells = {k: str(v) for k, v in corners.records[index].items() if v not in (None, "")}
        yield NamedPoint(name, round(lat, 10), round(lon, 10), h_ellipsoid, h_normal, cells, *given)
