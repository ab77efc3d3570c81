"""Finishing a measurement: the stored waypoint, and what its user should be told about it."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from gnssd.errors import GnssdError, Reason
from gnssd.field.survey import known_points
from gnssd.field.survey.known_points import CHECK_RANGE_M, FindSystem, is_egm96
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy import geodesic
from gnssd.geodesy.catalog import POLAND
from gnssd.geodesy.ellipsoid import GRS80, normal_at
from gnssd.geodesy.numeric import FLOAT
from gnssd.messages import Message, warning

_FLAG_CAUTIONS = {
    "simulated": warning("measured-simulated", "the position is simulated"),
    "unsteady": warning(
        "measured-unsteady", "the antenna may have moved; measure again to be sure"
    ),
    "rounded": warning(
        "measured-rounded",
        "the receiver rounds heights to 0.1 m; switch on its high-precision NMEA, "
        "as `gnssd run --receiver-setup u-blox` does",
    ),
    "height_assumed": warning(
        "measured-assumed",
        "the receiver gives no geoid separation, so every height rests on EGM96",
    ),
    "height_doubtful": warning("measured-doubtful", "the receiver's height is doubtful"),
}


def known_point(stored: Iterable[Waypoint], name: str) -> Waypoint:
    """The waypoint to check against. A listed point comes before a measurement of the same name."""
    namesakes = [point for point in stored if point.name == name.strip() and not _is_check(point)]
    candidates = [point for point in namesakes if point.origin] or namesakes
    if not candidates:
        text = "no waypoint is named '{0}'; add it with `gnssd waypoints import`"
        raise GnssdError(Reason("known-point-missing", text, name))
    if len({(point.lat, point.lon, point.h_normal) for point in candidates}) > 1:
        text = "{0} waypoints are named '{1}'; rename all but one"
        raise GnssdError(Reason("known-point-doubled", text, len(candidates), name))
    return candidates[0]


def known_point_behind(stored: Sequence[Waypoint], chosen: Waypoint) -> Waypoint:
    """A measurement of a known point must not stand in for it, or an error would confirm itself."""
    if not chosen.measurement:
        return chosen
    if check := chosen.measurement.check:
        return known_point(stored, check.point)
    is_listed = any(point.origin and point.name == chosen.name for point in stored)
    return known_point(stored, chosen.name) if is_listed else chosen


def checked(point: Waypoint, known: Waypoint, find: FindSystem) -> Waypoint:
    assert point.measurement
    check = known_points.check(point, known, find)
    return replace(point, measurement=replace(point.measurement, check=check))


def cautions(point: Waypoint, earlier: Sequence[Waypoint]) -> list[Message]:
    assert point.measurement
    found = [_FLAG_CAUTIONS[flag] for flag in _FLAG_CAUTIONS if flag in point.flags]
    if point.quality != "rtk-fixed":
        found.append(
            warning("measured-coarse", "{0} epochs do not give centimetres", point.quality)
        )
    if is_egm96(point.height_model):
        found.append(
            warning(
                "measured-egm96",
                "the height rests on EGM96, which is up to 0.9 m off in Poland; "
                "`gnssd geoids` downloads the national models",
            )
        )
    elif point.h_normal is None:
        found.append(warning("measured-no-geoid", "the geoid model gives no normal height here"))
    if not point.measurement.antenna_height:
        found.append(
            warning("measured-no-pole", "no pole was given, so the height is the antenna's")
        )
    if _is_due_a_check(point) and (caution := _check_caution(point, earlier)):
        found.append(caution)
    return found


def _is_check(point: Waypoint) -> bool:
    return bool(point.measurement and point.measurement.check)


def _is_due_a_check(point: Waypoint) -> bool:
    in_poland = POLAND.holds(normal_at(FLOAT, point.lat, point.lon))
    return bool(in_poland and point.time and point.quality == "rtk-fixed" and not _is_check(point))


def _check_caution(point: Waypoint, earlier: Sequence[Waypoint]) -> Message | None:
    """About the latest check of the same UTC day within range."""
    for other in reversed(earlier):
        if other.measurement and (check := other.measurement.check) and _vouches(other, point):
            if check.passed:
                return None
            return warning("check-failed-today", "today's check on {0} failed", check.point)
    return warning("no-check-today", "no known point within 7 km has been checked today")


def _vouches(check: Waypoint, point: Waypoint) -> bool:
    same_day = (check.time or "")[:10] == (point.time or "")[:10]
    same_world = ("simulated" in check.flags) == ("simulated" in point.flags)
    metres = geodesic.between(GRS80, check.lat, check.lon, point.lat, point.lon)[0]
    return same_day and same_world and metres <= CHECK_RANGE_M
