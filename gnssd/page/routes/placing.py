"""The routes by which a bare scan is placed, and its corners are confirmed."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, Literal

import msgspec
import numpy as np
from aiohttp import web
from msgspec import Struct

from gnssd.errors import failure
from gnssd.geodesy.sheets import Sheet
from gnssd.maps.model import Pixel, Scan
from gnssd.maps.placing import names, placer, shape
from gnssd.maps.placing.frame import has_shape
from gnssd.page.exchange import Text, answer, body
from gnssd.page.state import PageState
from gnssd.systems import sheet_origins
from gnssd.text.angles import parse_number

_BY_HAND_TOLERANCE = 2.5  # times that of a frame which gnssd found
_FourCorners = Annotated[list[Pixel], msgspec.Meta(min_length=4, max_length=4)]


class _Request(Struct):
    sheet: Text = ""  # a typed name; without it, the file's
    turn: Literal[0, 90, 180, 270] | None = None  # the user's word on which way is up


class _Confirmation(Struct):
    sheet: Text
    corners: _FourCorners  # NW, NE, SE, SW
    printed: tuple[Text, Text] | None = None  # X and Y of a 1965 sheet's north-west corner


class _SheetChoice(Struct):
    """A sheet that the scan may be, and what should be printed at its corners."""

    name: str
    series: str
    in_degrees: bool
    printed: list[tuple[float, float]]
    cautions: list[str]
    has_unchecked_origin: bool


class _Proposal(Struct):
    choices: list[_SheetChoice] = []
    corners: list[Pixel] = []
    problem: str | None = None  # why it did not place itself
    grid_agrees: bool = False
    turn: int = 0  # degrees clockwise that bring the stored pixels upright


class PlacingRoutes:
    def __init__(self, state: PageState) -> None:
        self._state, self._library, self._live = state, state.library, state.live
        self._searcher = ThreadPoolExecutor(1)  # one scan at a time, to bound the memory

    def routes(self) -> list[web.RouteDef]:
        path = "/api/sheets/{id:[0-9a-f]+}/placing"
        return [web.post(path, self._propose), web.put(path, self._confirm)]

    async def _propose(self, request: web.Request) -> web.Response:
        scan_id, asked = request.match_info["id"], await body(request, _Request)
        search = self._searcher.submit(self._proposal, scan_id, asked.sheet, asked.turn)
        proposal = await asyncio.wrap_future(search)
        self._live.announce("sheets")
        return answer(proposal)

    async def _confirm(self, request: web.Request) -> web.Response:
        scan_id, given = request.match_info["id"], await body(request, _Confirmation)
        scan = await asyncio.to_thread(self._save, scan_id, given)
        self._live.announce("sheets")
        return answer(scan)

    def _proposal(self, scan_id: str, typed: str, turn: int | None) -> _Proposal:
        """A bare scan that places itself is saved at once, as unconfirmed."""
        scan = self._library.scan(scan_id)
        origins = sheet_origins.load(self._library.folder)
        is_told = typed or turn is not None
        stored = self._library.calibration(scan_id) if scan.sheet and not is_told else None
        readings: list[names.NamedSheet] = []
        try:
            if stored and len(stored.points) == len(shape.CORNER_NAMES):
                readings = placer.readings_of("", scan.sheet, origins)
                corners = [(point.column, point.row) for point in stored.points]
                return _Proposal(
                    [_choice(readings[0].sheet)], corners, turn=placer.turn_of(corners)
                )
            readings = placer.readings_of(scan.name.rpartition("/")[2], typed, origins)
            found = placer.place(self._library.image(scan_id), readings, turn)
        except placer.Declined as refusal:
            if refusal.corners:
                turn = placer.turn_of(refusal.corners)
            elif turn is None:
                turn = self._library.image(scan_id).turn
            choices = [_choice(reading.sheet) for reading in readings]
            return _Proposal(choices, refusal.corners, str(refusal), turn=turn)
        # The search takes seconds, in which the user may have calibrated the scan another way.
        scan = self._library.scan(scan_id)
        if scan.fault == "uncalibrated" or scan.unconfirmed:
            self._library.save(scan_id, placer.calibration_of(found, unconfirmed=True))
        turn = placer.turn_of(found.corners)
        return _Proposal([_choice(found.sheet)], found.corners, None, bool(found.grid), turn)

    def _save(self, scan_id: str, given: _Confirmation) -> Scan:
        folder = self._library.folder
        sheet = placer.readings_of("", given.sheet, sheet_origins.load(folder))[0].sheet
        corners = np.array(given.corners)
        if not has_shape(corners, shape.outline(sheet), _BY_HAND_TOLERANCE):
            raise failure("wrong-corners", "these corners do not make the shape of {0}", sheet.name)
        if sheet.series == "1965":
            corner = (
                map(parse_number, given.printed) if given.printed else (sheet.north, sheet.west)
            )
            sheet = sheet_origins.confirm(folder, sheet.name, *corner)
            self._state.refresh_sheet_origins()
        placed = placer.Placed(sheet, given.corners)
        stored = self._library.calibration(scan_id) if self._library.scan(scan_id).sheet else None
        calibration = placer.calibration_of(placed, unconfirmed=False)
        if stored and stored.sheet == calibration.sheet:  # keeps the title and the grid found
            calibration = msgspec.structs.replace(
                stored, points=calibration.points, border=calibration.border, unconfirmed=False
            )
        return self._library.save(scan_id, calibration)


def _choice(sheet: Sheet) -> _SheetChoice:
    return _SheetChoice(
        names.full_name(sheet),
        sheet.series,
        sheet.is_in_degrees,
        shape.corners(sheet),
        [caution.reason for caution in placer.cautions(sheet)],
        sheet.unconfirmed,
    )
