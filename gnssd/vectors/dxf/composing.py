"""A new drawing from features: layers and labels, but no attributes and no system."""

import re
import shutil
from collections.abc import Iterable
from io import StringIO
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from ezdxf import units
from ezdxf.filemanagement import new
from ezdxf.lldxf.const import MTEXT_BOTTOM_LEFT
from ezdxf.lldxf.tagwriter import TagWriter
from ezdxf.math import BoundingBox

from gnssd.messages import Say, note, warning
from gnssd.vectors.dxf.views import follow_views
from gnssd.vectors.features import DXF_LAYER, DXF_TEXT, Batch, plain_values
from gnssd.vectors.items import LINE, POINT, POLYGON, Part

_VERSION, _ENCODING = "R2004", "cp1250"
_TEXT_HEIGHT_M = 1
_DECIMALS = 9
_HELD_ENTITIES = 5000
_ENTITIES = "  2\nENTITIES\n"
_NOT_IN_NAMES = re.compile(r'[<>/\\":;?*|=`,\x00-\x1f]')
_IN_LABELS = str.maketrans(
    {"\\": "\\\\", "{": "\\{", "}": "\\}", "^": "^ ", "\n": "\\P", "\r": "", "\0": ""}
)


def compose(batches: Iterable[Batch], path: Path, say: Say) -> None:
    """The entities wait in a file of their own, so that memory does not grow with them."""
    spool = path.with_suffix(".entities")
    with spool.open("w+", encoding="utf-8", errors="replace") as entities:
        drawing = _NewDrawing(entities, say)
        for batch in batches:
            drawing.add(batch)
        before, mark, after = drawing.frame().partition(_ENTITIES)
        entities.seek(0)
        with path.open("w", encoding=_ENCODING, errors="dxfreplace") as file:
            file.write(before + mark)
            shutil.copyfileobj(entities, file)
            file.write(after)


class _NewDrawing:
    def __init__(self, entities: TextIO, say: Say) -> None:
        self._document: Any = new(_VERSION, units=units.M)
        self._document.encoding = _ENCODING
        self._model = self._document.modelspace()
        self._writer = TagWriter(entities, self._document.dxfversion)
        self._extents, self._say = BoundingBox(), say

    def add(self, batch: Batch) -> None:
        self._tell_losses(batch)
        table = np.nan_to_num(np.column_stack(batch.shapes.vertices()))
        self._extents.extend([table.min(axis=0), table.max(axis=0)])
        layers = plain_values(batch.attributes.get(DXF_LAYER, np.full(len(batch), None)))
        layers = [str(name or batch.layer.name) for name in layers]
        features = list(batch.shapes.parts(_DECIMALS, _DECIMALS))
        for parts, layer in zip(features, layers, strict=True):
            for part in parts:
                for path in part.paths:
                    self._add_path(part.kind, _level(path), layer)
        if field := batch.name_field():
            names = plain_values(batch.attributes[field])
            for name, parts, layer in zip(names, features, layers, strict=True):
                if name is not None and name != "":
                    self._add_label(str(name), parts[0], f"{layer}_{field}")

    def frame(self) -> str:
        """The whole file but for its entities."""
        self._flush()
        if self._extents.has_data:
            follow_views(self._document, lambda _: None, self._extents)
        self._document.write(text := StringIO())
        return text.getvalue()

    def _add_path(self, kind: int, path: list[list[float]], layer: str) -> None:
        style, is_closed = self._on_layer(layer), kind == POLYGON
        if is_closed and path[1:] and path[0] == path[-1]:
            path = path[:-1]
        heights = {vertex[2] for vertex in path if vertex[2:]}
        if kind == POINT:
            self._model.add_point(path[0], style)
        elif len(heights) > 1:
            self._model.add_polyline3d(path, close=is_closed, dxfattribs=style)
        else:
            style["elevation"] = max(heights, default=0)
            flat = [(x, y, 0, 0, 0) for x, y, *_ in path]
            line = self._model.add_lwpolyline([], close=is_closed, dxfattribs=style)
            line.lwpoints.extend(flat)  # one by one, each would copy all before it

    def _add_label(self, text: str, part: Part, layer: str) -> None:
        path = _level(part.paths[0])
        corners = path[:-1] if part.kind == POLYGON and path[1:] else path
        place = path[len(path) // 2] if part.kind == LINE else np.mean(corners, 0).tolist()
        style = self._on_layer(layer) | {"char_height": _TEXT_HEIGHT_M}
        label = self._model.add_mtext(text.translate(_IN_LABELS), style)
        label.set_location(place, attachment_point=MTEXT_BOTTOM_LEFT)

    def _on_layer(self, name: str) -> dict[str, Any]:
        """The attributes of the next entity."""
        if len(self._document.entitydb) > _HELD_ENTITIES + len(self._document.layers):
            self._flush()
        name = _NOT_IN_NAMES.sub("_", name).strip()[:255] or "0"
        if name not in self._document.layers:
            self._document.layers.add(name)
        return {"layer": name}

    def _flush(self) -> None:
        self._model.entity_space.export_dxf(self._writer)
        self._model.delete_all_entities()
        self._document.entitydb.purge()

    def _tell_losses(self, batch: Batch) -> None:
        if batch.shapes.paths.kind.max() == POLYGON:
            self._say(note("dxf-polygons", "in DXF, polygons become closed lines"))
        if batch.heights == "ellipsoidal" and batch.shapes.has_z.any():
            text = "DXF cannot say that heights are above the ellipsoid; read it with --heights"
            self._say(warning("dxf-heights", text))
        kept = batch.name_field(), DXF_LAYER, DXF_TEXT
        if lost := [field for field in batch.attributes if field not in kept]:
            text = "DXF has no attributes; not kept: {0}"
            self._say(warning("dxf-attributes", text, ", ".join(lost)))


def _level(path: list[list[float]]) -> list[list[float]]:
    """With heights only if each vertex has one."""
    width = min(map(len, path))
    return [vertex[:width] for vertex in path]
