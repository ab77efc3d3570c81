"""The formats that `gnssd export` writes and the page offers."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from gnssd.field.export import geojson, gpx, kml
from gnssd.field.export.report import Report
from gnssd.field.export.spreadsheet import Spreadsheet
from gnssd.field.export.trip import Part
from gnssd.geodesy.system import System

Render = Callable[[Iterable[Part]], Iterator[str]]

FORMATS = ("gpx", "csv", "geojson", "kml")
WITH_GRIDS = ("csv",)  # the others hold only WGS-84


def renderer(kind: str, systems: Sequence[System], decimal_comma: bool, report: Report) -> Render:
    if kind == "csv":
        return Spreadsheet(systems, decimal_comma, report).render
    return {"gpx": gpx.render, "geojson": geojson.render, "kml": kml.render}[kind]
