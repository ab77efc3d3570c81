"""Measurements of one name: which agree, and their mean (§ 12 of the regulation)."""

import math
from collections.abc import Sequence
from statistics import fmean

from msgspec.structs import replace

from gnssd.field.survey.plan import GRADES
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.geodesic import between

AGREEMENT_M = 0.05  # in the plane, and in height

_HEIGHTS = ("h_ellipsoid", "h_msl", "h_normal")


def apart(one: Waypoint, other: Waypoint) -> tuple[float, float]:
    """Metres in the plane and in height, to a millimetre."""
    plane = between(GRS80, one.lat, one.lon, other.lat, other.lon)[0]
    return round(plane, 3), round(abs((one.h_ellipsoid or 0) - (other.h_ellipsoid or 0)), 3)


def agreeing(namesakes: Sequence[Waypoint]) -> list[list[Waypoint]]:
    """Groups in which every two agree."""
    groups: list[list[Waypoint]] = []
    for point in namesakes:
        for group in groups:
            if all(max(apart(point, other)) <= AGREEMENT_M for other in group):
                group.append(point)
                break
        else:
            groups.append([point])
    return groups


def mean(group: Sequence[Waypoint]) -> Waypoint:
    """The last of them, moved to the mean, with the worst quality and all the flags."""
    last = group[-1]
    if len(group) == 1:
        return last
    north = fmean(point.lat - last.lat for point in group)
    east = fmean(math.remainder(point.lon - last.lon, 360) for point in group)
    up = fmean((point.h_ellipsoid or 0) - (last.h_ellipsoid or 0) for point in group)
    heights = {key: round(h + up, 4) for key in _HEIGHTS if (h := getattr(last, key)) is not None}
    qualities = {point.quality for point in group}
    return replace(
        last,
        lat=round(last.lat + north, 9),
        lon=round(math.remainder(last.lon + east, 360), 9),
        quality=next((each for each in reversed(GRADES) if each in qualities), last.quality),
        flags=tuple(dict.fromkeys(flag for point in group for flag in point.flags)),
        **heights,
    )
