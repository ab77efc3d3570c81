"""The scans of one folder. The package's docstring lists the calls."""

import math
import threading
from dataclasses import replace

import msgspec
import numpy as np

from gnssd.errors import GnssdError
from gnssd.geodesy.numeric import Real
from gnssd.maps import folder, naming, pyramid, storing, tiles
from gnssd.maps.copies import TileCache
from gnssd.maps.formats import own
from gnssd.maps.header import ImageHeader
from gnssd.maps.model import (
    Calibration,
    MapError,
    NotReady,
    Pixel,
    Progress,
    Scan,
    ScanFit,
    UnknownScan,
)
from gnssd.maps.sheet import LoadedScan, digest, load, place_own, shown
from gnssd.maps.systems import check_settings
from gnssd.settings.config import Config

_TILE_WAIT_S = 1.0
_ALIKE = 1.3  # sheets within this ratio of the finest are equally good


class Library:
    def __init__(self, config: Config) -> None:
        check_settings(config)
        self.folder = config.maps_path
        self._config = config
        self._copies = TileCache(config.map_cache_path)
        self._owner = digest(str(self.folder.absolute()))
        self._refreshing = threading.RLock()
        self._seen: object = None
        # Both are replaced whole, never changed, so readers need no lock.
        self._sheets: dict[str, LoadedScan] = {}
        self._boxes: tuple[list[LoadedScan], Real] = [], np.empty((0, 4))

    def refresh(self) -> bool:
        with self._refreshing:
            files = folder.walk(self.folder.resolve(), self._config.map_cache_path.resolve())
            faults = self._copies.faults()
            if self._seen == (files, set(faults)):
                return False
            known = {sheet.bundle: sheet for sheet in self._sheets.values()}
            sheets = [known.get(b) or load(b, self._config) for b in folder.bundles(files)]
            sheets = [_spoilt(sheet, faults.get(self._key(sheet))) for sheet in sheets]
            before = self.scans()
            usable = [sheet for sheet in sheets if not sheet.scan.problem]
            borders = [sheet.placed().fit.border for sheet in usable]
            boxes = [[*np.min(border, axis=0), *np.max(border, axis=0)] for border in borders]
            self._sheets = {sheet.scan.id: sheet for sheet in sheets}
            self._boxes = usable, np.reshape(boxes, (-1, 4))
            self._seen = files, set(faults)
            self._copies.keep_only(self._owner, {self._key(sheet) for sheet in sheets})
            return self.scans() != before

    def scans(self) -> list[Scan]:
        return [sheet.scan for sheet in self._sheets.values()]

    def scan(self, scan_id: str) -> Scan:
        return self._sheet(scan_id).scan

    def sheets_at(self, lat: float, lon: float) -> list[Scan]:
        sheets, boxes = self._boxes
        south, west, north, east = boxes.T
        slack = 0.01 * (north - south)
        near = (south - slack <= lat) & (lat <= north + slack)
        near &= (west - slack <= lon) & (lon <= east + slack)
        depths = [(sheets[at], _depth(sheets[at], lat, lon)) for at in np.flatnonzero(near)]
        return _best_first([(sheet, depth) for sheet, depth in depths if depth > 0])

    def pixel_at(self, scan_id: str, lat: float, lon: float) -> Pixel:
        return self._sheet(scan_id).pixel_at(lat, lon)

    def position_at(self, scan_id: str, column: float, row: float) -> tuple[float, float]:
        return self._sheet(scan_id).position_at(column, row)

    def tile(self, scan_id: str, z: int, x: int, y: int) -> bytes:
        sheet = self._sheet(scan_id)
        return tiles.web_tile(self._reader(sheet), _image(sheet).size, sheet.placed(), z, x, y)

    def pixel_tile(self, scan_id: str, z: int, x: int, y: int) -> bytes:
        sheet = self._sheet(scan_id)
        return tiles.pixel_tile(self._reader(sheet), _image(sheet).size, z, x, y)

    def prepare(self, scan_id: str, wait: float = 0.0) -> Progress:
        sheet = self._sheet(scan_id)
        if sheet.image is None:
            return Progress("failed", problem=sheet.scan.problem)
        return self._copies.want(self._key(sheet), sheet.image, wait)

    def try_fit(self, scan_id: str, calibration: Calibration) -> ScanFit:
        """What `save` would refuse comes back as the first warning, beside the residuals."""
        sheet = self._sheet(scan_id)
        image = _image(sheet)
        placement = place_own(own.Sidecar.of(calibration, image.size), image.size, self._config)
        fit = placement.fit
        if placement.objection:
            warnings = list(dict.fromkeys([str(placement.objection), *fit.warnings]))
            fit = msgspec.structs.replace(fit, warnings=warnings)
        return shown(fit, image, f"{calibration.title} {sheet.scan.name}")

    def save(self, scan_id: str, calibration: Calibration) -> Scan:
        with self._refreshing:
            self.refresh()
            sheet = self._sheet(scan_id)
            sidecar = own.Sidecar.of(calibration, size := _image(sheet).size)
            if objection := place_own(sidecar, size, self._config).objection:
                raise objection
            self._store(sheet.bundle, sidecar)
            self.refresh()
            return self.scan(scan_id)

    def choose_system(self, scan_id: str, system: str) -> Scan:
        with self._refreshing:
            self.refresh()
            sheet = self._sheet(scan_id)
            if system not in sheet.scan.system_choices:
                raise GnssdError(f"{sheet.scan.name} does not offer that system")
            file = sheet.bundle.sidecar
            sidecar = own.decode(file.read()) if file else own.Sidecar()
            self._store(sheet.bundle, msgspec.structs.replace(sidecar, system=system))
            self.refresh()
            return self.scan(scan_id)

    def calibration(self, scan_id: str) -> Calibration | None:
        file = self._sheet(scan_id).bundle.sidecar
        return own.decode(file.read()).calibration if file else None

    def close(self) -> None:
        self._copies.close()

    def _sheet(self, scan_id: str) -> LoadedScan:
        if sheet := self._sheets.get(scan_id):
            return sheet
        raise UnknownScan("the maps folder has no such scan")

    def _key(self, sheet: LoadedScan) -> str:
        return f"{self._owner}-{digest(sheet.bundle.image)}"

    def _reader(self, sheet: LoadedScan) -> tiles.Reader:
        key = self._key(sheet)

        def read(level: int, rows: pyramid.Span, columns: pyramid.Span) -> Real:
            image = _image(sheet)
            progress = self._copies.want(key, image, _TILE_WAIT_S)
            if progress.state == "failed":
                problem = naming.plain(f"{sheet.scan.name}: {progress.problem}")
                fault = self._copies.faults().get(key)
                raise MapError(fault.fault, problem) if fault else GnssdError(problem)
            if progress.state == "ready":
                try:
                    return pyramid.read(self._copies.path(key), image.size, level, rows, columns)
                except OSError:  # damaged or removed since it was made
                    self._copies.discard(key)
                    self._copies.want(key, image)
            raise NotReady(f"{sheet.scan.name} is being prepared")

        return read

    def _store(self, bundle: folder.Bundle, sidecar: own.Sidecar) -> None:
        storing.store((self.folder.resolve() / bundle.files[0].name).parent, bundle, sidecar)


