"""`SCAN.aux.xml`, where GDAL, QGIS and ArcGIS keep what they have changed about an image.

It may hold a system, a transform, GDAL's control points or ArcGIS's, or only statistics.
"""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from gnssd.geodesy.arrays import Floats
from gnssd.maps.calibration.formats import qgis, world
from gnssd.maps.calibration.mapping import Mapping, Transform
from gnssd.maps.calibration.reading import Georeferencing, number, xml_of
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.model import MapError, bad_points, unreadable

_NO_TRANSFORM = 1, 0, 0, 0, 1, 0
_OVERHANG = 0.1  # the part of its side by which a point may lie off the image


@dataclass(frozen=True)
class SideFile:
    system: str = ""  # as WKT
    transform: Transform | None = None
    sources: Floats | None = None  # rows of (x, y): pixels, unless they are ArcGIS's
    targets: Floats | None = None  # rows of (east, north)
    arcgis_order: int | None = None  # of its polynomial; 0 for a spline or another method

    @property
    def calibrates(self) -> bool:
        return self.transform is not None or self.sources is not None


def decode(data: bytes) -> SideFile:
    root = xml_of(data)
    system = root.findtext("SRS", "").strip()
    arcgis = root.find(".//GeodataXform")
    if arcgis is not None:
        system = arcgis.findtext(".//WKT", "").strip() or system
        if arcgis.find(".//SourceGCPs") is not None:
            sources, targets = (_pairs(arcgis, tag) for tag in ("SourceGCPs", "TargetGCPs"))
            if len(sources) != len(targets):
                raise _unpaired()
            order = int(number(arcgis.findtext(".//PolynomialOrder") or "0", "PolynomialOrder"))
            return SideFile(system, None, sources, targets, order)
    if text := root.findtext("GeoTransform", "").strip():
        values = [number(word, "GeoTransform") for word in text.split(",")]
        if len(values) != 6:
            raise unreadable("not-six-numbers", "its GeoTransform does not have six numbers")
        c, a, b, f, d, e = values
        if (a, b, c, d, e, f) != _NO_TRANSFORM:
            return SideFile(system, (a, b, c, d, e, f))
    if (listed := root.find("GCPList")) is not None and len(listed):
        names = "Pixel", "Line", "X", "Y"
        rows = np.array([[number(point.get(n, ""), f"GCP {n}") for n in names] for point in listed])
        system = listed.get("Projection", "").strip() or system
        return SideFile(system, None, rows[:, :2], rows[:, 2:])
    return SideFile(system)


def read(
    side: SideFile,
    declared: str,
    image: ImageHeader,
    earlier: Transform | None,
    systems: SystemChooser,
) -> Georeferencing:
    """`earlier` is the transform that the image has without this file."""
    if side.transform:
        return world.of_transform(side.transform, declared, image.size, systems)
    assert side.sources is not None and side.targets is not None
    is_arcgis = side.arcgis_order is not None
    pixels = _arcgis_pixels(side.sources, image, earlier) if is_arcgis else side.sources
    points = [
        ((column, row), north, east, True)
        for (column, row), (east, north) in zip(pixels.tolist(), side.targets.tolist(), strict=True)
    ]
    reading = qgis.of_points(points, declared, systems)
    # GDAL itself takes the second order from ten points on.
    reading.quadratic = side.arcgis_order not in (None, 1) and len(points) >= 6
    reading.quadratic |= not is_arcgis and len(points) >= 10
    return reading


def _pairs(parent: Element, tag: str) -> Floats:
    values = [number(value.text or "", tag) for value in parent.iterfind(f".//{tag}/Double")]
    if not values or len(values) % 2:
        raise _unpaired()
    return np.reshape(values, (-1, 2))


def _unpaired() -> MapError:
    return unreadable("points-unpaired", "its control points are incomplete")


def _arcgis_pixels(sources: Floats, image: ImageHeader, earlier: Transform | None) -> Floats:
    """ArcGIS gives a point where it showed the image before: by its transform, or else in inches
    up from the bottom if it has a resolution, or in pixels with the rows negative."""
    (x, y), height = sources.T, image.size[1]
    guesses = [(x, -y), (x, y)]
    if image.dpi:
        guesses.insert(0, (x * image.dpi, height - y * image.dpi))
    if earlier:
        guesses.insert(0, Mapping.given(earlier).to_pixels(y, x))
    for guess in guesses:
        pixels = np.column_stack(guess)
        if np.all(abs(pixels / image.size - 0.5) <= 0.5 + _OVERHANG):
            return np.asarray(pixels + 0.0)  # no negative zero
    raise bad_points("points-off-image", "its points do not lie on the image")
