"""Many sheets as one tile source."""

import numpy as np

from gnssd.errors import GnssdError
from gnssd.geodesy.arrays import Bytes, Floats
from gnssd.maps.containers.pieces import over
from gnssd.maps.drawing.tiles import Drawing, Patch
from gnssd.maps.drawing.warping import PlacedImage

_CLEAR_PENALTY_M = 1e9  # an opaque pixel beats one that is not, however deep that lies


class MosaicSeries:
    """Sheets that lie side by side."""

    def __init__(self, series_id: str, title: str, sheets: dict[str, PlacedImage]) -> None:
        self.id, self.title, self.sheets = series_id, title, sheets  # by their scans' ids
        self._scan_ids = list(sheets)
        self._boxes = np.array([sheet.box for sheet in sheets.values()])

    def touching(self, box: Floats) -> list[str]:
        """The ids of the sheets that may reach into a box of the world."""
        reach = (self._boxes[:, :2] <= box[2:]) & (self._boxes[:, 2:] >= box[:2])
        return [self._scan_ids[at] for at in np.flatnonzero(reach.all(axis=1))]


class Mosaic:
    """Series, the topmost first. Within one, a pixel comes from the sheet that holds it deepest,
    so that a neighbour's map covers a margin wherever it can."""

    def __init__(self, series: list[MosaicSeries]) -> None:
        self._series = series
        self.is_whole = True  # until a sheet is drawn coarsely or not at all, for lack of its copy

    def draw(self, patch: Patch) -> Drawing | None:
        rgba = None
        for series in self._series:
            if (lower := self._draw_series(series, patch, rgba)) is not None:
                rgba = lower if rgba is None else over(rgba, lower)
        return None if rgba is None else Drawing(patch, rgba)

    def _draw_series(self, series: MosaicSeries, patch: Patch, upper: Bytes | None) -> Bytes | None:
        columns, rows = patch.columns, patch.rows
        box = np.array([columns.start - 1, rows.start - 1, columns.stop + 1, rows.stop + 1])
        rgba = best = None
        for scan_id in series.touching(box / patch.world):
            sheet = series.sheets[scan_id]
            if not (part := patch.within(sheet.box)):
                continue
            if upper is not None and upper[part.place_in(patch)][..., 3].min() == 255:
                continue
            if not (drawing := self._drawn(sheet, part)):
                continue
            if rgba is None or best is None:
                rgba = np.zeros((len(rows), len(columns), 4), np.uint8)
                best = np.full(rgba.shape[:2], -np.inf)
            place = drawing.patch.place_in(patch)
            score = drawing.depth - _CLEAR_PENALTY_M * (255 - drawing.rgba[..., 3])
            wins = score > best[place]
            np.copyto(best[place], score, where=wins)
            pixels = drawing.rgba.view(np.uint32)
            np.copyto(rgba.view(np.uint32)[place], pixels, where=wins[..., None])
        return rgba

    def _drawn(self, sheet: PlacedImage, patch: Patch) -> Drawing | None:
        try:
            drawing = sheet.draw(patch, in_mosaic=True)
        except GnssdError:  # one sheet must not blank the others
            self.is_whole = False
            return None
        self.is_whole &= not (drawing and drawing.is_stand_in)
        return drawing