def _image(sheet: LoadedScan) -> ImageHeader:
    if sheet.image is None:
        raise sheet.refusal()
    return sheet.image


def _spoilt(sheet: LoadedScan, error: MapError | None) -> LoadedScan:
    """The sheet, marked with what was found when all of its image was read."""
    if error is None:
        return sheet
    problem = naming.plain(str(error))
    scan = msgspec.structs.replace(
        sheet.scan, fault=error.fault, problem=problem, width=0, height=0
    )
    return replace(sheet, scan=scan, image=None)


def _best_first(depths: list[tuple[LoadedScan, float]]) -> list[Scan]:
    """The most detailed first; among equals, the one that holds the position deepest."""
    by_scale = all(sheet.scan.fit and sheet.scan.fit.scale for sheet, _ in depths)

    def coarseness(sheet: LoadedScan) -> float:
        fit = sheet.scan.fit
        assert fit
        return fit.scale if by_scale and fit.scale else fit.metres_per_pixel

    finest = min((coarseness(sheet) for sheet, _ in depths), default=1)

    def rank(found: tuple[LoadedScan, float]) -> tuple[int, float]:
        sheet, depth = found
        return math.floor(math.log(coarseness(sheet) / finest, _ALIKE)), -depth

    return [sheet.scan for sheet, _ in sorted(depths, key=rank)]


def _depth(sheet: LoadedScan, lat: float, lon: float) -> float:
    """Metres from a position to the nearest edge of the map face's box; 0 if it is off the face."""
    placement = sheet.placed()
    column, row = placement.georeference.pixels(np.array([lat], float), np.array([lon], float))
    if not tiles.inside(placement.outline, column, row)[0]:
        return 0
    pixel = np.array([column[0], row[0]])
    first = np.maximum(np.min(placement.outline, axis=0), 0)
    last = np.minimum(np.max(placement.outline, axis=0), _image(sheet).size)
    return max(0.0, float(min(*(pixel - first), *(last - pixel)))) * placement.fit.metres_per_pixel
