"""Files that hold a map in many pieces, with its place: MBTiles, GeoPackage and KMZ.

They are read with sqlite3, zipfile and Pillow. GDAL would follow their links to other files.
"""

from pathlib import Path

from gnssd.maps.containers import databases, kmz
from gnssd.maps.containers.pieces import Container
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.model import MapError


def parts(path: Path, suffix: str) -> list[str]:
    """The maps in a file: none if it has only vectors, and "" stands for the only one."""
    try:
        if suffix == ".gpkg":
            return databases.tile_tables(path)
        if suffix == ".kmz" and not kmz.has_overlays(path):
            return []
    except MapError:
        pass  # read_container will tell what is wrong with it
    return [""]


def read_container(path: Path, suffix: str, part: str) -> ImageHeader:
    container: Container
    if suffix == ".kmz":
        container = kmz.Kmz(path)
    elif suffix == ".gpkg":
        container = databases.geopackage(path, part)
    else:
        container = databases.mbtiles(path)
    return ImageHeader(path, "", container.size, has_geotags=True, container=container)
