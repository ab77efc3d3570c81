"""KML 2.2: a folder for each layer, the attributes as extended data, and all laid on the ground."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, groupby, islice
from typing import Any, Final

from gnssd.messages import note, warning
from gnssd.text.formats import Format
from gnssd.text.markup import xml_attribute, xml_elements, xml_text
from gnssd.vectors.items import (
    LINE,
    POINT,
    POLYGON,
    SUSPECT_TITLE,
    TYPE_NAMES,
    Feature,
    Item,
    Part,
    Segment,
    Spot,
    Style,
    Track,
)
from gnssd.vectors.writers.spool import by_column

HEIGHTS: Final = "normal"  # what an altitude is

# Without "outline", a polygon is filled with white, and hides the land.
_HEAD = """\
<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">
<Document>
<Style id="track"><LineStyle><color>ff2020e0</color><width>4</width></LineStyle></Style>
<Style id="outline"><LineStyle><color>ff00ffff</color><width>2</width></LineStyle>
<PolyStyle><fill>0</fill></PolyStyle></Style>
"""
_SCHEMA = """\
<Schema id="fix">
<gx:SimpleArrayField name="quality" type="string"/>
<gx:SimpleArrayField name="flags" type="string"/>
</Schema>
"""
_SUSPECT_LOOK = (
    f"<description>{SUSPECT_TITLE}</description>"
    "<Style><LineStyle><color>ff909090</color><width>2</width></LineStyle></Style>"
)
_TRACK_FRAME = "<gx:Track>\n", "", "</gx:Track>"
_OBSERVED_FRAME = (
    *_TRACK_FRAME[:2],
    '<ExtendedData><SchemaData schemaUrl="#fix">\n<gx:SimpleArrayData name="quality">\n',
    '</gx:SimpleArrayData>\n<gx:SimpleArrayData name="flags">\n',
    "</gx:SimpleArrayData>\n</SchemaData></ExtendedData>\n</gx:Track>",
)


def render(items: Iterable[Item], style: Style) -> Iterator[str]:
    yield _HEAD
    layers = groupby(items, lambda item: item.layer if isinstance(item, Feature) else "")
    for layer, own in layers:
        # Only logs have no layers, and only their tracks need the schema.
        yield f"<Folder><name>{xml_text(layer)}</name>\n" if layer else _SCHEMA
        for item in own:
            if isinstance(item, Track):
                for segment in item.segments:
                    yield from _segment(segment, item.is_suspect, style)
            else:
                yield _placemark(item, style)
        if layer:
            yield "</Folder>\n"
    yield "</Document>\n</kml>\n"


def _segment(segment: Segment, is_suspect: bool, style: Style) -> Iterator[str]:
    """A gx:Track needs a date for each fix."""
    look = _SUSPECT_LOOK if is_suspect else "<styleUrl>#track</styleUrl>"
    name = f"Segment {segment.number}{' (suspect)' if is_suspect else ''}"
    for is_dated, spots in groupby(segment.spots, lambda spot: bool(spot.time)):
        yield f"<Placemark><name>{name}</name>{look}\n"
        if is_dated:
            yield from by_column((_row(spot, style) for spot in spots), _OBSERVED_FRAME)
        elif len(first := list(islice(spots, 2))) == 1:
            yield _data(_doubts(first[0])) + _point(first[0], style)
        else:
            yield from _line(chain(first, spots), style)
        yield "</Placemark>\n"


def _placemark(feature: Feature, style: Style) -> str:
    record, parts = dict(feature.attributes), feature.parts
    if any(not isinstance(value, str | None) for value in record.values()):
        style.say(note("kml-attributes", "in KML, every attribute is text"))
    words = {"name": record.get(feature.name_field or "")}
    if feature.name_field == "name":
        del record["name"]
    # A description is shown as HTML, so only one that came from KML may be one.
    if feature.source is Format.KML:
        words["description"] = record.pop("description", None)
    text = xml_elements(words)
    if feature.type == POINT and parts:
        spot = feature.spot or parts[0].spots(parts[0].paths[0])[0]
        if spot.time:
            text += f"<TimeStamp><when>{xml_text(spot.time)}</when></TimeStamp>"
            record.pop("timestamp", None)
        return (
            f"<Placemark>{text}{_data(record | _doubts(spot))}{_point(spot, style)}</Placemark>\n"
        )
    if parts and all(part.kind == LINE and part.times and all(part.times) for part in parts):
        rows = ((_row(spot, style) for spot in part.spots(part.paths[0])) for part in parts)
        group, shapes = "gx:MultiTrack", ["".join(by_column(own, _TRACK_FRAME)) for own in rows]
    else:
        group, shapes = "MultiGeometry", [_shape(part, style) for part in parts]
        if any(part.times for part in parts):
            text_of_loss = "KML keeps the times of a line only if each of its points has one"
            style.say(warning("kml-some-times", text_of_loss))
    shape = f"<{group}>{''.join(shapes)}</{group}>" if len(shapes) > 1 else "".join(shapes)
    return f"<Placemark>{text}<styleUrl>#outline</styleUrl>{_data(record)}{shape}</Placemark>\n"


def _shape(part: Part, style: Style) -> str:
    degrees, metres = f"%.{style.degree_decimals}f", f"%.{style.decimals}f"
    forms = {2: f"{degrees},{degrees}", 3: f"{degrees},{degrees},{metres}"}
    content = ""
    for index, path in enumerate(part.paths):
        text = f"<coordinates>{' '.join(forms[len(v)] % tuple(v) for v in path)}</coordinates>"
        if part.kind == POLYGON:
            side = "innerBoundaryIs" if index else "outerBoundaryIs"
            text = f"<{side}><LinearRing>{text}</LinearRing></{side}>"
        content += text
    return f"<{TYPE_NAMES[part.kind]}>{content}</{TYPE_NAMES[part.kind]}>"


def _point(spot: Spot, style: Style) -> str:
    return f"<Point><coordinates>{_coordinates(spot, ',', style)}</coordinates></Point>"


def _line(spots: Iterable[Spot], style: Style) -> Iterator[str]:
    yield "<LineString><tessellate>1</tessellate><coordinates>\n"
    yield from (f"{_coordinates(spot, ',', style)}\n" for spot in spots)
    yield "</coordinates></LineString>"


def _row(spot: Spot, style: Style) -> tuple[str, ...]:
    return (
        f"<when>{xml_text(spot.time or '')}</when>\n",
        f"<gx:coord>{_coordinates(spot, ' ', style)}</gx:coord>\n",
        *(f"<gx:value>{xml_text(value)}</gx:value>\n" for value in _doubts(spot).values()),
    )


def _doubts(spot: Spot) -> dict[str, str]:
    fix = spot.observed
    return {"quality": fix.quality or "", "flags": " ".join(fix.flags)} if fix else {}


def _data(record: Mapping[str, Any]) -> str:
    data = "".join(
        f'<Data name="{xml_attribute(field)}"><value>{xml_text(str(value))}</value></Data>'
        for field, value in record.items()
        if value is not None
    )
    return f"<ExtendedData>{data}</ExtendedData>" if data else ""


def _coordinates(spot: Spot, separator: str, style: Style) -> str:
    decimals, height = style.degree_decimals, spot.h_normal
    place = f"{spot.east:.{decimals}f}{separator}{spot.north:.{decimals}f}"
    return place if height is None else f"{place}{separator}{height:.{style.decimals}f}"
