"""Reading one scan with its files, and saying what it is or why it cannot be used."""

import dataclasses
import hashlib
import html
import os
import re
import stat
from pathlib import Path, PurePosixPath

import numpy as np
from msgspec.structs import replace

from gnssd.errors import CoordinateError, GnssdError
from gnssd.maps import naming, pyramid
from gnssd.maps.folder import Bundle, File, bundles, is_other_image, named_images, walk
from gnssd.maps.formats import geotiff, own, ozi, qgis, world
from gnssd.maps.georeference import Placement, place
from gnssd.maps.header import ImageHeader, read_header
from gnssd.maps.model import MapError, Pixel, Scan, ScanFit, SeveralSystems
from gnssd.maps.reading import Georeferencing
from gnssd.maps.systems import SystemChooser
from gnssd.settings.config import Config
from gnssd.text.encodings import decode_text


def digest(*parts: object) -> str:
    return hashlib.blake2b(ascii(parts).encode(), digest_size=8).hexdigest()


@dataclasses.dataclass(frozen=True)
class LoadedScan:
    bundle: Bundle
    scan: Scan
    image: ImageHeader | None  # only one that can be shown
    placement: Placement | None  # only one that can be trusted

    def refusal(self) -> MapError:
        return MapError(self.scan.fault or "bad-image", f"{self.scan.name}: {self.scan.problem}")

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
            raise CoordinateError(f"the point lies far outside {self.scan.name}")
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
    if header or (not bundle.image and name.lower().endswith((".map", ".points"))):
        try:
            source, reading, placement = _first_usable(bundle, header, config, only)
            title = reading.title or title
            fit = shown(placement.fit, header, f"{title} {PurePosixPath(name).name}")
            if objection := placement.objection:
                placement = None
                raise _blaming(source, bundle, objection)
        except MapError as error:
            errors.insert(len(errors) if header else 0, error)
    may_ask = image and (source is not bundle.sidecar if bundle.sidecar else errors)
    width, height = image.size if image else (0, 0)
    scan = Scan(
        id=digest(name),
        version=digest(bundle.files, config.map_system, config.map_datum, config.systems, fit),
        name=naming.plain(name),
        title=naming.plain(title)[:200],
        width=width,
        height=height,
        top_level=pyramid.top_level(image.size) if image else 0,
        calibrated_by=source and _base_name(source),
        fit=fit,
        fault=errors[0].fault if errors else None,
        problem=naming.plain(str(errors[0])) if errors else None,
        system_choices=_system_choices(bundle, image, config) if may_ask else [],
        sheet=naming.plain(reading.sheet)[:200] if reading else "",
        unconfirmed=bool(reading and reading.unconfirmed),
    )
    return LoadedScan(bundle, scan, image, placement)


def shown(fit: ScanFit, image: ImageHeader | None, names: str) -> ScanFit:
    """The fit as it is shown."""
    warnings = [*fit.warnings, *naming.misplacement(names, fit.border)]
    return replace(
        fit,
        system=naming.plain(fit.system),
        scale=naming.scale_of(fit.metres_per_pixel, image.dpi if image else 0, names),
        warnings=[naming.plain(warning) for warning in warnings],
    )


def place_own(sidecar: own.Sidecar, size: tuple[int, int], config: Config) -> Placement:
    systems = SystemChooser(config)
    return place(_adjusted(own.read(sidecar, systems), sidecar), size, systems)


def _header(bundle: Bundle) -> ImageHeader:
    if bundle.image:
        return read_header(bundle.image.checked_path())
    file = bundle.files[0]
    file.checked_path()
    convert = "only TIFF, JPEG and PNG are read"
    if is_other_image(file):
        raise MapError("bad-image", f"{convert}; convert it to one of them")
    if paths := file.name.lower().endswith(".map") and named_images(file):
        wanted = PurePosixPath(paths[0]).name
        hint = f"; {convert}" if is_other_image(File(wanted, "")) else ""
        raise MapError("no-image", f"its image '{wanted}' is not beside it{hint}")
    raise MapError("no-image", f"no image beside it has its name, or two do; {convert}")


def _base_name(file: File) -> str:
    return naming.plain(os.path.basename(file.name))  # noqa: PTH119


def _blaming(file: File, bundle: Bundle, error: GnssdError) -> MapError:
    message = str(error) if file is bundle.files[0] else f"{_base_name(file)}: {error}"
    if isinstance(error, SeveralSystems):
        return SeveralSystems(message, error.choices)
    return MapError(error.fault if isinstance(error, MapError) else "unreadable", message)


