"""The likely cause of a failed check, told by the shape of its miss."""

import math
from datetime import date

from gnssd.field.survey.known_points import HEIGHT_LIMIT_M, PLANE_LIMIT_M
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.drift import itrf_on
from gnssd.geodesy.ellipsoid import GRS80, degrees_of, normal_at
from gnssd.geodesy.geodesic import north_east
from gnssd.geodesy.numeric import FLOAT
from gnssd.messages import Message, warning

# EVRF2007 heights exceed Kronsztadt 86's by about 0.17 m; this allows for place and noise.
_DATUM_STEP_M = (0.12, 0.22)
_DRIFT_SLACK_M = 0.15  # also covers the turn between a grid's north and the true one


def likely_cause(checked: Waypoint, day: str | None) -> Message | None:
    done = checked.measurement
    assert done and done.check
    dx, dy, dh = done.check.dx, done.check.dy, done.check.dh or 0
    if max(abs(dx), abs(dy)) > PLANE_LIMIT_M:
        return _drift_cause(checked, day, dx, dy) if day else None
    if abs(dh) <= HEIGHT_LIMIT_M:
        return None
    if not _DATUM_STEP_M[0] <= abs(dh) <= _DATUM_STEP_M[1]:
        return _pole_cause(done.antenna_height, dh)
    listed, modelled = ("Kronsztadt 86", "EVRF2007") if dh > 0 else ("EVRF2007", "Kronsztadt 86")
    text = "likely cause: the list's heights are in {0} and the geoid's in {1}, about 0.17 m apart"
    return warning("cause-height-datum", text, listed, modelled)


def _pole_cause(pole: float, dh: float) -> Message:
    if abs(pole + dh) <= HEIGHT_LIMIT_M:
        text = "likely cause: the pole of {0} m is taken off twice, by the receiver and by gnssd"
        return warning("cause-pole-twice", text, f"{pole:.3f}")
    if pole + dh < 0:
        return warning("cause-height", "only the height misses: check the pole, list and geoid")
    text = "likely cause: the pole; {0} m would fit, and {1} m was given"
    return warning("cause-pole", text, f"{pole + dh:.2f}", f"{pole:.2f}")


def _drift_cause(checked: Waypoint, day: str, dx: float, dy: float) -> Message | None:
    itrf = itrf_on(date.fromisoformat(day).toordinal())
    normal, _ = WGS84.shift(FLOAT, normal_at(FLOAT, checked.lat, checked.lon), 0.0, itrf)
    north, east = north_east(GRS80, checked.lat, checked.lon, *degrees_of(FLOAT, normal))
    for sign, frame in ((1, "itrf"), (-1, "national")):
        if math.hypot(dx - sign * north, dy - sign * east) <= _DRIFT_SLACK_M:
            text = 'likely cause: the miss is like plate drift; try ntrip_frame = "{0}"'
            return warning("cause-drift", text, frame)
    return None
