"""Measured points for the office: a `nr X Y H` list, and a table of how each was measured."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

from gnssd.errors import GnssdError, Reason, UsageError
from gnssd.field.survey.known_points import is_egm96
from gnssd.field.survey.plan import GRADES
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.catalog import BY_COUNTY
from gnssd.geodesy.ellipsoid import normal_at
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.system import System
from gnssd.messages import Level, Message, Say, counted, fault, note, warning
from gnssd.records import VERSION, Fix, GridPoint
from gnssd.systems.live_grids import LiveGrids
from gnssd.text.formulas import cell_text

_AXES = {
    "grid": {"northing": "X (north)", "easting": "Y (east)"},
    "geographic": {"lat": "lat", "lon": "lon"},
    "geocentric": {"x": "x", "y": "y", "z": "z"},
    "mgrs": {"text": "MGRS"},
}
_DETAILS = (
    *("height_model", "h_ellipsoid", "quality", "epochs", "sd_north", "sd_east", "sd_height"),
    *("start", "end", "pdop", "sats", "station", "antenna_height", "antenna_offset"),
    *("check_point", "check_dx", "check_dy", "check_dh", "check_passed", "flags"),
)
_DEGREE_DECIMALS_MORE = 6  # a millionth of a degree is about a decimetre
_ZONE_REACH_M = 175_000  # from its meridian; a point further out belongs to another survey
_SEPARATORS = re.compile(r'[\s,;"]+')
_NO_GEOID = Reason("survey-no-geoid", "no geoid")
_FLAG_DOUBTS = {
    "simulated": Reason("doubt-simulated", "simulated"),
    "unsteady": Reason("doubt-unsteady", "measured with an unsteady antenna"),
    "rounded": Reason("doubt-rounded", "with heights rounded to 0.1 m"),
    "height_doubtful": Reason("doubt-height", "with a doubtful height"),
}


def on_grids(point: Waypoint, systems: Iterable[System]) -> Fix:
    """A record with nothing but the point's coordinates in these systems, and their flags."""
    assert point.h_ellipsoid is not None
    fix = Fix(v=VERSION, seq=0, mode=3, flags=[])
    normal = normal_at(FLOAT, point.lat, point.lon)
    LiveGrids(systems).fill(fix, point.lat, point.lon, normal, point.h_ellipsoid)
    return fix


def decimals_of(point: Waypoint) -> int:
    return GRADES.get(point.quality or "", GRADES["gps"]).decimals


