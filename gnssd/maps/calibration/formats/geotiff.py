"""GeoTIFF tags, which a JPEG 2000 file may carry too: a transform, or ground control points."""

from typing import NamedTuple

from gnssd.errors import Reason
from gnssd.maps.calibration.formats import qgis, world
from gnssd.maps.calibration.mapping import Transform
from gnssd.maps.calibration.reading import Georeferencing
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.images import raster
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.model import MapError


class GeoTags(NamedTuple):
    system: str = ""  # as WKT
    transform: Transform | None = None
    points: tuple[qgis.Point, ...] = ()


def tags_of(image: ImageHeader) -> GeoTags:
    # GDAL has already moved the half pixel of a file whose "pixel is point".
    with raster.opened(image) as dataset:
        transform, (points, points_crs) = dataset.transform, dataset.gcps
        crs = points_crs if points else dataset.crs
        system = crs.to_wkt() if crs else ""
    if image.driver != "GTiff" and not system:
        return GeoTags()  # of a JPEG 2000 file without tags, rasterio's transform is stray memory
    return GeoTags(
        "" if system.startswith("LOCAL_CS") else system,
        None if points or transform.is_identity else transform[:6],
        tuple(((point.col, point.row), point.y, point.x, True) for point in points),
    )


def read(
    tags: GeoTags, declared: str, size: tuple[int, int], systems: SystemChooser
) -> Georeferencing:
    if tags.points:
        return qgis.of_points(list(tags.points), declared, systems)
    if tags.transform is None:
        reason = Reason("tags-without-position", "its GeoTIFF tags give no position")
        raise MapError("uncalibrated", reason)
    return world.of_transform(tags.transform, declared, size, systems)
