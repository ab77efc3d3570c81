"""The formats that `gnssd export` writes and the page offers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import Any

from gnssd.field.export import vector_files
from gnssd.field.export.spreadsheet import Spreadsheet
from gnssd.field.shown import Showing
from gnssd.field.survey.fieldbook import Fieldbook
from gnssd.field.survey.tables import SurveyTables
from gnssd.field.survey.telling import doubts_of, tell_doubts
from gnssd.field.trips.logs import Entry
from gnssd.field.trips.trip import Part
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.system import System
from gnssd.messages import Say

FORMATS = ("gpx", "csv", "geojson", "kml")
SURVEY_FORMATS = ("xyh", "survey", "report")  # of measured waypoints only
WITH_GRIDS = ("csv", *SURVEY_FORMATS)  # the others hold only WGS-84
LANGUAGES = ("en", "pl")  # of a report


class Export:
    """All entries go through `shown`, so a point's check counts even where it is not exported."""

    def __init__(
        self,
        kind: str,
        systems: Sequence[System],
        showing: Showing,
        say: Say,
        *,
        decimal_comma: bool = False,
        language: str = "en",
    ) -> None:
        self._showing, self._say = showing, say
        self._waypoints: list[Waypoint] = []
        self._write: Callable[[Iterable[Part]], Iterator[str]]
        self._survey: Callable[[Sequence[Waypoint], Fieldbook], str] | None = None
        if kind == "report":
            from gnssd.field.report.document import Report

            self._survey = Report(systems, language, say).html
        elif kind in SURVEY_FORMATS:
            tables = SurveyTables(systems, decimal_comma, say)
            self._survey = tables.point_list if kind == "xyh" else tables.details
        elif kind == "csv":
            self._write = Spreadsheet(systems, decimal_comma, say).render
        else:
            self._write = partial(vector_files.render, kind=kind, say=say)

    def shown(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for are_waypoints, run in groupby(entries, lambda entry: isinstance(entry, Waypoint)):
            alike: Iterable[Any] = run
            if are_waypoints:
                alike = self._showing.points(list(alike))
                self._waypoints += alike
            yield from alike

    def render(self, parts: Iterable[Part]) -> Iterator[str]:
        if self._survey:
            points = [part for part in parts if isinstance(part, Waypoint)]
            yield self._survey(points, Fieldbook(self._waypoints))
            return
        measured = []

        def noting() -> Iterator[Part]:
            for part in parts:
                if isinstance(part, Waypoint) and part.measurement:
                    measured.append(part)
                yield part

        yield from self._write(noting())
        if measured:
            tell_doubts(doubts_of(measured, Fieldbook(self._waypoints)), self._say)