class SurveyTables:
    """Only measured points are written: a plain mark would pass for a precise one."""

    def __init__(self, systems: Sequence[System], decimal_comma: bool, say: Say) -> None:
        """Of several systems, 2000 is taken, as surveys are filed in it; or else the first."""
        if not systems:
            raise UsageError("name the system to write the points in, as in --grids 2000")
        self._system = next((each for each in systems if each.name == "2000"), systems[0])
        self._decimal_comma, self._say = decimal_comma, say

    def point_list(self, parts: Iterable[object]) -> Iterator[str]:
        """No header, as survey programs expect. H is the normal height."""
        rows = self._rows(parts)
        self._tell_doubts(rows)
        for point, place in rows:
            number = cell_text(_SEPARATORS.sub("_", point.name))
            has_height = self._system.kind != "geocentric"
            height = self._number(point.h_normal, decimals_of(point)) if has_height else ""
            yield " ".join([number, *self._coordinates(point, place), height]).rstrip() + "\r\n"

    def details(self, parts: Iterable[object]) -> Iterator[str]:
        text = io.StringIO()
        table = csv.writer(text, delimiter=";" if self._decimal_comma else ",")
        table.writerow(["nr", *_AXES[self._system.kind].values(), "H", "system", *_DETAILS])
        for point, place in self._rows(parts):
            height = self._number(point.h_normal, decimals_of(point))
            position = [*self._coordinates(point, place), height, self._label(place)]
            table.writerow([cell_text(point.name), *position, *self._details(point, place)])
        # Without the mark, Excel reads UTF-8 as its own code page.
        yield ("\ufeff" if self._decimal_comma else "") + text.getvalue()

    def _rows(self, parts: Iterable[object]) -> list[tuple[Waypoint, Fix]]:
        rows, unmeasured, label = [], 0, self._system.label
        for point in (part for part in parts if isinstance(part, Waypoint)):
            if not point.measurement or point.h_ellipsoid is None:
                unmeasured += 1
            elif (place := on_grids(point, [self._system])).grids:
                rows.append((point, place))
            else:
                self._say(
                    fault("survey-beyond", "{0} cannot hold the point '{1}'", label, point.name)
                )
        if not rows:
            raise GnssdError(
                Reason("survey-empty", "there is no measured point to write in {0}", label)
            )
        rows = self._in_one_zone(rows)
        if unmeasured:
            self._say(
                note(
                    "survey-unmeasured", "left out {0}", counted(unmeasured, "unmeasured waypoint")
                )
            )
        return rows

    def _in_one_zone(self, rows: list[tuple[Waypoint, Fix]]) -> list[tuple[Waypoint, Fix]]:
        """A survey is filed in its county's zone of 2000, whatever meridian runs through it."""
        if self._system.name != "2000" or len({self._label(place) for _, place in rows}) == 1:
            return rows
        counties = Counter(BY_COUNTY.key_at(FLOAT, point.lat, point.lon) for point, _ in rows)
        number = counties.most_common(1)[0][0]
        zone = BY_COUNTY.zones[number]
        moved = [(point, on_grids(point, [zone])) for point, _ in rows]
        eastings = (place.grids["2000"].easting if place.grids else 0 for _, place in moved)
        if any(abs((y or 0) - number * 1e6 - 500_000) > _ZONE_REACH_M for y in eastings):
            return rows
        text = "the points lie in several zones; all are in {0}, the zone of the county of most"
        self._say(note("survey-one-zone", text, zone.label))
        return moved

    def _tell_doubts(self, rows: Sequence[tuple[Waypoint, Fix]]) -> None:
        """What the bare list cannot say."""
        labels = sorted({self._label(place) for _, place in rows})
        models = sorted({point.height_model or _NO_GEOID for point, _ in rows})
        systems = note(
            "survey-list", "the list is in {0}, H by {1}", _listed(labels), _listed(models)
        )
        is_mixed = len(labels) > 1 or len(models) > 1
        self._say(Message(Level.WARNING, systems.reason) if is_mixed else systems)
        if any(map(is_egm96, models)):
            self._say(
                warning("survey-egm96", "heights that rest on EGM96 are up to 0.9 m off in Poland")
            )
        counts = Counter(doubt for point, place in rows for doubt in _doubts(point, place))
        for doubt, count in counts.items():
            self._say(warning("survey-doubt", "{0} {1}", counted(count, "point"), doubt))

    def _grid_point(self, place: Fix) -> GridPoint:
        return place.grids[self._system.name]

    def _label(self, place: Fix) -> str:
        point = self._grid_point(place)
        if point.zone is None:
            return self._system.name
        return f"{self._system.name}/{point.zone}{'s' if point.hemisphere == 'S' else ''}"

    def _coordinates(self, point: Waypoint, place: Fix) -> list[str]:
        kind = self._system.kind
        values = [getattr(self._grid_point(place), axis) for axis in _AXES[kind]]
        if kind == "mgrs":
            return values
        decimals = decimals_of(point) + (_DEGREE_DECIMALS_MORE if kind == "geographic" else 0)
        return [self._number(value, decimals) for value in values]

    def _details(self, point: Waypoint, place: Fix) -> list[str]:
        done = point.measurement
        assert done
        deviations = done.sd_north, done.sd_east, done.sd_height
        check_cells = [""] * 5
        if check := done.check:
            misses = [self._number(miss, 3) for miss in (check.dx, check.dy, check.dh)]
            check_cells = [cell_text(check.point), *misses, "yes" if check.passed else "no"]
        # The stored flag is about the daemon's grids, which may not be this one.
        flags = [flag for flag in point.flags if flag != "outside_control"] + place.flags
        return [
            cell_text(point.height_model or ""),
            self._number(point.h_ellipsoid, decimals_of(point)),
            cell_text(point.quality or ""),
            str(done.epochs),
            *(self._number(deviation, 4) for deviation in deviations),
            *(cell_text(time or "") for time in (done.start, done.end)),
            self._number(done.pdop, 2),
            *(self._number(count, 0) for count in (point.sats, done.station)),
            *(self._number(metres, 3) for metres in (done.antenna_height, done.antenna_offset)),
            *check_cells,
            cell_text(" ".join(dict.fromkeys(flags))),
        ]

    def _number(self, value: float | None, decimals: int) -> str:
        text = "" if value is None else f"{value:z.{decimals}f}"
        return text.replace(".", ",") if self._decimal_comma else text


def _doubts(point: Waypoint, place: Fix) -> Iterator[Reason]:
    if point.quality != "rtk-fixed":
        yield Reason("doubt-coarse", "not RTK-fixed")
    yield from (doubt for flag, doubt in _FLAG_DOUBTS.items() if flag in point.flags)
    if "outside_control" in place.flags:
        yield Reason("doubt-extrapolated", "outside the control points")


def _listed(names: Sequence[str]) -> str:
    return reduce(lambda first, second: Reason("survey-and", "{0} and {1}", first, second), names)
