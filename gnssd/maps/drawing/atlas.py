"""The usable sheets of a folder, taken together: which lie at a place, and their one map."""

import math
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from gnssd.geodesy.arrays import Floats
from gnssd.maps.drawing.mosaic import Mosaic, MosaicSeries
from gnssd.maps.drawing.series import sort_into_series
from gnssd.maps.drawing.tiles import world_box
from gnssd.maps.drawing.warping import PlacedImage
from gnssd.maps.model import TILE, Scan
from gnssd.maps.naming import digest

_ALIKE = 1.3  # sheets within this ratio of the finest are equally good
# The copies of so many pixels fit the cache together. For the rest of a view, thumbnails do.
_MOST_PIXELS_IN_VIEW = 800_000_000


class Stacking(Struct, frozen=True):
    """Which series a mosaic shows, by their ids. Otherwise the most detailed is on top."""

    only: str = ""
    lifted: str = ""  # this one lies just above the next
    above: str = ""


class Unprepared(NamedTuple):
    scan: Scan
    sheet: PlacedImage


class Atlas:
    """Never changed once it is made."""

    def __init__(self, scans: list[Scan], sheets: list[PlacedImage]) -> None:
        self._scans = {scan.id: scan for scan in scans}
        self.version = digest([scan.version for scan in scans])
        self.series = [
            MosaicSeries(
                digest(scans[plan.members[0]].id),
                plan.title,
                {scans[at].id: sheets[at] for at in plan.members},
            )
            for plan in sort_into_series(scans, np.array([sheet.box for sheet in sheets]))
        ]

    def sheets_at(self, lat: float, lon: float) -> list[Scan]:
        """The most detailed first; among equals, the one that holds the position deepest."""
        if not abs(lat) < 89:
            return []
        point = world_box([(lat, lon)])
        found = [
            (self._scans[scan_id], depth)
            for series in self.series
            for scan_id in series.touching(point)
            if (depth := series.sheets[scan_id].depth_at(lat, lon)) > 0
        ]
        by_scale = all(scan.fit and scan.fit.scale for scan, _ in found)

        def coarseness(scan: Scan) -> float:
            assert scan.fit
            return scan.fit.scale if by_scale and scan.fit.scale else scan.fit.metres_per_pixel

        finest = min((coarseness(scan) for scan, _ in found), default=1)

        def rank(candidate: tuple[Scan, float]) -> tuple[int, float]:
            scan, depth = candidate
            return math.floor(math.log(coarseness(scan) / finest, _ALIKE)), -depth

        return [scan for scan, _ in sorted(found, key=rank)]

    def stacking_for(self, scan_id: str, lat: float, lon: float) -> Stacking:
        """One in which this sheet is the one seen at the position."""
        here = {scan.id for scan in self.sheets_at(lat, lon)}
        for topmost in self.series:
            if scan_id in topmost.sheets:
                break
            if not here.isdisjoint(topmost.sheets):
                own = (series.id for series in self.series if scan_id in series.sheets)
                return Stacking(lifted=next(own, ""), above=topmost.id)
        return Stacking()

    def sheet_seen_at(self, lat: float, lon: float, stacking: Stacking) -> Scan | None:
        """The one whose pixel the mosaic shows there."""
        for series in self._stacked(stacking):
            depths = {
                scan_id: series.sheets[scan_id].depth_at(lat, lon)
                for scan_id in series.touching(world_box([(lat, lon)]))
            }
            if max(depths.values(), default=0) > 0:
                return self._scans[max(depths, key=lambda scan_id: depths[scan_id])]
        return None

    def mosaic(self, stacking: Stacking) -> Mosaic:
        return Mosaic(self._stacked(stacking))

    def unprepared(self, box: Floats, zoom: float, only: list[str]) -> list[Unprepared]:
        """The sheets that a view lacks the pixels of, from its middle outwards."""
        middle = (box[:2] + box[2:]) / 2
        in_view = [
            Unprepared(self._scans[scan_id], series.sheets[scan_id])
            for series in self.series
            if not only or series.id in only
            for scan_id in series.touching(box)
        ]

        def distance(candidate: Unprepared) -> float:
            own = candidate.sheet.box
            return math.dist(middle, np.clip(middle, own[:2], own[2:]))

        lacking, pixel_count = [], 0
        for candidate in sorted(in_view, key=distance):
            levels = candidate.sheet.levels
            pixel_count += math.prod(levels.copy_size)
            level = _level_seen(candidate.sheet, zoom)
            # A level to either side, as a sheet's scale on the screen varies across it.
            needed = [max(0, level - 1), level + 1] if pixel_count <= _MOST_PIXELS_IN_VIEW else []
            if not all(map(levels.has, needed or [levels.top])):
                lacking.append(candidate)
        return lacking

    def _stacked(self, stacking: Stacking) -> list[MosaicSeries]:
        if stacking.only:
            return [series for series in self.series if series.id == stacking.only]
        ranks = {series.id: float(rank) for rank, series in enumerate(self.series)}
        if stacking.lifted in ranks and stacking.above in ranks:
            ranks[stacking.lifted] = ranks[stacking.above] - 0.5
        return sorted(self.series, key=lambda series: ranks[series.id])


def _level_seen(sheet: PlacedImage, zoom: float) -> int:
    screen_pixels = max(sheet.box[2:] - sheet.box[:2]) * TILE * 2**zoom
    return max(0, math.floor(math.log2(max(sheet.levels.size) / screen_pixels)))
