"""GPX 1.1: points as waypoints, and lines and outlines as tracks."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from gnssd.text.formats import Format
from gnssd.text.markup import xml_text
from gnssd.vectors import wkb
from gnssd.vectors.features import Batch
from gnssd.vectors.writers.destination import Destination

_HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<gpx version="1.1" creator="gnssd" xmlns="http://www.topografix.com/GPX/1/1">\n'
)
# Both in the order that the schema demands.
_SECTIONS = "wpt", "rte", "trk"
_OWN_FIELDS = "time", "name", "cmt", "desc", "src", "sym", "type"


def write(batches: Iterable[Batch], destination: Destination) -> dict[str, Path]:
    path = destination.folder / "new.gpx"
    with ExitStack() as stack:
        file, *sections = (
            stack.enter_context((destination.folder / name).open("w+", encoding="utf-8"))
            for name in (path.name, *_SECTIONS)
        )
        for batch in destination.drawn(batches):
            for tag, content in _elements(batch, destination):
                sections[_SECTIONS.index(tag)].write(content + "\n")
        file.write(_HEAD)
        for section in sections:
            section.seek(0)
            shutil.copyfileobj(section, file)
        file.write("</gpx>\n")
    return {destination.name: path}


def _elements(batch: Batch, destination: Destination) -> Iterator[tuple[str, str]]:
    decimals, name_field = destination.plane_decimals, batch.name_field()

    def point(tag: str, vertex: list[float], more: str = "") -> str:
        lon, lat, *z = vertex
        height = f"<ele>{z[0]:.{destination.decimals}f}</ele>" if z else ""
        return f'<{tag} lat="{lat:.{decimals}f}" lon="{lon:.{decimals}f}">{height}{more}</{tag}>'

    is_route = batch.layer.format is Format.GPX and batch.layer.name == "routes"
    all_parts = batch.shapes.parts(decimals, destination.decimals)
    for parts, record in zip(all_parts, batch.records(), strict=True):
        words = _words(batch, record, name_field, destination)
        paths = [path for part in parts if part.kind != wkb.POINT for path in part.paths]
        for part in parts:
            if part.kind == wkb.POINT:
                yield "wpt", point("wpt", part.paths[0][0], words)
            elif part.kind == wkb.POLYGON:
                destination.say("warning: GPX has no polygons; their outlines become tracks")
        if paths and is_route:
            yield "rte", f"<rte>{words}{''.join(point('rtept', v) for v in paths[0])}</rte>"
        elif paths:
            segments = ("\n".join(point("trkpt", vertex) for vertex in path) for path in paths)
            yield "trk", f"<trk>{words}<trkseg>{'</trkseg><trkseg>'.join(segments)}</trkseg></trk>"


def _words(
    batch: Batch, record: dict[str, Any], name_field: str | None, destination: Destination
) -> str:
    own = {"name": record.pop(name_field or "", None)}
    if batch.layer.format is Format.GPX:
        own = {field: record.pop(field, None) for field in _OWN_FIELDS} | own
    if batch.layer.format is None:  # a list's heights are in the geometry too
        record.pop("h_normal", None)
    if rest := [f"{field}: {value}" for field, value in record.items() if value not in (None, "")]:
        destination.say("note: GPX has no attributes; they are listed in each description")
        own["desc"] = "; ".join(filter(None, [own.get("desc"), *rest]))
    return "".join(
        f"<{field}>{xml_text(str(own[field]))}</{field}>"
        for field in _OWN_FIELDS
        if own.get(field) not in (None, "")
    )
