"""GPX 1.1: points as waypoints, and lines and outlines as tracks."""

from collections.abc import Iterable, Iterator
from typing import Any, Final

from gnssd.messages import note, warning
from gnssd.records import UNMEASURED
from gnssd.text.formats import Format
from gnssd.text.markup import xml_elements
from gnssd.vectors.items import POINT, POLYGON, SUSPECT_TITLE, Feature, Item, Spot, Style, Track
from gnssd.vectors.writers.spool import by_column

HEIGHTS: Final = "normal"  # what `ele` is

_HEAD = """\
<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="gnssd" xmlns="http://www.topografix.com/GPX/1/1"
 xmlns:gnssd="urn:gnssd:gpx:1">
"""
_END = "</gpx>\n"
_OWN_FIELDS = "name", "cmt", "desc", "src", "sym", "type"  # in the order that the schema demands
_FIX_BY_QUALITY = {"dgps": "dgps", "rtk-fixed": "dgps", "rtk-float": "dgps", "pps": "pps"}


def render(items: Iterable[Item], style: Style) -> Iterator[str]:
    """In the order given."""
    yield _HEAD
    for item in items:
        if isinstance(item, Track):
            words = {"name": SUSPECT_TITLE, "type": "suspect"} if item.is_suspect else {}
            yield from _track(
                xml_elements(words), (segment.spots for segment in item.segments), style
            )
        else:
            yield from _elements(item, style)
    yield _END


def render_sorted(features: Iterable[Feature], style: Style) -> Iterator[str]:
    """Waypoints, then routes, then tracks, as the schema demands."""
    return by_column((_elements(feature, style) for feature in features), (_HEAD, "", "", _END))


def _elements(feature: Feature, style: Style) -> tuple[str, str, str]:
    """Its waypoints, its route and its track."""
    words = _words(feature, style)
    waypoints = ""
    paths: list[list[Spot]] = []
    for part in feature.parts:
        if part.kind == POINT:
            waypoints += _point("wpt", feature.spot or part.spots(part.paths[0])[0], style, words)
        else:
            paths += map(part.spots, part.paths)
        if part.kind == POLYGON:
            style.say(warning("gpx-polygons", "GPX has no polygons; their outlines become tracks"))
    if not paths:
        return waypoints, "", ""
    # A segment of one point travels as a line that repeats it.
    paths = [path[:1] if path == path[:1] * 2 else path for path in paths]
    if feature.source is Format.GPX and feature.layer == "routes":
        points = "".join(_point("rtept", spot, style) for spot in paths[0])
        return waypoints, f"<rte>{xml_elements(words)}\n{points}</rte>\n", ""
    return waypoints, "", "".join(_track(xml_elements(words), paths, style))


def _track(words: str, segments: Iterable[Iterable[Spot]], style: Style) -> Iterator[str]:
    yield f"<trk>{words}\n"
    for spots in segments:
        yield "<trkseg>\n"
        yield from (_point("trkpt", spot, style) for spot in spots)
        yield "</trkseg>\n"
    yield "</trk>\n"


def _words(feature: Feature, style: Style) -> dict[str, Any]:
    record = dict(feature.attributes)
    name = record.pop(feature.name_field or "", None)
    is_gpx = feature.source is Format.GPX
    words = {field: record.pop(field, None) if is_gpx else None for field in _OWN_FIELDS}
    words["name"] = None if name is None else str(name)
    if feature.source is None:  # a list's heights are in the geometry too
        record.pop("h_normal", None)
    times = [part.times[0] for part in feature.parts if part.kind == POINT and part.times]
    if rest := [
        f"{key}: {value}" for key, value in record.items() if value not in (None, "", *times)
    ]:
        text = "GPX has no attributes; they are listed in each description"
        style.say(note("gpx-attributes", text))
        words["desc"] = "; ".join(filter(None, [words["desc"], *rest]))
    return words


def _point(tag: str, spot: Spot, style: Style, words: dict[str, Any] | None = None) -> str:
    fields: dict[str, Any] = {"ele": spot.h_normal, "time": spot.time}
    if spot.h_normal is not None and spot.h_ellipsoid is not None:
        fields["geoidheight"] = round(spot.h_ellipsoid - spot.h_normal, 3)
    fields |= words or {}
    extensions = ""
    if fix := spot.observed:
        # Few programs show extensions, so doubts also go where a person will see them.
        doubts = [*fix.flags, fix.quality] if fix.quality in UNMEASURED else fix.flags
        fields |= {"cmt": " ".join(map(str, doubts)), "fix": _kind_of_fix(fix.quality, fix.mode)}
        fields |= {"sat": fix.sats, "hdop": fix.hdop}
        own = {
            "gnssd:quality": fix.quality,
            "gnssd:flags": " ".join(fix.flags),
            "gnssd:accuracy": fix.accuracy,
            "gnssd:speed": getattr(fix, "speed", None),
            "gnssd:track": getattr(fix, "track", None),
            "gnssd:time_of_day": fix.time_of_day,
        }
        if elements := xml_elements(own):
            extensions = f"<extensions>{elements}</extensions>"
    decimals = style.degree_decimals
    place = f'lat="{spot.north:.{decimals}f}" lon="{spot.east:.{decimals}f}"'
    return f"<{tag} {place}>{xml_elements(fields)}{extensions}</{tag}>\n"


def _kind_of_fix(quality: str | None, mode: int | None) -> str | None:
    if quality in UNMEASURED or mode not in (2, 3):
        return None
    return "2d" if mode == 2 else _FIX_BY_QUALITY.get(quality or "", "3d")
