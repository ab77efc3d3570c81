"""The formats that `gnssd export` writes and the page offers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from gnssd.field.export.spreadsheet import Spreadsheet
from gnssd.field.export.vector_files import render
from gnssd.field.survey.tables import SurveyTables
from gnssd.field.trips.trip import Part
from gnssd.geodesy.system import System
from gnssd.messages import Say

Render = Callable[[Iterable[Part]], Iterator[str]]

FORMATS = ("gpx", "csv", "geojson", "kml")
SURVEY_FORMATS = ("xyh", "survey")  # of measured waypoints only
WITH_GRIDS = ("csv", *SURVEY_FORMATS)  # the others hold only WGS-84


def renderer(kind: str, systems: Sequence[System], decimal_comma: bool, say: Say) -> Render:
    if kind in SURVEY_FORMATS:
        tables = SurveyTables(systems, decimal_comma, say)
        return tables.point_list if kind == "xyh" else tables.details
    if kind == "csv":
        return Spreadsheet(systems, decimal_comma, say).render
    return partial(render, kind=kind, say=say)
