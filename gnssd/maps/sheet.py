"""One scan with its files: what it is or why it cannot be used, and giving it a calibration."""

import dataclasses
import stat
from pathlib import Path, PurePosixPath

import numpy as np
from msgspec.structs import replace

from gnssd.errors import GnssdError, Reason, bad_coordinates
from gnssd.maps import containers, naming, suffixes
from gnssd.maps.bundling import bundles, named_images
from gnssd.maps.calibration import storing
from gnssd.maps.calibration.choosing import blamed_on, first_usable, place_own
from gnssd.maps.calibration.formats import own
from gnssd.maps.calibration.georeference import Placement
from gnssd.maps.folder import Bundle, File, walk
from gnssd.maps.images.header import read_header
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.images.raster import PIXELS_VERSION
from gnssd.maps.model import Calibration, MapError, Pixel, Scan, ScanFit, SeveralSystems, top_level
from gnssd.maps.naming import digest, in_file, printable
from gnssd.maps.placing import hints
from gnssd.settings.config import Config

_LONGEST_TITLE = 200


@dataclasses.dataclass(frozen=True)
class LoadedScan:
    bundle: Bundle
    scan: Scan
    image: ImageHeader | None  # only one that can be shown
    placement: Placement | None  # only one that can be trusted

    def refusal(self) -> MapError:
        return MapError(self.scan.fault or "bad-image", in_file(self.scan.name, self.scan.problem))

    def placed(self) -> Placement:
        if self.placement is None:
            raise self.refusal()
        return self.placement

    def pixel_at(self, lat: float, lon: float) -> Pixel:
        pixels = self.placed().georeference.pixels(np.array([lat], float), np.array([lon], float))
        return self._only(pixels)

    def position_at(self, column: float, row: float) -> tuple[float, float]:
        georeference = self.placed().georeference
        return self._only(georeference.positions(np.array([column], float), np.array([row], float)))

    def _only(self, pair: object) -> tuple[float, float]:
        first, second = np.ravel(np.array(pair)).tolist()
        if not np.isfinite(first + second):
            raise bad_coordinates("far-off-scan", "the point lies far outside {0}", self.scan.name)
        return first, second


def load(bundle: Bundle, config: Config, only: File | None = None) -> LoadedScan:
    """Never raises for a bad file: the scan says what is wrong. `only` picks the calibration."""
    name = bundle.files[0].name
    header = image = placement = fit = source = reading = None
    title = PurePosixPath(name).stem
    errors: list[MapError] = []
    try:
        header = _header(bundle)
        header.check()
        image = header
    except MapError as error:
        errors.append(error)
    if not header:
        only = _calibration_without_image(bundle, only)
    if header or only:
        try:
            source, reading, placement = first_usable(bundle, header, config, only)
            title = reading.title or title
            fit = with_hints(placement.fit, header, f"{title} {PurePosixPath(name).name}")
            if objection := placement.objection:
                placement = None
                with blamed_on(source, bundle):
                    raise objection
        except MapError as error:
            errors.insert(len(errors) if header else 0, error)
    may_have_answer = bundle.sidecar and source is not bundle.sidecar
    may_ask = image and (may_have_answer or (errors and not bundle.sidecar))
    width, height = image.size if image else (0, 0)
    scan = Scan(
        id=digest(name),
        version=digest(
            bundle.files, config.map_system, config.map_datum, config.systems, fit, PIXELS_VERSION
        ),
        name=naming.plain(name),
        title=naming.plain(title)[:_LONGEST_TITLE],
        width=width,
        height=height,
        top_level=top_level(image.size) if image else 0,
        calibrated_by=source and naming.plain(PurePosixPath(source.name).name),
        fit=fit,
        fault=errors[0].fault if errors else None,
        problem=printable(errors[0]) if errors else None,
        system_choices=_system_choices(bundle, image, config) if may_ask else [],
        sheet=naming.plain(reading.sheet)[:_LONGEST_TITLE] if reading else "",
        unconfirmed=bool(reading and reading.unconfirmed),
        shift=reading.shift if reading else None,
    )
    return LoadedScan(bundle, scan, image, placement)


