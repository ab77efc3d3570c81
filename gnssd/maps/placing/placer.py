"""From a scan and the sheets that it may be, to one placed sheet or a refusal."""

import math
from collections.abc import Iterable, Iterator, Sequence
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
from gnssd.maps.placing.frame import FrameFinder
from gnssd.maps.placing.grid import PrintedGrid, Verdict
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


class _Frame(NamedTuple):
    corners: list[Pixel]
    is_sure: bool
    grid: PrintedGrid


class _Trial(NamedTuple):
    placed: Placed
    verdict: Verdict
    has_sure_frame: bool
    has_sure_name: bool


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


def place(image: ImageHeader, readings: Sequence[NamedSheet], turn: int | None = None) -> Placed:
    """The one reading that the scan bears out. Raises Declined when unsure.

    `turn` is the user's word: degrees clockwise that bring the stored pixels upright.
    """
    if image.container:
        raise Declined(Reason("not-a-scan", "it is a tiled map, not a scan"))
    if image.is_mirrored:
        template = "its EXIF says that it is stored mirrored; save it anew in an image editor"
        raise Declined(Reason("scan-mirrored", template))
    with closing(raster.strips(image)) as strips:
        picture = Picture.of(strips, image.size)
    if turn is None:
        return place_picture(picture, readings, image.turn)
    return _chosen(_trials(FrameFinder(picture), readings, turn), readings)


def place_picture(picture: Picture, readings: Sequence[NamedSheet], turn: int = 0) -> Placed:
    """`turn` is the likeliest one. Only the grid can speak for another."""
    finder = FrameFinder(picture)
    trials = _trials(finder, readings, turn)
    if _agreeing(trials) or (trials and all(map(_needs_no_grid, trials))):
        return _chosen(trials, readings)

    def guess(more: int) -> list[_Trial]:
        return _trials(finder, readings, (turn + more) % 360, is_guess=True)

    if upside_down := _agreeing(guess(180)):
        return _chosen(upside_down, readings)
    right, left = guess(90), guess(270)
    if bool(_agreeing(right)) != bool(_agreeing(left)):
        return _chosen(right + left, readings)
    if sideways := _agreeing(right) or ([] if trials else [*filter(_needs_no_grid, right)]):
        template = "it seems to lie sideways, and no grid tells which side is north"
        raise Declined(Reason("lies-sideways", template), sideways[0].placed.corners)
    return _chosen(trials, readings)


def turn_of(corners: Sequence[Pixel]) -> int:
    """Degrees clockwise that bring a scan with these corners upright."""
    right, down = np.subtract(corners[1], corners[0])
    return -round(math.degrees(math.atan2(down, right)) / 90) % 4 * 90


def _agreeing(trials: list[_Trial]) -> list[_Trial]:
    return [trial for trial in trials if trial.verdict == "agrees"]


def _needs_no_grid(trial: _Trial) -> bool:
    is_plain = trial.verdict == "absent" and not shape.must_show_grid(trial.placed.sheet)
    return is_plain and trial.has_sure_frame and trial.has_sure_name


def _chosen(trials: list[_Trial], readings: Sequence[NamedSheet]) -> Placed:
    if not trials:
        template = "no map's frame with the shape of {0} was found"
        raise Declined(Reason("no-frame", template, _listed(r.sheet for r in readings)))
    likely = _agreeing(trials)
    first = (likely or trials)[0]
    sought = [trial.placed.sheet for trial in likely or trials]
    if not likely and any(trial.verdict == "differs" for trial in trials):
        template = "the printed kilometre grid is not that of {0}; check the name"
        reason = Reason("grid-differs", template, _listed(sought))
    elif not likely and first.has_sure_frame and all(map(shape.must_show_grid, sought)):
        template = "no kilometre grid was found to bear out {0}, though its series prints one"
        reason = Reason("no-grid", template, _listed(sought))
    elif len(sought) > 1 and (likely or first.has_sure_frame):
        template = "it may be one of {0}, and no printed grid tells which"
        reason = Reason("several-sheets", template, ", ".join(map(names.full_name, sought)))
    elif likely or _needs_no_grid(first):
        return first.placed
    else:
        reason = Reason(
            "unsure-frame", "its frame or its name is uncertain, and no grid confirms them"
        )
    raise Declined(reason, first.placed.corners)


def _listed(sought: Iterable[Sheet]) -> str:
    return ", ".join(dict.fromkeys(sheet.name for sheet in sought))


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


def _trials(
    finder: FrameFinder, readings: Sequence[NamedSheet], turn: int, is_guess: bool = False
) -> list[_Trial]:
    """The readings whose shape is found at that turn, each with what the grid says."""
    searched: list[tuple[Floats, list[_Frame]]] = []
    trials = []
    for reading in readings:
        outline = shape.outline(reading.sheet)
        unit_outline = outline / np.ptp(outline)
        alike = [found for done, found in searched if abs(done - unit_outline).max() < _SAME_SHAPE]
        frames = alike[0] if alike else _frames(finder, outline, turn, is_guess)
        searched.append((unit_outline, frames))
        if tried := [_trial(frame, reading) for frame in frames]:
            trials.append((_agreeing(tried) or tried)[0])
    return trials


def _frames(finder: FrameFinder, outline: Floats, turn: int, is_guess: bool) -> list[_Frame]:
    """A guessed turn gets only its best frame, as each one is a chance to agree by accident."""
    found = finder.frames(outline, turn)
    return [
        _Frame(
            [(x, y) for x, y in (corners * finder.picture.factor).round(2).tolist()],
            is_sure,
            PrintedGrid(finder.picture, corners, at_any_angle=rank == 0 and not is_guess),
        )
        for rank, (corners, is_sure) in enumerate(found[:1] if is_guess else found)
    ]


def _trial(frame: _Frame, reading: NamedSheet) -> _Trial:
    grid, verdict = _printed_grid(frame.grid, reading.sheet)
    placed = Placed(reading.sheet, frame.corners, grid)
    return _Trial(placed, verdict, frame.is_sure, not reading.needs_grid)


def _printed_grid(printed: PrintedGrid, sheet: Sheet) -> tuple[str, Verdict]:
    """One grid that agrees is enough: the others then differ, or are not printed."""
    verdict: Verdict = "absent"
    for name, on_grid in shape.corners_on_grids(sheet):
        found = printed.check(on_grid, sheet.scale, _GRID_SLACK_M.get(sheet.series, 0))
        if found == "agrees":
            return name, found
        verdict = found if found == "differs" else verdict
    return "", verdict
