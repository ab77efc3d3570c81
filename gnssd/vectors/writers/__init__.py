"""Writing converted features. Each writer says what its format cannot keep.

GDAL writes Shapefile, GeoPackage and DXF. Through pyogrio it cannot add a second layer or batch to
GPX, and rereads GeoJSON and KML for each, so those three are streamed as text.
"""

import zipfile
from collections.abc import Iterable
from pathlib import Path

from gnssd.text.formats import Format
from gnssd.vectors.features import Batch
from gnssd.vectors.writers import dxf, geojson, geopackage, gpx, kml, shapefile
from gnssd.vectors.writers.destination import Destination

_WRITERS = {
    Format.SHAPEFILE: shapefile.write,
    Format.GEOPACKAGE: geopackage.write,
    Format.GEOJSON: geojson.write,
    Format.KML: kml.write,
    Format.GPX: gpx.write,
    Format.DXF: dxf.write,
}
_PACKED = {Format.ZIP: Format.SHAPEFILE, Format.KMZ: Format.KML}


def write(batches: Iterable[Batch], kind: Format, destination: Destination) -> dict[str, Path]:
    """The files made in the destination's folder, by the names that they are to have."""
    return packed(_WRITERS[_PACKED.get(kind, kind)](batches, destination), kind, destination)


def packed(files: dict[str, Path], kind: Format, destination: Destination) -> dict[str, Path]:
    """In an archive, if the format is one."""
    if kind not in _PACKED or not files:
        return files
    whole = destination.folder / "packed"
    with zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, path in files.items():
            archive.write(
                path, "doc.kml" if kind is Format.KMZ else name.encode(errors="replace").decode()
            )
    return {destination.name: whole}