def _system_choices(bundle: Bundle, image: ImageHeader | None, config: Config) -> list[str]:
    """What the user would be asked, had no answer been given yet."""
    unanswered = dataclasses.replace(bundle, sidecar=None)
    try:
        _first_usable(unanswered, image, replace(config, map_system="auto"), None)
    except MapError as error:
        return error.choices if isinstance(error, SeveralSystems) else []
    return []


def _first_usable(
    bundle: Bundle, image: ImageHeader | None, config: Config, only: File | None
) -> tuple[File, Georeferencing, Placement]:
    """Ours alone if there is one; else the first that works of Ozi, GeoTIFF, world file, QGIS."""
    sidecar = own.Sidecar()
    if bundle.sidecar:
        try:
            sidecar = own.decode(bundle.sidecar.read())
        except MapError as error:
            raise _blaming(bundle.sidecar, bundle, error) from None
    sources = list(bundle.calibrations)
    if only and only in sources:
        sources = [only]
    elif bundle.sidecar and sidecar.points:
        sources = [bundle.sidecar]
    elif bundle.image and image and image.has_geotags:
        sources.insert(sum(file.name.lower().endswith(".map") for file in sources), bundle.image)

    systems = SystemChooser(config, sidecar.system, sidecar.datum)
    failures: list[MapError] = []
    objected = None
    for source in sources:
        try:
            reading = _adjusted(_read(source, bundle, image, sidecar, systems), sidecar)
            reading.warnings += [f"passed over {failure}" for failure in failures]
            placement = place(reading, image.size if image else None, systems)
        except (GnssdError, ArithmeticError, ValueError) as error:
            expected = error if isinstance(error, GnssdError) else GnssdError("impossible numbers")
            failures.append(_blaming(source, bundle, expected))
            continue
        if not placement.objection:
            return source, reading, placement
        failures.append(_blaming(source, bundle, placement.objection))
        objected = objected or (source, reading, placement)
    if objected:
        return objected
    advice = "calibrate it on the map page, or put a world, .map or .points file beside it"
    raise [*failures, MapError("uncalibrated", f"not calibrated; {advice}")][0]


def _read(
    source: File,
    bundle: Bundle,
    image: ImageHeader | None,
    sidecar: own.Sidecar,
    systems: SystemChooser,
) -> Georeferencing:
    if source is bundle.sidecar:
        return own.read(sidecar, systems)
    if source.name.lower().endswith(".map"):
        return ozi.read(source.read(), systems)
    declared = _declared(bundle.projection)
    if source.name.lower().endswith(".points"):
        return qgis.read(source.read(), declared, systems)
    assert image
    if source is bundle.image:
        return geotiff.read(image, declared, systems)
    return world.read(source.read(), declared, image.size, systems)


def _declared(file: File | None) -> str:
    """The system in a .prj file, or in the .aux.xml that GDAL writes in its place."""
    if file is None:
        return ""
    try:
        text = decode_text(file.read()).strip("\x1a\0 \t\r\n")
    except MapError as error:
        raise MapError(error.fault, f"{_base_name(file)}: {error}") from None
    if file.name.lower().endswith(".prj"):
        return text
    found = re.search(r"<SRS[^<>]*>([^<]*)</SRS>", text)
    return html.unescape(found[1]) if found else ""


def _adjusted(reading: Georeferencing, sidecar: own.Sidecar) -> Georeferencing:
    reading.title = sidecar.title or reading.title
    reading.border = own.border_of(sidecar) or reading.border
    reading.grid = reading.grid or sidecar.grid
    return reading


def followed(path: Path, config: Config) -> Path:
    """A path that the user gave, with a link followed if it leads out of its folder."""
    maps, path = config.maps_path.resolve(), path.parent.resolve() / path.name
    home = maps if path.is_relative_to(maps) else path.parent
    return path if path.resolve().is_relative_to(home) else path.resolve()


def load_file(path: Path, config: Config) -> LoadedScan:
    """The scan that `path` is, or calibrates."""
    if stat.S_ISDIR(path.stat().st_mode):
        raise GnssdError(f"{path} is a folder; name a scan or its calibration")
    maps, path = config.maps_path.resolve(), followed(path, config)
    root = maps if path.is_relative_to(maps) else path.parent
    name = path.relative_to(root).as_posix()
    for bundle in bundles(walk(root) if root == maps else walk(root, depth=1)):
        for file in bundle.files:
            if file.name == name:
                return load(bundle, config, only=file)
    raise GnssdError(f"{path} is no TIFF, JPEG or PNG scan, nor the calibration of one")
