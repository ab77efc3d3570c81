"""Measured points for the office: a `nr X Y H` list, and a table of how each was measured."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from gnssd.errors import Reason, UsageError, failure
from gnssd.field.survey.fieldbook import Fieldbook, is_check
from gnssd.field.survey.plan import GRADES
from gnssd.field.survey.telling import Doubts, doubts_of, tell_doubts
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.catalog import BY_COUNTY
from gnssd.geodesy.ellipsoid import normal_at
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.system import System
from gnssd.messages import Level, Message, Say, counted, fault, note
from gnssd.records import VERSION, Fix, GridPoint
from gnssd.systems.live_grids import LiveGrids
from gnssd.text.formulas import cell_text

AXES = {
    "grid": {"northing": "X (north)", "easting": "Y (east)"},
    "geographic": {"lat": "lat", "lon": "lon"},
    "geocentric": {"x": "x", "y": "y", "z": "z"},
    "mgrs": {"text": "MGRS"},
}
_DETAILS = (
    *("height_model", "h_ellipsoid", "quality", "epochs", "sd_north", "sd_east", "sd_height"),
    *("start", "end", "pdop", "sats", "station", "antenna_height", "antenna_offset"),
    *("check_point", "check_dx", "check_dy", "check_dh", "check_passed", "flags"),
    *("rests_on", "rests_on_passed", "network", "frame", "correction_age", "base_distance"),
    *("design_point", "design_dx", "design_dy", "design_dh", "original_pole", "doubts"),
)
_DEGREE_DECIMALS_MORE = 6  # a millionth of a degree is about a decimetre
_ZONE_REACH_M = 175_000  # from its meridian; a point further out belongs to another survey
_SEPARATORS = re.compile(r'[\s,;"]+')
_NO_GEOID = Reason("survey-no-geoid", "no geoid")
_EXTRAPOLATED = Reason("doubt-extrapolated", "outside the control points")


def on_grids(point: Waypoint, systems: Iterable[System]) -> Fix:
    """A record with nothing but the point's coordinates in these systems, and their flags."""
    assert point.h_ellipsoid is not None
    fix = Fix(v=VERSION, seq=0, mode=3, flags=[])
    normal = normal_at(FLOAT, point.lat, point.lon)
    LiveGrids(systems).fill(fix, point.lat, point.lon, normal, point.h_ellipsoid)
    return fix


def decimals_of(point: Waypoint) -> int:
    return GRADES.get(point.quality or "", GRADES["gps"]).decimals


class Row(NamedTuple):
    point: Waypoint
    place: GridPoint
    label: str  # of its system, with the zone
    flags: list[str]  # that the system gave it