def with_hints(fit: ScanFit, image: ImageHeader | None, names: str) -> ScanFit:
    """With what the names tell of its scale and place, and with its texts made safe to show."""
    warnings = [*fit.warnings, *hints.misplacement(names, fit.border)]
    return replace(
        fit,
        system=naming.plain(fit.system),
        scale=hints.scale_of(fit.metres_per_pixel, image.dpi if image else 0, names),
        warnings=[printable(warning) for warning in warnings],
    )


def _calibration_without_image(bundle: Bundle, only: File | None) -> File | None:
    """Points give pixels even if their image is missing, or is an OZF that cannot be read."""
    if bundle.image and bundle.image.suffix not in suffixes.OZF:
        return None
    with_points = [file for file in bundle.files if file.suffix in (".map", ".points", ".tab")]
    return only if only in with_points else next(iter(with_points), None)


def _header(bundle: Bundle) -> ImageHeader:
    file = bundle.files[0]
    path = file.checked_path()
    if file.suffix in suffixes.CONTAINERS:
        return containers.read_container(path, file.suffix, file.part)
    if bundle.image:
        return read_header(path)
    if file.suffix in suffixes.UNREAD:
        raise MapError("bad-image", suffixes.why_unread(file.suffix))
    reason = Reason("no-image-beside", "no image beside it has its name, or two do")
    if file.suffix in suffixes.NAMING_AN_IMAGE and (paths := named_images(file)):
        wanted = PurePosixPath(paths[0])
        reason = Reason("image-not-beside", "its image '{0}' is not beside it", wanted.name)
        if (suffix := wanted.suffix.lower()) in suffixes.UNREAD:
            why = suffixes.why_unread(suffix)
            reason = Reason("its-image", "its image '{0}': {1}", wanted.name, why)
    raise MapError("no-image", reason)


def _system_choices(bundle: Bundle, image: ImageHeader | None, config: Config) -> list[str]:
    """What the user would be asked, had no answer been given yet."""
    unanswered = dataclasses.replace(bundle, sidecar=None)
    try:
        first_usable(unanswered, image, replace(config, map_system="auto"))
    except MapError as error:
        return error.choices if isinstance(error, SeveralSystems) else []
    return []


def _followed(path: Path, config: Config) -> Path:
    """A path that the user gave, with a link followed if it leads out of its folder."""
    maps, path = config.maps_path.resolve(), path.parent.resolve() / path.name
    home = maps if path.is_relative_to(maps) else path.parent
    return path if path.resolve().is_relative_to(home) else path.resolve()


def load_file(path: Path, config: Config) -> LoadedScan:
    """The scan that `path` is, or calibrates."""
    if stat.S_ISDIR(path.stat().st_mode):
        raise GnssdError(f"{path} is a folder; name a scan or its calibration")
    maps, path = config.maps_path.resolve(), _followed(path, config)
    root = maps if path.is_relative_to(maps) else path.parent
    name = path.relative_to(root).as_posix()
    for bundle in bundles(walk(root) if root == maps else walk(root, depth=1)):
        for file in bundle.files:
            if file.name == name or (file.part and file.path == str(path)):
                return load(bundle, config, only=file)
    raise GnssdError(f"{path} is no scanned map, nor the calibration of one")


def write_calibration(image: Path, calibration: Calibration, config: Config) -> Scan:
    """Store a calibration beside any image, in place of the one that gnssd stored there before.

    A calibration that cannot be used raises MapError, and then nothing is written.
    """
    loaded = load_file(image, config)
    if loaded.image is None:
        raise loaded.refusal()
    sidecar = own.Sidecar.of(calibration, loaded.image.size)
    if objection := place_own(sidecar, loaded.image.size, config).objection:
        raise objection
    storing.store(_followed(image, config).parent, loaded.bundle, sidecar)
    return load_file(image, config).scan
