"""Choosing among the files that calibrate a scan, and reading the chosen one."""

import posixpath
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gnssd.errors import GnssdError, Reason
from gnssd.maps import suffixes
from gnssd.maps.calibration.formats import geotiff, kml, mapinfo, own, ozi, pam, qgis, world
from gnssd.maps.calibration.georeference import Placement, place
from gnssd.maps.calibration.mapping import Transform
from gnssd.maps.calibration.reading import Georeferencing, SelfPlacing
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.folder import Bundle, File
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.model import MapError, SeveralSystems
from gnssd.maps.naming import in_file
from gnssd.settings.config import Config
from gnssd.text.encodings import decode_text


class Calibrated(NamedTuple):
    source: File
    reading: Georeferencing
    placement: Placement


def place_own(sidecar: own.Sidecar, size: tuple[int, int], config: Config) -> Placement:
    """The placement by a sidecar's own points."""
    systems = SystemChooser(config)
    return place(_adjusted(own.read(sidecar, systems), sidecar), size, systems)


def first_usable(
    bundle: Bundle,
    image: ImageHeader | None,
    config: Config,
    only: File | None = None,
    sidecar: own.Sidecar | None = None,
) -> Calibrated:
    """Our own points if there are any, or else the first of the other files that works.

    `only` picks one of those files, and `sidecar` stands in for the stored one.
    """
    sidecar = sidecar or stored_sidecar(bundle)
    files = _Files(bundle, image, sidecar, SystemChooser(config, sidecar.system, sidecar.datum))
    failures: list[MapError] = []
    passed_over: list[Reason] = []
    size, objected = image.size if image else None, None
    for source in files.in_order(only):
        try:
            with blamed_on(source, bundle):
                if (reading := files.read(source)) is None:
                    continue
                reading.warnings += passed_over
                placement = place(_adjusted(reading, sidecar), size, files.systems)
                if placement.objection:
                    objected = objected or Calibrated(source, reading, placement)
                    raise placement.objection
                return Calibrated(source, reading, placement)
        except MapError as error:
            if source is bundle.aux and error.fault in ("unknown-system", "unknown-datum"):
                raise  # the others are what it corrects, so they would be wrong
            failures.append(error)
            is_named = source is not bundle.files[0]
            said = error if is_named else in_file(posixpath.basename(source.name), error)
            passed_over.append(Reason("passed-over", "passed over {0}", said))
    if objected:
        return objected
    reason = Reason(
        "not-calibrated",
        "not calibrated; use gnssd maps place or the map page, or put a world, .map or .points "
        "file beside it",
    )
    raise failures[0] if failures else MapError("uncalibrated", reason)


def stored_sidecar(bundle: Bundle) -> own.Sidecar:
    if bundle.sidecar is None:
        return own.Sidecar()
    with blamed_on(bundle.sidecar, bundle):
        return own.decode(bundle.sidecar.read())


@contextmanager
def blamed_on(file: File, bundle: Bundle) -> Iterator[None]:
    """Turns a failure into a MapError that names the file, unless that is the scan itself."""
    try:
        yield
    except (GnssdError, ArithmeticError, ValueError) as error:
        reason = str(error)
        if not isinstance(error, GnssdError):
            reason = Reason("impossible-numbers", "impossible numbers")
        if file is not bundle.files[0]:
            reason = in_file(posixpath.basename(file.name), reason)
        if isinstance(error, SeveralSystems):
            raise SeveralSystems(reason, error.choices) from None
        fault = error.fault if isinstance(error, MapError) else "unreadable"
        raise MapError(fault, reason) from None


@dataclass
class _Files:
    """One scan's calibrations. They are not independent: one may name the system of another."""

    bundle: Bundle
    image: ImageHeader | None
    sidecar: own.Sidecar
    systems: SystemChooser

    def in_order(self, only: File | None) -> list[File]:
        """OziExplorer's, then corrections, then the image's own tags, then the rest."""
        bundle = self.bundle
        if only and only in bundle.calibrations:
            return [only]
        if bundle.sidecar and self.sidecar.points:
            return [bundle.sidecar]
        has_tags = self.image and self.image.has_geotags
        order = [
            *(file for file in bundle.calibrations if file.suffix == ".map"),
            bundle.aux,
            *(file for file in bundle.calibrations if file.suffix.endswith("wx")),
            bundle.image if has_tags else None,
            *bundle.calibrations,
        ]
        return list(dict.fromkeys(filter(None, order)))

    def read(self, source: File) -> Georeferencing | None:
        """None for a file that turns out to say nothing of where the scan lies."""
        bundle, image, systems = self.bundle, self.image, self.systems
        if source is bundle.sidecar:
            return own.read(self.sidecar, systems)
        if source.suffix == ".map":
            return ozi.read(source.read(), systems)
        if source.suffix == ".tab":
            return mapinfo.read(source.read(), self._prj or self._aux_system, systems)
        if source.suffix == ".points":
            return qgis.read(source.read(), self._prj or self._aux_system, systems)
        assert image and bundle.image
        if source.suffix == ".kml":
            return kml.read(source.read(), posixpath.basename(bundle.image.name), image.size)
        if source is bundle.aux:
            if not (side := pam.decode(source.read())).calibrates:
                return None
            declared = side.system or self._tags.system or self._prj
            earlier = self._earlier_transform() if side.arcgis_order is not None else None
            return pam.read(side, declared, image, earlier, systems)
        if source is not bundle.image:
            declared = self._prj or self._aux_system
            if source.suffix.endswith("wx"):  # it corrects the tags, but not their system
                declared = declared or self._tags.system
            transform = world.transform_in(source.read())
            return world.of_transform(transform, declared, image.size, systems)
        if isinstance(image.container, SelfPlacing):
            return image.container.georeferencing(systems)
        if image.driver != "GTiff" and self._tags == geotiff.GeoTags():
            return None
        declared = self._aux_system or self._tags.system or self._prj
        return geotiff.read(self._tags, declared, image.size, systems)

    @cached_property
    def _tags(self) -> geotiff.GeoTags:
        image = self.image
        has_tags = image and image.has_geotags and not image.container
        return geotiff.tags_of(image) if image and has_tags else geotiff.GeoTags()

    @cached_property
    def _prj(self) -> str:
        if (file := self.bundle.projection) is None:
            return ""
        with blamed_on(file, self.bundle):
            return decode_text(file.read()).strip("\x1a\0 \t\r\n")

    @cached_property
    def _aux_system(self) -> str:
        with suppress(MapError):  # it is reported in its own turn
            return pam.decode(self.bundle.aux.read()).system if self.bundle.aux else ""
        return ""

    def _earlier_transform(self) -> Transform | None:
        assert self.bundle.image
        world_suffixes = (*suffixes.WORLD_FILES.get(self.bundle.image.suffix, ()), ".wld")
        files = [file for file in self.bundle.calibrations if file.suffix in world_suffixes]
        return self._tags.transform or (world.transform_in(files[0].read()) if files else None)


def _adjusted(reading: Georeferencing, sidecar: own.Sidecar) -> Georeferencing:
    reading.title = sidecar.title or reading.title
    reading.border = own.border_of(sidecar) or reading.border
    reading.grid = reading.grid or sidecar.grid
    reading.shift = sidecar.shift
    return reading
