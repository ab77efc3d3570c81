"""KML 2.2: a placemark for each waypoint and each segment, laid on the ground."""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice

from gnssd.field.export.spool import by_column
from gnssd.field.export.text import xml_elements
from gnssd.field.trips.trip import Part, Position, Segment, elevation
from gnssd.records import Fix
from gnssd.text.markup import xml_text

_HEAD = """\
<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">
<Document>
<Style id="track"><LineStyle><color>ff2020e0</color><width>4</width></LineStyle></Style>
<Schema id="fix">
<gx:SimpleArrayField name="quality" type="string"/>
<gx:SimpleArrayField name="flags" type="string"/>
</Schema>
"""
_TRACK_FRAME = (
    "<gx:Track>\n",
    "",
    '<ExtendedData><SchemaData schemaUrl="#fix">\n<gx:SimpleArrayData name="quality">\n',
    '</gx:SimpleArrayData>\n<gx:SimpleArrayData name="flags">\n',
    "</gx:SimpleArrayData>\n</SchemaData></ExtendedData>\n</gx:Track>",
)


def render(parts: Iterable[Part]) -> Iterator[str]:
    yield _HEAD
    for part in parts:
        if isinstance(part, Segment):
            # A gx:Track needs a date for each fix.
            for is_dated, fixes in groupby(part.fixes, lambda fix: bool(fix.time)):
                yield f"<Placemark><name>Segment {part.number}</name><styleUrl>#track</styleUrl>\n"
                yield from (_track if is_dated else _line)(fixes)
                yield "</Placemark>\n"
        else:
            when = part.time and f"<TimeStamp>{xml_elements(when=part.time)}</TimeStamp>"
            name = xml_elements(name=part.name)
            yield f"<Placemark>{name}{when or ''}{_point(part)}</Placemark>\n"
    yield "</Document>\n</kml>\n"


def _track(fixes: Iterator[Fix]) -> Iterator[str]:
    return by_column(map(_row, fixes), _TRACK_FRAME)


def _row(fix: Fix) -> tuple[str, ...]:
    return (
        f"{xml_elements(when=fix.time)}\n",
        f"<gx:coord>{_coordinates(fix, ' ')}</gx:coord>\n",
        *(f"<gx:value>{value}</gx:value>\n" for value in _doubts(fix).values()),
    )


def _line(fixes: Iterator[Fix]) -> Iterator[str]:
    first = list(islice(fixes, 2))
    if len(first) == 1:
        yield _point(first[0])
        return
    yield "<LineString><tessellate>1</tessellate><coordinates>\n"
    yield from (f"{_coordinates(fix, ',')}\n" for fix in chain(first, fixes))
    yield "</coordinates></LineString>"


def _point(position: Position) -> str:
    data = "".join(
        f'<Data name="{name}"><value>{value}</value></Data>'
        for name, value in _doubts(position).items()
    )
    point = f"<Point><coordinates>{_coordinates(position, ',')}</coordinates></Point>"
    return f"<ExtendedData>{data}</ExtendedData>{point}"


def _doubts(position: Position) -> dict[str, str]:
    return {
        "quality": xml_text(position.quality or ""),
        "flags": xml_text(" ".join(position.flags)),
    }


def _coordinates(position: Position, separator: str) -> str:
    height = elevation(position)
    place = f"{position.lon:.9f}{separator}{position.lat:.9f}"
    return place if height is None else f"{place}{separator}{height:.3f}"