class SurveyTables:
    """Only measured points are written: a plain mark would pass for a precise one."""

    def __init__(self, systems: Sequence[System], decimal_comma: bool, say: Say) -> None:
        """Of several systems, 2000 is taken, as surveys are filed in it; or else the first."""
        if not systems:
            raise UsageError("name the system to write the points in, as in --grids 2000")
        self.system = next((each for each in systems if each.name == "2000"), systems[0])
        self._decimal_comma, self._say = decimal_comma, say

    def point_list(self, points: Sequence[Waypoint], book: Fieldbook) -> str:
        """No header, as survey programs expect. H is the normal height."""
        rows = self.results(points, book)
        checks = [point for point in points if is_check(point)]
        if checks and not rows:
            text = "there is nothing but checks to write in {0}; the report and the table have them"
            raise failure("survey-only-checks", text, self.system.label)
        if not rows:
            raise self.nothing_to_write()
        if checks:
            self._say(note("survey-checks", "left out {0}", counted(len(checks), "check")))
        for row in rows:
            if (count := len(book.originals(row.point))) > 1:
                text = "{0} is the mean of {1} measurements"
                self._say(note("survey-mean", text, row.point.name, count))
        self._say(systems_of(rows))
        tell_doubts(doubts_in(rows, checks, book), self._say)
        return "".join(map(self._line, rows))

    def details(self, points: Sequence[Waypoint], book: Fieldbook) -> str:
        """Every measurement as it was made, checks and repeats too."""
        rows = self._rows(self._measured(points))
        if not rows:
            raise self.nothing_to_write()
        tell_doubts(doubts_in(rows, [], book), self._say)
        text = io.StringIO()
        table = csv.writer(text, delimiter=";" if self._decimal_comma else ",")
        table.writerow(["nr", *AXES[self.system.kind].values(), "H", "system", *_DETAILS])
        for row in rows:
            position = [*self.coordinates(row), self.height(row.point), row.label]
            evidence = [*self._details(row), *self._evidence(row.point, book)]
            table.writerow([cell_text(row.point.name), *position, *evidence])
        # Without the mark, Excel reads UTF-8 as its own code page.
        return ("\ufeff" if self._decimal_comma else "") + text.getvalue()

    def results(self, points: Sequence[Waypoint], book: Fieldbook) -> list[Row]:
        """What is handed in of these points: no checks, and the mean of repeats that agree."""
        ids = {point.id for point in self._measured(points)}
        wanted = (
            result
            for result in book.results()
            if result.h_ellipsoid is not None and any(e.id in ids for e in book.originals(result))
        )
        return self._rows(list(wanted))

    def nothing_to_write(self) -> Exception:
        text = "there is no measured point to write in {0}"
        return failure("survey-empty", text, self.system.label)

    def coordinates(self, row: Row) -> list[str]:
        kind = self.system.kind
        values = [getattr(row.place, axis) for axis in AXES[kind]]
        if kind == "mgrs":
            return values
        decimals = decimals_of(row.point) + (_DEGREE_DECIMALS_MORE if kind == "geographic" else 0)
        return [self.number(value, decimals) for value in values]

    def height(self, point: Waypoint) -> str:
        return self.number(point.h_normal, decimals_of(point))

    def number(self, value: float | None, decimals: int) -> str:
        text = "" if value is None else f"{value:z.{decimals}f}"
        return text.replace(".", ",") if self._decimal_comma else text

    def _measured(self, points: Sequence[Waypoint]) -> list[Waypoint]:
        measured = [each for each in points if each.measurement and each.h_ellipsoid is not None]
        if others := len(points) - len(measured):
            count = counted(others, "unmeasured waypoint")
            self._say(note("survey-unmeasured", "left out {0}", count))
        return measured

    def _rows(self, points: Sequence[Waypoint]) -> list[Row]:
        rows, text = [], "{0} cannot hold the point '{1}'"
        for point in points:
            if row := _row(point, self.system):
                rows.append(row)
            else:
                self._say(fault("survey-beyond", text, self.system.label, point.name))
        is_split = self.system.name == "2000" and len({row.label for row in rows}) > 1
        return self._in_one_zone(rows) if is_split else rows

    def _in_one_zone(self, rows: list[Row]) -> list[Row]:
        """A survey is filed in its county's zone of 2000, whatever meridian runs through it."""
        counties = Counter(BY_COUNTY.key_at(FLOAT, row.point.lat, row.point.lon) for row in rows)
        number = counties.most_common(1)[0][0]
        zone, middle = BY_COUNTY.zones[number], number * 1e6 + 500_000
        moved = [row for row in (_row(each.point, zone) for each in rows) if row]
        is_far = any(abs((row.place.easting or 0) - middle) > _ZONE_REACH_M for row in moved)
        if is_far or len(moved) < len(rows):
            return rows
        text = "the points lie in several zones; all are in {0}, the zone of the county of most"
        self._say(note("survey-one-zone", text, zone.label))
        return moved

    def _line(self, row: Row) -> str:
        number = cell_text(_SEPARATORS.sub("_", row.point.name))
        height = "" if self.system.kind == "geocentric" else self.height(row.point)
        return " ".join([number, *self.coordinates(row), height]).rstrip() + "\r\n"

    def _details(self, row: Row) -> list[str]:
        point, done = row.point, row.point.measurement
        assert done
        deviations = done.sd_north, done.sd_east, done.sd_height
        check_cells = [""] * 5
        if check := done.check:
            misses = [self.number(miss, 3) for miss in (check.dx, check.dy, check.dh)]
            check_cells = [cell_text(check.point), *misses, "yes" if check.passed else "no"]
        # The stored flag is about the daemon's grids, which may not be this one.
        flags = [flag for flag in point.flags if flag != "outside_control"] + row.flags
        return [
            cell_text(point.height_model or ""),
            self.number(point.h_ellipsoid, decimals_of(point)),
            cell_text(point.quality or ""),
            str(done.epochs),
            *(self.number(deviation, 4) for deviation in deviations),
            *(cell_text(time or "") for time in (done.start, done.end)),
            self.number(done.pdop, 2),
            *(self.number(count, 0) for count in (point.sats, done.station)),
            *(self.number(metres, 3) for metres in (done.antenna_height, done.antenna_offset)),
            *check_cells,
            cell_text(" ".join(dict.fromkeys(flags))),
        ]

    def _evidence(self, point: Waypoint, book: Fieldbook) -> list[str]:
        done = point.measurement
        assert done
        check_cells, design_cells = [""] * 2, [""] * 4
        if not done.check and (check := book.check_of(point)):
            check_cells = [cell_text(check.point), "yes" if check.passed else "no"]
        if design := done.design:
            misses = [self.number(miss, 3) for miss in (design.dx, design.dy, design.dh)]
            design_cells = [cell_text(design.point), *misses]
        return [
            *check_cells,
            *(cell_text(text or "") for text in (done.network, done.frame)),
            self.number(done.correction_age, 1),
            self.number(done.base_distance, 0),
            *design_cells,
            self.number(point.original_pole, 3),
            cell_text(" | ".join(doubt.reason for doubt in book.doubts(point))),
        ]


def systems_of(rows: Sequence[Row]) -> Message:
    """What a bare list cannot say. It is a warning if the list mixes zones or geoids."""
    labels = sorted({row.label for row in rows})
    models = sorted({row.point.height_model or _NO_GEOID for row in rows})
    systems = note("survey-list", "the list is in {0}, H by {1}", _listed(labels), _listed(models))
    is_mixed = len(labels) > 1 or len(models) > 1
    return Message(Level.WARNING, systems.reason) if is_mixed else systems


def doubts_in(rows: Sequence[Row], checks: Sequence[Waypoint], book: Fieldbook) -> Doubts:
    doubts = doubts_of([*checks, *(row.point for row in rows)], book)
    outside = [row.point.name for row in rows if "outside_control" in row.flags]
    return doubts | ({_EXTRAPOLATED: outside} if outside else {})


def _row(point: Waypoint, system: System) -> Row | None:
    fix = on_grids(point, [system])
    if not (place := fix.grids.get(system.name)):
        return None
    zone = "" if place.zone is None else f"/{place.zone}{'s' if place.hemisphere == 'S' else ''}"
    return Row(point, place, system.name + zone, fix.flags)


def _listed(names: Sequence[str]) -> str:
    return reduce(lambda first, second: Reason("survey-and", "{0} and {1}", first, second), names)
