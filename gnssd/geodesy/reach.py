"""How far a receiver can have moved in a given time."""

from math import dist

from gnssd.geodesy.numeric import Triple

_EARTH_RADIUS_M = 6_371_000
_NOISE_M = 150
_FASTEST_CAR_M_S = 70
_FASTEST_AIRCRAFT_M_S = 400


def is_reachable(old: Triple, new: Triple, seconds: float, speed: float | None) -> bool:
    """Whether a receiver that reports `speed` can get from one normal to the other in time."""
    top_speed = min(max(_FASTEST_CAR_M_S, 1.5 * (speed or 0)), _FASTEST_AIRCRAFT_M_S)
    return dist(old, new) * _EARTH_RADIUS_M <= _NOISE_M + top_speed * abs(seconds)
