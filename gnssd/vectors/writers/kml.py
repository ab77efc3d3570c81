"""KML 2.2: a folder for each layer, with the attributes as extended data."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from gnssd.text.formats import Format
from gnssd.text.markup import xml_attribute, xml_text
from gnssd.vectors import wkb
from gnssd.vectors.features import Batch
from gnssd.vectors.writers.destination import Destination

_HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
    # By default a polygon is filled with white, and hides the land that it outlines.
    '<Style id="outline"><LineStyle><color>ff00ffff</color><width>2</width></LineStyle>'
    "<PolyStyle><fill>0</fill></PolyStyle></Style>\n"
)


def write(batches: Iterable[Batch], destination: Destination) -> dict[str, Path]:
    path = destination.folder / "new.kml"
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(_HEAD)
        for layer, own in groupby(batches, lambda batch: batch.layer):
            file.write(f"<Folder><name>{xml_text(layer.name)}</name>\n")
            name_field = None
            for batch in own:
                name_field = name_field or batch.name_field()
                file.writelines(_placemarks(batch, name_field, destination))
            file.write("</Folder>\n")
        file.write("</Document></kml>\n")
    return {destination.name: path}


def _placemarks(batch: Batch, name_field: str | None, destination: Destination) -> Iterator[str]:
    if any(values.dtype.kind != "O" for values in batch.attributes.values()):
        destination.say("note: in KML, every attribute is text")
    all_parts = batch.shapes.parts(destination.plane_decimals, destination.decimals)
    for parts, record in zip(all_parts, batch.records(), strict=True):
        name = record.get(name_field or "")
        text = "" if name is None else f"<name>{xml_text(str(name))}</name>"
        if name_field == "name":
            del record["name"]
        # A description is shown as HTML, so only one that came from KML may be one.
        if batch.layer.format is Format.KML and (description := record.pop("description", "")):
            text += f"<description>{xml_text(description)}</description>"
        data = "".join(
            f'<Data name="{xml_attribute(field)}"><value>{xml_text(str(value))}</value></Data>'
            for field, value in record.items()
            if value is not None
        )
        text += "<styleUrl>#outline</styleUrl>" + (data and f"<ExtendedData>{data}</ExtendedData>")
        shape = "".join(_shape(part, destination.plane_decimals) for part in parts)
        shape = f"<MultiGeometry>{shape}</MultiGeometry>" if len(parts) > 1 else shape
        yield f"<Placemark>{text}{shape}</Placemark>\n"


def _shape(part: wkb.Part, decimals: int) -> str:
    def vertex(lon: float, lat: float, z: float | None = None) -> str:
        return f"{lon:.{decimals}f},{lat:.{decimals}f}" + ("" if z is None else f",{z}")

    paths = [
        f"<coordinates>{' '.join(vertex(*numbers) for numbers in path)}</coordinates>"
        for path in part.paths
    ]
    if part.kind == wkb.POLYGON:
        sides = ["outer", *["inner"] * len(paths[1:])]
        paths = [
            f"<{side}BoundaryIs><LinearRing>{path}</LinearRing></{side}BoundaryIs>"
            for side, path in zip(sides, paths, strict=True)
        ]
    tag = wkb.TYPE_NAMES[part.kind]
    return f"<{tag}>{''.join(paths)}</{tag}>"
