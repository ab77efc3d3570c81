"""The scans of one folder. The package's docstring lists the calls."""

import threading
from collections.abc import Callable
from dataclasses import replace

import msgspec

from gnssd.errors import Reason, failure
from gnssd.maps import bundling, folder
from gnssd.maps.calibration import shifting, storing
from gnssd.maps.calibration.choosing import first_usable, place_own, stored_sidecar
from gnssd.maps.calibration.formats import own
from gnssd.maps.calibration.georeference import Placement
from gnssd.maps.calibration.systems import check_settings
from gnssd.maps.drawing import tiles
from gnssd.maps.drawing.atlas import Atlas
from gnssd.maps.drawing.copies import TileCache
from gnssd.maps.drawing.levels import Levels
from gnssd.maps.drawing.warping import PlacedImage
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.images.raster import PIXELS_VERSION
from gnssd.maps.model import (
    Calibration,
    MapError,
    Pixel,
    Progress,
    Scan,
    ScanFit,
    Shift,
    UnknownScan,
)
from gnssd.maps.naming import digest, printable
from gnssd.maps.sheet import LoadedScan, load, with_hints
from gnssd.settings.config import Config


class Library:
    def __init__(self, config: Config) -> None:
        check_settings(config)
        self.folder = config.maps_path
        self._config = config
        self._copies = TileCache(config.map_cache_path)
        self._owner = digest(str(self.folder.absolute()))
        self._refreshing = threading.RLock()
        self._seen: object = None
        # These are replaced whole, never changed, so readers need no lock.
        self._sheets: dict[str, LoadedScan] = {}
        self._placed: dict[tuple[str, str], PlacedImage] = {}  # by a scan's id and version
        self.atlas = Atlas([], [])

    def refresh(self) -> bool:
        with self._refreshing:
            for placed in self._placed.values():
                if placed.is_face_wanted:
                    placed.read_face()
            files = folder.walk(self.folder.resolve(), self._config.map_cache_path.resolve())
            faults = self._copies.faults()
            if self._seen == (files, set(faults)):
                return False
            known = {sheet.bundle: sheet for sheet in self._sheets.values()}
            sheets = [known.get(b) or load(b, self._config) for b in bundling.bundles(files)]
            sheets = [_with_image_fault(sheet, faults.get(self._key(sheet))) for sheet in sheets]
            before = self.scans()
            usable = [sheet for sheet in sheets if not sheet.scan.problem]
            self._placed = {(s.scan.id, s.scan.version): self._placed_image(s) for s in usable}
            atlas = Atlas([sheet.scan for sheet in usable], list(self._placed.values()))
            self._sheets, self.atlas = {sheet.scan.id: sheet for sheet in sheets}, atlas
            self._seen = files, set(faults)
            self._copies.keep_only(self._owner, {self._key(sheet) for sheet in sheets})
            return self.scans() != before

    def scans(self) -> list[Scan]:
        return [sheet.scan for sheet in self._sheets.values()]

    def files(self) -> dict[str, list[folder.File]]:
        """Those of each scan, by its id. Its image comes first."""
        return {scan_id: sheet.bundle.files for scan_id, sheet in self._sheets.items()}

    def scan(self, scan_id: str) -> Scan:
        return self._sheet(scan_id).scan

    def image(self, scan_id: str) -> ImageHeader:
        return _image(self._sheet(scan_id))

    def sheets_at(self, lat: float, lon: float) -> list[Scan]:
        return self.atlas.sheets_at(lat, lon)

    def pixel_at(self, scan_id: str, lat: float, lon: float) -> Pixel:
        return self._sheet(scan_id).pixel_at(lat, lon)

    def position_at(self, scan_id: str, column: float, row: float) -> tuple[float, float]:
        return self._sheet(scan_id).position_at(column, row)

    def tile(self, scan_id: str, z: int, x: int, y: int) -> bytes:
        return tiles.web_tile(self._placed_image(self._sheet(scan_id)), z, x, y)

    def pixel_tile(self, scan_id: str, z: int, x: int, y: int) -> bytes:
        return self._levels(self._sheet(scan_id)).pixel_tile(z, x, y)

    def prepare(self, scan_id: str, wait: float = 0.0) -> Progress:
        sheet = self._sheet(scan_id)
        if sheet.image is None:
            return Progress("failed", problem=sheet.scan.problem)
        progress = self._levels(sheet).prepare(wait)
        if not sheet.scan.problem:
            self._placed_image(sheet).read_face()
        return progress

    def copies_made(self) -> int:
        return self._copies.made_count

    def try_fit(self, scan_id: str, calibration: Calibration) -> ScanFit:
        """What `save` would refuse comes back as the first warning, beside the residuals."""
        sheet = self._sheet(scan_id)
        placement = self._placement(sheet, _with_calibration(sheet, calibration))
        fit = placement.fit
        if placement.objection:
            warnings = list(dict.fromkeys([printable(placement.objection), *fit.warnings]))
            fit = msgspec.structs.replace(fit, warnings=warnings)
        return with_hints(fit, _image(sheet), f"{calibration.title} {sheet.scan.name}")

    def save(self, scan_id: str, calibration: Calibration) -> Scan:
        def checked(sheet: LoadedScan) -> own.Sidecar:
            sidecar = _with_calibration(sheet, calibration)
            if objection := self._placement(sheet, sidecar).objection:
                raise objection
            return sidecar

        return self._edit(scan_id, checked)

    def choose_system(self, scan_id: str, system: str) -> Scan:
        def chosen(sheet: LoadedScan) -> own.Sidecar:
            if system not in sheet.scan.system_choices:
                template = "{0} does not offer that system"
                raise failure("system-not-offered", template, sheet.scan.name)
            return msgspec.structs.replace(stored_sidecar(sheet.bundle), system=system)

        return self._edit(scan_id, chosen)

    def shift(self, scan_id: str, shift: Shift | None) -> Scan:
        def shifted(sheet: LoadedScan) -> own.Sidecar:
            if shift:
                shifting.check(shift, sheet.placed().fit.metres_per_pixel)
            return msgspec.structs.replace(stored_sidecar(sheet.bundle), shift=shift)

        return self._edit(scan_id, shifted)

    def calibration(self, scan_id: str) -> Calibration | None:
        file = self._sheet(scan_id).bundle.sidecar
        return own.decode(file.read()).calibration if file else None

    def close(self) -> None:
        self._copies.close()

    def _sheet(self, scan_id: str) -> LoadedScan:
        if sheet := self._sheets.get(scan_id):
            return sheet
        raise UnknownScan(Reason("no-such-scan", "the maps folder has no such scan"))

    def _key(self, sheet: LoadedScan) -> str:
        return f"{self._owner}-{digest(sheet.bundle.image, PIXELS_VERSION)}"

    def _levels(self, sheet: LoadedScan) -> Levels:
        return Levels(_image(sheet), sheet.scan.name, self._copies, self._key(sheet))

    def _placed_image(self, sheet: LoadedScan) -> PlacedImage:
        key = sheet.scan.id, sheet.scan.version
        if not sheet.scan.problem and (known := self._placed.get(key)):
            return known
        return PlacedImage(self._levels(sheet), sheet.placed())

    def _placement(self, sheet: LoadedScan, sidecar: own.Sidecar) -> Placement:
        image = _image(sheet)
        try:
            if not sidecar.points:
                return first_usable(sheet.bundle, image, self._config, sidecar=sidecar).placement
        except MapError as error:
            if error.fault != "uncalibrated":
                raise
        return place_own(sidecar, image.size, self._config)

    def _edit(self, scan_id: str, change: Callable[[LoadedScan], own.Sidecar]) -> Scan:
        """Store a scan's changed sidecar, starting from what is on the disk now."""
        with self._refreshing:
            self.refresh()
            sheet = self._sheet(scan_id)
            image_folder = (self.folder.resolve() / sheet.bundle.files[0].name).parent
            storing.store(image_folder, sheet.bundle, change(sheet))
            self.refresh()
            return self.scan(scan_id)


def _with_calibration(sheet: LoadedScan, calibration: Calibration) -> own.Sidecar:
    try:
        stored = stored_sidecar(sheet.bundle)
    except MapError:  # it is what the user has come to replace
        stored = own.Sidecar()
    return stored.recalibrated(calibration, _image(sheet).size)


def _image(sheet: LoadedScan) -> ImageHeader:
    if sheet.image is None:
        raise sheet.refusal()
    return sheet.image


def _with_image_fault(sheet: LoadedScan, error: MapError | None) -> LoadedScan:
    """The sheet, marked with what was found when all of its image was read."""
    if error is None:
        return sheet
    problem = printable(error)
    scan = msgspec.structs.replace(
        sheet.scan, fault=error.fault, problem=problem, width=0, height=0
    )
    return replace(sheet, scan=scan, image=None)
