"""GeoTIFF tags: a transform, or ground control points."""

from gnssd.maps import raster
from gnssd.maps.formats import qgis, world
from gnssd.maps.header import ImageHeader
from gnssd.maps.model import MapError
from gnssd.maps.reading import Georeferencing
from gnssd.maps.systems import SystemChooser


def read(image: ImageHeader, declared: str, systems: SystemChooser) -> Georeferencing:
    # GDAL has already moved the half pixel of a file whose "pixel is point".
    with raster.opened(image) as dataset:
        transform, (points, points_crs) = dataset.transform, dataset.gcps
        crs = points_crs if points else dataset.crs
        text = crs.to_wkt() if crs else ""
    if text and not text.startswith("LOCAL_CS"):
        declared = text
    if points:
        return qgis.of_points([((p.col, p.row), p.y, p.x, True) for p in points], declared, systems)
    if transform.is_identity:
        raise MapError("uncalibrated", "its GeoTIFF tags give no position")
    return world.of_transform(transform[:6], declared, image.size, systems)
