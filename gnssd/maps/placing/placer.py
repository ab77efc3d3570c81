"""From a scan and the sheets that it may be, to one placed sheet or a refusal."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from gnssd.errors import GnssdError, Reason
from gnssd.geodesy import catalog, sheets
from gnssd.geodesy.arrays import Floats
from gnssd.geodesy.sheets import Origins, Sheet
from gnssd.maps.images import raster
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.model import Calibration, ControlPoint, Pixel
from gnssd.maps.placing import names, shape
from gnssd.maps.placing.frame import InnerFrame, find_frames
from gnssd.maps.placing.grid import Verdict, check_grid
from gnssd.maps.placing.names import NamedSheet
from gnssd.maps.placing.picture import Picture
from gnssd.messages import Level, Message, warning

# On pre-war sheets the grid was often added later, from another adjustment than the frame's.
_GRID_SLACK_M = {"messtischblatt": 40, "wig": 100}
_SAME_SHAPE = 0.0005  # of the sheet's size


class Placed(NamedTuple):
    sheet: Sheet
    corners: list[Pixel]  # NW, NE, SE, SW
    grid: str = ""  # the printed grid, if one was found; it then agrees


class Declined(GnssdError):
    """`corners` are those of a frame that was found but not trusted, for the user to check."""

    def __init__(self, reason: Reason, corners: Sequence[Pixel] = ()) -> None:
        super().__init__(reason)
        self.corners = list(corners)


class _Trial(NamedTuple):
    placed: Placed
    verdict: Verdict
    is_sure: bool  # even without a grid


def readings_of(
    file_name: str, typed: str, origins: Origins, series: str | None = None
) -> list[NamedSheet]:
    """What the `typed` name means or, if it is empty, the file's. Never an empty list."""
    typed = typed.strip()
    if typed and series:
        readings = [r for r in names.in_typed_name(typed, origins) if r.sheet.series == series]
        return readings or [NamedSheet(sheets.sheet_named(series, typed, origins))]
    if typed:
        if readings := names.in_typed_name(typed, origins):
            return readings
        raise Declined(
            Reason(
                "not-a-sheet-name",
                "'{0}' is no sheet's name; write it like M-34-42-A, 263.344, P40-S32 or 5671",
                typed[:40],
            )
        )
    if names.is_back(file_name):
        raise Declined(Reason("sheet-back", "its name says that it is the back of a sheet"))
    readings = names.in_file_name(file_name, origins)
    if readings := [reading for reading in readings if series in (None, reading.sheet.series)]:
        return readings
    if names.is_far_north(file_name):
        template = "sheets north of 60° are not placed by name; calibrate it by points"
        raise Declined(Reason("sheet-far-north", template))
    raise Declined(Reason("no-sheet-name", "the file's name holds no sheet's name"))


def cautions(sheet: Sheet) -> Iterator[Message]:
    """What may be wrong even when the corners are found exactly."""
    if caution := catalog.find(sheet.units).datum.caution:
        yield Message(Level.WARNING, caution)
    if sheet.unconfirmed:
        yield warning(
            "origin-unconfirmed",
            "the names of 1965 sheets are unconfirmed in zone {0}: "
            "compare the printed corners, which may differ by a whole section",
            sheet.name[0],
        )
    if sheet.series == "messtischblatt":
        yield warning(
            "old-numbers",
            "before 1936 these sheets had other numbers that look the same: "
            "compare the printed corners",
        )


def place(image: ImageHeader, readings: Sequence[NamedSheet]) -> Placed:
    """The one reading that the scan bears out. Raises Declined when unsure."""
    if image.container:
        raise Declined(Reason("not-a-scan", "it is a tiled map, not a scan"))
    with closing(raster.strips(image)) as strips:
        return place_picture(Picture.of(strips, image.size), readings)


def place_picture(picture: Picture, readings: Sequence[NamedSheet]) -> Placed:
    trials = _trials(picture, readings)
    if not trials:
        sought = ", ".join(dict.fromkeys(reading.sheet.name for reading in readings))
        raise Declined(Reason("no-frame", "no map's frame with the shape of {0} was found", sought))
    likely = [trial for trial in trials if trial.verdict == "agrees"]
    first = (likely or trials)[0].placed
    if not likely and any(trial.verdict == "differs" for trial in trials):
        raise Declined(
            Reason(
                "grid-differs",
                "the printed kilometre grid is not that of {0}; check the name",
                first.sheet.name,
            ),
            first.corners,
        )
    if len(likely or trials) > 1:
        choices = ", ".join(names.full_name(trial.placed.sheet) for trial in likely or trials)
        raise Declined(
            Reason(
                "several-sheets", "it may be one of {0}, and no printed grid tells which", choices
            ),
            first.corners,
        )
    if not likely and not trials[0].is_sure:
        raise Declined(
            Reason("unsure-frame", "its frame or its name is uncertain, and no grid confirms them"),
            first.corners,
        )
    return first


def calibration_of(placed: Placed, unconfirmed: bool) -> Calibration:
    sheet = placed.sheet
    points = [
        ControlPoint(column, row, sheet.units, round(north, 9), round(east, 9))
        for (column, row), (north, east) in zip(placed.corners, shape.corners(sheet), strict=True)
    ]
    usual = shape.grid_name(sheet)
    return Calibration(
        points=points,
        border=placed.corners,
        grid=usual and (placed.grid or usual),
        sheet=names.full_name(sheet),
        unconfirmed=unconfirmed,
    )


def _trials(picture: Picture, readings: Sequence[NamedSheet]) -> list[_Trial]:
    """The readings whose shape is found in the picture, each with what the grid says of it."""
    searched: list[tuple[Floats, list[InnerFrame]]] = []
    trials = []
    for reading in readings:
        outline = shape.outline(reading.sheet)
        unit_outline = outline / np.ptp(outline)
        alike = [found for done, found in searched if abs(done - unit_outline).max() < _SAME_SHAPE]
        frames = alike[0] if alike else find_frames(picture, outline)
        searched.append((unit_outline, frames))
        if tried := [_trial(picture, frame, reading) for frame in frames]:
            trials.append(next((trial for trial in tried if trial.verdict == "agrees"), tried[0]))
    return trials


def _trial(picture: Picture, frame: InnerFrame, reading: NamedSheet) -> _Trial:
    grid, verdict = _printed_grid(picture, frame.corners, reading.sheet)
    corners = [(x, y) for x, y in (frame.corners * picture.factor).round(2).tolist()]
    is_sure = frame.is_sure and not reading.needs_grid
    return _Trial(Placed(reading.sheet, corners, grid), verdict, is_sure)


def _printed_grid(picture: Picture, corners: Floats, sheet: Sheet) -> tuple[str, Verdict]:
    """One grid that agrees is enough: the others then differ, or are not printed."""
    verdict: Verdict = "absent"
    for name, on_grid in shape.corners_on_grids(sheet):
        found = check_grid(
            picture, corners, on_grid, sheet.scale, _GRID_SLACK_M.get(sheet.series, 0)
        )
        if found == "agrees":
            return name, found
        verdict = found if found == "differs" else verdict
    return "", verdict
