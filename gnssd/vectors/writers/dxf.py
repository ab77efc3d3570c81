"""DXF: a drawing with layers and texts, but no attributes and no system."""

import codecs
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from gnssd.errors import UsageError
from gnssd.messages import note, warning
from gnssd.text.formats import Format
from gnssd.vectors.features import DXF_LAYER, DXF_STYLE, DXF_TEXT, Batch, plain_values
from gnssd.vectors.items import (
    LINE,
    POLYGON,
)
from gnssd.vectors.shapes import (
    objects,
    shapely,
)
from gnssd.vectors.writers.destination import Destination

_TEXT_HEIGHT_M = 1
# GDAL's header says Western letters and inches.
_HEADER = {b"$DWGCODEPAGE": b"ANSI_1250", b"$INSUNITS": b"     6"}

Entity = tuple[object, str, str | None]  # a geometry, its layer and its style


def write(batches: Iterable[Batch], destination: Destination) -> dict[str, Path]:
    if destination.system().kind != "grid":
        raise UsageError("a DXF drawing is in metres; give a grid as --to")
    entities = [
        entity for batch in destination.drawn(batches) for entity in _entities(batch, destination)
    ]
    draft, path = destination.folder / "draft.dxf", destination.folder / "new.dxf"
    geometries, layers, styles = map(objects, zip(*entities, strict=True) if entities else [()] * 3)
    columns = {DXF_LAYER: layers, DXF_STYLE: styles}
    destination.through_gdal(draft, Format.DXF, geometries, columns, geometry_type="Unknown")
    destination.say(
        note(
            "dxf-no-system",
            "DXF names no system; the drawing is in {0}",
            destination.system().label,
        )
    )
    _copy_as_polish(draft, path)
    return {destination.name: path}


def _entities(batch: Batch, destination: Destination) -> Iterator[Entity]:
    geometries, attributes, layer = batch.shapes.geometries(), batch.attributes, batch.layer
    if layer.format is Format.DXF:
        yield from zip(geometries, attributes[DXF_LAYER], attributes[DXF_STYLE], strict=True)
        return
    layers = plain_values(attributes.get(DXF_LAYER, np.full(len(batch), None)))
    layers = [str(name or layer.name) for name in layers]
    yield from ((geometry, name, None) for geometry, name in zip(geometries, layers, strict=True))
    if batch.shapes.paths.kind.max() == POLYGON:
        destination.say(note("dxf-polygons", "in DXF, polygons become closed lines"))
    if batch.heights == "ellipsoidal" and batch.shapes.has_z.any():
        text = "DXF cannot say that heights are above the ellipsoid; read it with --heights"
        destination.say(warning("dxf-heights", text))
    name_field = batch.name_field()
    if lost := [field for field in attributes if field not in (name_field, DXF_LAYER, DXF_TEXT)]:
        destination.say(
            warning("dxf-attributes", "DXF has no attributes; not kept: {0}", ", ".join(lost))
        )
    if name_field:
        names = plain_values(attributes[name_field])
        for name, parts, own_layer in zip(names, batch.shapes.parts(9, 9), layers, strict=True):
            if name is not None and name != "":
                path = parts[0].paths[0]
                path = [vertex[: min(map(len, path))] for vertex in path]
                corners = path[:-1] if parts[0].kind == POLYGON and path[1:] else path
                place = path[len(path) // 2] if parts[0].kind == LINE else np.mean(corners, 0)
                quoted = str(name).replace("\\", "\\\\").replace('"', '\\"')
                style = f'LABEL(t:"{quoted}",s:{_TEXT_HEIGHT_M}g)'
                yield shapely().Point(*place), f"{own_layer}_{name_field}", style


def _copy_as_polish(draft: Path, path: Path) -> None:
    """GDAL writes the names of layers in UTF-8, and texts in Latin-1 with escapes for the rest."""
    codecs.register_error("dxf", _escaped)
    with draft.open("rb") as lines, path.open("wb") as file:
        before = b""
        for code, value in zip(lines, lines, strict=False):  # a DXF is pairs of lines
            if before in _HEADER:
                value = _HEADER[before] + value[len(value.rstrip(b"\r\n")) :]
            elif not value.isascii():
                is_text = code.strip() in (b"1", b"3")
                value = value.decode("latin-1" if is_text else "utf-8", "replace").encode(
                    "cp1250", "dxf"
                )
            before = value.strip() if code.strip() == b"9" else b""
            file.write(code + value)


def _escaped(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(f"\\U+{ord(letter):04X}" for letter in letters), error.end
